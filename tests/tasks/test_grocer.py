"""The example of a morning teaches the same on whatever day it is made."""

import csv
from datetime import date, timedelta

import pytest

from xl_owmr import read_workbook
from xl_owmr.tasks.grocer.files import write_grocer


@pytest.mark.parametrize(
    "today", [date(2027, 1, 11), date(2027, 7, 10), date(2028, 10, 1)], ids=str
)
def test_its_morning_finds_what_was_put_there_and_nothing_else(owmr, tmp_path, today):
    write_grocer(tmp_path, today)
    said = owmr("morning", tmp_path / "plan.xlsx", "--date", today, "--json").json
    assert {(row["kind"], row["product"], row["retailer"]) for row in said["attention"]} == {
        ("excess", "Black tea", None),
        ("overdue", "Olive oil", None),
        ("runs_out", "Honey", "Riverside"),
    }
    assert said["warnings"] == []
    lines = [row for row in said["orders"] if row["quantity"]]
    assert {row["retailer"] or row["supplier"] for row in lines} == {
        *("Kiln Roastery", "Orchard Pantry", "High Street", "Station")
    }
    bought = (row for row in lines if not row["retailer"] and row["supplier"] == "Orchard Pantry")
    assert sum(row["value"] for row in bought) >= 2500


def test_it_is_made_for_today_and_then_kept(owmr, tmp_path):
    before = date.today()
    owmr("examples", tmp_path)
    with (sales := tmp_path / "grocer/exports/sales.csv").open(newline="") as file:
        last = max(date.fromisoformat(row["Date"]) for row in csv.DictReader(file))
    assert last + timedelta(1) in (before, date.today())
    assert read_workbook(tmp_path / "grocer/plan.xlsx").warnings == ()
    sales.write_text("mine")
    assert "kept" in owmr("examples", tmp_path).out
    assert sales.read_text() == "mine"
    owmr("examples", tmp_path, "--force")
    assert sales.read_text() != "mine"
