"""CSV files for another system, as Python's own reader takes them."""

import csv
import io
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xl_owmr.report.csv_lines import CsvFormat, csv_file, is_guarded


def read(content, separator=","):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), ""), delimiter=separator))


@pytest.mark.parametrize(
    "code", ["-18 frozen", "+size", "@home", "007", "-5", 'A "b"; c\nd', "Añil"]
)
def test_a_code_arrives_unchanged(code):
    assert read(csv_file({"product": [code]})) == [["product"], [code]]


@pytest.mark.parametrize("text", ["=A1", " =1+1", "+SUM(A1)", "-2+cmd|x", "@Sheet!A1"])
def test_what_a_spreadsheet_would_run_stays_text(text):
    assert read(csv_file({"product": [text]}))[1] == [f"'{text}"]


@given(st.text(st.characters(min_codepoint=1, codec="utf-8")), st.sampled_from(",;\t|"))
def test_any_text_with_any_separator(text, separator):
    content = csv_file({"Item, no.": [text], "n": [1]}, CsvFormat(separator))
    assert read(content, separator) == [["Item, no.", "n"], ["'" * is_guarded(text) + text, "1"]]


def test_numbers_and_dates_as_the_system_wants_them():
    columns = {"Menge": [1.5, 1e-7, 2e16, None], "Datum": [date(2027, 1, 4)] * 4}
    for separator in ";,":
        rows = read(csv_file(columns, CsvFormat(separator, ",", "d.MM.yy")), separator)
        assert [row[0] for row in rows[1:]] == ["1,5", "0,0000001", "20000000000000000", ""]
        assert rows[1][1] == "4.01.27"
