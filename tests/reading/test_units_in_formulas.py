"""The what-if, recalculated by LibreOffice, converts units as the reader does."""

import pytest
from support import books
from support.office import cell, rows_in

from xl_owmr import solve_workbook


def test_the_what_if_converts_headings_and_cells(office, owmr, tmp_path):
    sheets = books.example_rows()
    sheets["Settings"] += [["Time unit", "week"], ["Warehouse lead time (days)", 10]]
    for row, lead in zip(sheets["Retailers"], ["Lead time (days)", 7, "2 weeks", 3], strict=True):
        row.append(lead)
    sheets["Items"][0][2], sheets["Items"][0][5] = "Demand per month", "CV (%)"
    for row in sheets["Items"][1:]:
        row[5] = 20
    path = books.save(tmp_path / "a.xlsx", sheets)
    solved = solve_workbook(path, path).stochastic.cost.total

    def total(document):
        document.calculateAll()
        rows = rows_in(document, "Policy")
        return rows[books.find(rows, "With your changes")][2]

    with office.open(path) as document:
        assert total(document) == pytest.approx(solved, rel=1e-9)
        cell(document, "Retailers", 1, 2).Value = 21
        changed = total(document)
    books.overtype(path, "Retailers", {(1, 2): 21})
    assert changed == pytest.approx(owmr("cost", path, "--json").json["cost"]["total"], rel=1e-9)
    assert changed > solved
