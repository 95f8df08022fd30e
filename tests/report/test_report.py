import openpyxl
import pytest
from support import books
from support.chains import solved

from xl_owmr import (
    Item,
    Problem,
    Product,
    Retailer,
    Settings,
    read_workbook,
    solve_workbook,
    write_workbook,
)
from xl_owmr.layout import results
from xl_owmr.report import policy, policy_blocks, totals
from xl_owmr.tasks import solving

AWKWARD = [
    "=1+1",
    "007",
    "<b>&\"x'",
    "_x0041_",
    "Stochastic policy",
    "1/3",
    "TRUE",
    "婪 👨‍🎨",
    "Product",
]


def test_the_sheets_say_what_the_result_says(tmp_path, root):
    path = tmp_path / "out.xlsx"
    result = solve_workbook(root / "examples" / "coffee_chain.xlsx", path)
    plan = result.stochastic.to_dict()
    summary = books.rows_of(path, "Summary")
    assert [row[2] for row in summary[6:13]] == [
        *plan["cost"].values(),
        plan["t0"],
        plan["lower_bound"],
    ]
    assert set(result.warnings) <= {row[0] for row in summary}
    rows = books.rows_of(path, "Plan")[6:]
    keys = ("product", "retailer", "cycle", "quantity", "safety_stock", "order_up_to")
    assert [row[:6] for row in rows[: len(plan["items"])]] == [
        [i[k] for k in keys] for i in plan["items"]
    ]
    assert [row[4] for row in rows[len(plan["items"]) :]] == [
        p["safety_stock"] for p in plan["products"]
    ]
    joint = sum(
        r.joint_order_cost / p["cycle"]
        for r, p in zip(result.problem.retailers, plan["retailers"], strict=True)
    )
    assert sum(row[6] for row in rows) + joint + 1400 / plan["t0"] == pytest.approx(
        plan["cost"]["total"]
    )
    assert len(openpyxl.load_workbook(path)["Summary"]._charts) == 2


def test_a_third_is_shown_as_a_fraction(office, tmp_path):
    path = books.save(tmp_path / "a.xlsx")
    problem = solve_workbook(path, path).problem
    row, column = books.policy_places(books.rows_of(path, "Policy"), problem, "deterministic")["f"][
        2
    ]
    with office.open(path) as document:
        assert (
            document.Sheets.getByName("Policy").getCellByPosition(column, row).String.strip()
            == "1/3"
        )


def test_names_stay_text_wherever_they_are_written(tmp_path, owmr):
    items = [Item(name, name, 100 + n, 5, 1, 10, 9) for n, name in enumerate(AWKWARD)]
    problem = Problem(
        [Product(n, 0.1, 1) for n in AWKWARD], [Retailer(n, 3) for n in AWKWARD], items, 9
    )
    path = tmp_path / "a.xlsx"
    write_workbook(path, problem, Settings(time_unit="=week"))
    assert read_workbook(path).problem == problem
    total = solve_workbook(path, path).stochastic.cost.total
    assert owmr("cost", path, "--json").json["cost"]["total"] == pytest.approx(total)
    for sheet in ("Items", "Policy", "Plan", "Cost formulas"):
        cells = [c for row in openpyxl.load_workbook(path)[sheet] for c in row]
        assert {"=1+1", "007", "1/3", "TRUE"} <= {c.value for c in cells if c.data_type == "s"}
        assert not any(c.data_type == "f" and c.value == "=1+1" for c in cells)


def test_a_vast_problem_gets_values_alone(tmp_path, monkeypatch, owmr):
    monkeypatch.setattr(totals, "MOST_WATCHED_ITEMS", 5)
    path = books.save(tmp_path / "a.xlsx")
    solve_workbook(path, path)
    assert not any(
        b"<f>" in part for name, part in books.parts(path).items() if "worksheets" in name
    )
    assert "values alone" in books.rows_of(path, "Policy")[8][0]
    assert owmr("cost", path, "--json").json["cost"]["total"] == pytest.approx(12700.72, abs=0.005)


@pytest.mark.parametrize("listed", [False, True])
@pytest.mark.parametrize("calendar", ["periods", "weekdays"])
def test_a_policy_that_no_sheet_can_hold_is_refused_before_the_search(
    tmp_path, monkeypatch, owmr, listed, calendar
):
    if listed:
        monkeypatch.setattr(policy_blocks, "LAST_COLUMN", 1)
    path = tmp_path / "a.xlsx"
    result = solved(path, (), calendar=calendar, cycle=1)
    height = len(books.rows_of(path, "Policy"))
    assert policy.rows_needed(result.problem, result.settings) == height
    assert owmr("cost", path, "--json").json["cost"] == pytest.approx(
        result.stochastic.cost.to_dict()
    )
    monkeypatch.setattr(policy, "LAST_ROW", height - 1)
    monkeypatch.setattr(solving, "solve", None)
    assert "Split the products" in owmr("solve", path, code=2).err


def test_no_sheet_has_a_name_that_excel_refuses():
    for name in (*results.CLEARED, results.HISTORY):
        assert name.lower() != "history" and len(name) <= 31 and not set(name) & set("[]:*?/\\")
