import io
import re

import pytest
from rich.cells import cell_len

from failsight.report.terminal import show
from failsight.report.text import shown
from tests.report.samples import LABELS, as_yaml, awkward_outcome, trains_outcome
from tests.support import outcome_of


class Terminal(io.StringIO):
    def isatty(self):
        return True


def printed(outcome, monkeypatch, width=80, kind=io.StringIO):
    monkeypatch.setenv("COLUMNS", str(width))
    monkeypatch.setenv("TERM", "xterm")
    stream = kind()
    show(outcome, stream)
    return stream.getvalue()


@pytest.mark.parametrize("width", [50, 80, 120])
def test_lines_fit_and_no_number_is_broken(width, monkeypatch):
    outcome = trains_outcome()
    text = printed(outcome, monkeypatch, width)
    assert all(len(line) <= width and line == line.rstrip() for line in text.splitlines())
    for each in list(outcome.results["top"].importance.values())[:15]:
        assert {shown(value, 4) for value in (each.birnbaum, each.raw, each.rrw, each.sensitivity)} <= set(text.split())
    assert "Importance (15 of 36)" in text


def test_a_terminal_gets_the_same_text_with_styles(monkeypatch):
    styled = printed(trains_outcome(), monkeypatch, kind=Terminal)
    assert "\x1b[" in styled
    assert re.sub(r"\x1b\[[\d;]*m", "", styled) == printed(trains_outcome(), monkeypatch)


def test_users_text_is_only_text(monkeypatch):
    text = printed(awkward_outcome(), monkeypatch, 200)
    assert all(label in text for label in LABELS)
    components = {"[red]" + "泵" * 60: {"probability": 0.1, "label": "\x1b[2J"}}
    text = printed(outcome_of(as_yaml(components=components, gates={"top": {"or": [*components]}})), monkeypatch)
    assert "\x1b" not in text
    assert "[red]" in text
    assert max(map(cell_len, text.splitlines())) <= 80


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [
        (0.0, 6, "0"),
        (1.5e-7, 6, "1.5e-07"),
        (87600.0, 4, "87600"),
        (999_999.7, 6, "1e+06"),
        (0.99999, 4, "0.99999"),
        (1 - 1e-12, 6, "0.999999999999"),
        (1 - 2**-53, 3, "1"),
        (float("inf"), 6, "inf"),
        (float("nan"), 6, ""),
        (1234567, 6, "1,234,567"),
        pytest.param(10**5000, 3, "1.00e+5000", id="huge"),
        (True, 6, "yes"),
    ],
)
def test_figures(value, digits, text):
    assert shown(value, digits) == text
