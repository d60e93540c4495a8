"""The reference models give their known answers through the command line."""

import csv
import json
import os
import shlex
from collections import defaultdict
from pathlib import Path

import pytest

from failsight.cli import main
from tests.support import CASES, close, public_data


def runs_in(table):
    runs = defaultdict(list)
    for row in csv.DictReader(table.read_text().splitlines(), delimiter="\t"):
        runs[row["arguments"]].append(row)
    return runs


def public_runs():
    tables = sorted(Path(os.environ.get("FAILSIGHT_DATA", "no data")).glob("*/expected.tsv"))
    return [(table.parent.name, arguments) for table in tables for arguments in runs_in(table)] or [("aralia", "")]


def assert_answers(folder, arguments, capsys, monkeypatch):
    rows = runs_in(folder / "expected.tsv")[arguments]
    monkeypatch.chdir(folder)
    status = main(["analyze", *shlex.split(arguments), "--json"])
    output, errors = capsys.readouterr()
    assert status == next((int(row["value"]) for row in rows if row["path"] == "(exit)"), 0), errors
    for row in rows:
        if row["path"] == "(stderr)":
            assert row["value"] in errors
        elif row["path"] != "(exit)":
            value = json.loads(output)["results"]
            for key in row["path"].split("/"):
                value = value[int(key) if isinstance(value, list) else key]
            if isinstance(value, bool | str):
                assert str(value).lower() == row["value"].lower(), row["path"]
            else:
                assert value == close(float(row["value"]), float(row["tolerance"] or 0)), row["path"]


@pytest.mark.parametrize("arguments", list(runs_in(CASES / "expected.tsv")))
def test_case(arguments, capsys, monkeypatch):
    assert_answers(CASES, arguments, capsys, monkeypatch)


@pytest.mark.parametrize(("folder", "arguments"), public_runs())
def test_public_model(folder, arguments, capsys, monkeypatch):
    assert_answers(public_data(folder), arguments, capsys, monkeypatch)
