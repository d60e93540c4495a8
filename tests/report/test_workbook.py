import csv

import openpyxl

from failsight.report import workbook
from failsight.report.workbook import write_tables
from tests.report.samples import LABELS, as_yaml, awkward_outcome, trains_outcome
from tests.support import CASES, close, outcome_of


def book_of(outcome, tmp_path):
    write_tables(outcome, str(tmp_path / "out.xlsx"))
    return openpyxl.load_workbook(tmp_path / "out.xlsx")


def test_every_table_is_whole_and_numbers_stay_numbers(tmp_path):
    outcome = trains_outcome()
    book, result = book_of(outcome, tmp_path), outcome.results["top"]
    contents = {row[2]: row for row in list(book["Contents"].values)[1:]}
    assert [row[0] for row in contents.values()] == book.sheetnames[1:]
    assert contents["Most probable minimal cut sets"][4] == "the first 10 of 24"
    rows = list(book[contents["Importance"][0]].values)[1:]
    assert {row[0]: row[2] for row in rows} == {
        name: close(each.birnbaum, 1e-15) for name, each in result.importance.items()
    }
    assert next(row[3] for row in book["Figures"].values if row[2] == "Probability") == close(result.probability, 1e-15)
    assert book["Requirements"]["A2"].value == "NOT MET"


def test_text_is_never_a_formula(tmp_path):
    cells = [cell for sheet in book_of(awkward_outcome(), tmp_path) for row in sheet.iter_rows() for cell in row]
    assert set(LABELS) <= {cell.value for cell in cells}
    assert {cell.data_type for cell in cells} <= {"s", "n", "b"}
    write_tables(awkward_outcome(), str(tmp_path / "out.CSV"))
    with open(tmp_path / "out.CSV", encoding="utf-8-sig", newline="") as stream:
        fields = {field for row in csv.reader(stream) for field in row}
    assert {"'=1+1", *LABELS[:-1]} <= fields
    assert not any(field.startswith(("=", "+", "@")) for field in fields)


def test_what_a_spreadsheet_cannot_hold_is_spelt_out(tmp_path):
    names = ["a/b[1]" + "x" * 40, "A/B[1]" + "x" * 40, "'quoted'"]
    gates = {name: {"and": [{"or": ["#N/A"], "copies": 10}], "copies": 20} for name in names}
    components = {"#N/A": {"probability": 0.1, "label": "bell\a"}}
    outcome = outcome_of(as_yaml(components=components, gates={**gates, "one": {"or": ["#N/A"]}}))
    book = book_of(outcome, tmp_path)
    assert all(len(name) <= 31 and "'" not in name for name in book.sheetnames)
    assert [row[0] for row in book["Contents"].values][1:] == book.sheetnames[1:]
    texts = {cell.value for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "s"}
    assert {"#N/A", "inf", "bell\\x07", str(10**20)} <= texts


def test_a_long_table_goes_on_in_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_ROWS", 25)
    book = book_of(trains_outcome(), tmp_path)
    assert [book[name].max_row - 1 for name in ("top Importance", "top Importance 2")] == [25, 11]


def test_a_matrix_is_a_table_too(tmp_path):
    book = book_of(outcome_of(CASES / "fmeca.csv"), tmp_path)
    rows = list(next(sheet for sheet in book if "matrix" in sheet.title).values)
    assert sum(sum(row[1:]) for row in rows[1:]) == len((CASES / "fmeca.csv").read_text().splitlines()) - 1
