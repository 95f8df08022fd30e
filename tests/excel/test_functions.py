"""The worksheet functions, in LibreOffice's cells."""

from dataclasses import replace

import pytest
from support import books, chains

from xl_owmr import Policy, Settings, cost, solve
from xl_owmr.cells.grid import address
from xl_owmr.excel import live_cells
from xl_owmr.model.example import example_1

#: LibreOffice shows an error value from VBA as this text.
BAD_VALUE, NOT_AVAILABLE = "Error 2015", "Error 2042"


def close(value):
    return pytest.approx(value, rel=1e-9)


def at_t0(t0):
    """A formula that only Python can answer."""
    return f'=OWMR_COST("","","","","",{t0!r})'


@pytest.mark.parametrize("python", [True, False], ids=["python", "formulas"])
@pytest.mark.parametrize("model", ["corrected", "thesis"])
def test_the_functions_equal_the_engine_and_follow_a_cte(excel, solved, model, python):
    path, result = solved("--model", model)
    book, plan = excel(path), result["stochastic"]
    if python:
        book.document.Sheets["Cost formulas"].Name = "Elsewhere"
    for formula, wanted in {
        '=OWMR_COST("Safety stock")': plan["cost"]["safety_stock"],
        '=OWMR_COST("ordering","Deterministic")': result["deterministic"]["cost"]["ordering"],
        "=OWMR_T0()": plan["t0"],
        "=INDEX(OWMR_BREAKDOWN(),4,2)": plan["cost"]["shortage"],
        "=OWMR_COST()": plan["cost"]["total"],
    }.items():
        assert book.evaluate(formula) == close(wanted), formula

    (place, *_) = books.policy_places(book.rows("Policy"), example_1(), "stochastic")["cte"]
    book["Policy", address(*place)] = 6  # No recalculation is asked for.
    changed = Policy(
        [retailer["f"] for retailer in plan["retailers"]],
        [6, *(item["cte"] for item in plan["items"][1:])],
        plan["t0"],
        *([entry["service"] for entry in plan[part]] for part in ("items", "products")),
    )
    assert book.rows("Start")[0][7] == close(
        cost(example_1(), changed, Settings(model=model)).cost.total
    )
    assert bool(book.udf_calls) == python

    for formula in (
        '=OWMR_COST("profit")',
        '=OWMR_COST("","best")',
        "=OWMR_T0(A1:B2)",
        "=OWMR_COST(5)",
    ):
        assert book.evaluate(formula) == BAD_VALUE, formula
    book["Items", "C2"] = -1
    assert book.evaluate("=OWMR_COST()") == BAD_VALUE
    assert book.macro("OwmrLastMessage").startswith("Items!C2")


def test_ranges_hold_another_policy(excel, record):
    """The template is unsolved here, so nothing can come from a Policy sheet."""
    book, problem = excel(), example_1()
    book["Start", "J1"] = [[2, 1, 1 / 3], [1, 1, 1], [4, 2, 1], [0.9, 0.8, 0.7], [0.6, 0.95, 0.9]]
    book["Start", "N1"] = [[None, "m3", "M2", "M1"], ["P2", 1, 2, 4], ["P1", 1, 1, 1]]
    f, cte, service = [2, 1, 1 / 3], [1, 1, 1, 4, 2, 1], [0.9, 0.8, 0.7, 0.6, 0.95, 0.9]
    steady = cost(problem, Policy(f, cte))
    for formula, wanted in {
        '=OWMR_COST("","",J1:L1,J2:L3)': steady.cost.total,
        '=OWMR_COST("","",J1:L1,N1:Q3)': steady.cost.total,
        '=OWMR_T0("",J1:L1,J2:L3)': steady.t0,
        '=OWMR_COST("","",J1:L1,J2:L3,J4:L5)': cost(
            problem, Policy(f, cte, None, service)
        ).cost.total,
        '=OWMR_COST("","",J1:L1,J2:L3,J4:L5,2,0.75)': cost(
            problem, Policy(f, cte, 2, service, [0.75] * 2)
        ).cost.total,
        '=INDEX(OWMR_SOLVE("deterministic","thesis","exact"),2,3)': 2,
        "=INDEX(OWMR_SOLVE(),4,3)": 1 / 3,
    }.items():
        assert book.evaluate(formula) == close(wanted), formula
    for arguments in (
        "",
        '"","",J1:K1,J2:L3',
        '"","",J1:L1,J2:L4',
        '"","",J1:L1,J5:L6',
        '"","",J1:L1,J2:L3,J2:L3',
        '"","",J1:L1,J2:L3,"",0',
        '"","deterministic",J1:L1,J2:L3,J4:L5',
    ):
        assert book.evaluate(f"=OWMR_COST({arguments})") == BAD_VALUE, arguments
    record.unlink()
    book.running = False
    assert book.evaluate('=OWMR_COST("","",J1:L1,J2:L3)') == NOT_AVAILABLE


def test_the_fallback_works_from_a_header_row(excel, solved, record):
    path, result = solved()
    record.unlink()
    total = result["stochastic"]["cost"]["total"]
    assert excel(path).evaluate("=OWMR_COST()", "Settings", "F1") == close(total)


def test_what_the_ranges_lack_comes_from_the_policy_sheet(excel, solved, record):
    path, result = solved()
    book, plan = excel(path), result["deterministic"]
    book["Start", "J1"] = [["M3", 1], ["M1", 2], ["M2", 1]]
    wanted = cost(example_1(), Policy([2, 1, 1], [item["cte"] for item in plan["items"]]))
    assert book.evaluate('=OWMR_COST("","deterministic",J1:K3)') == close(wanted.cost.total)
    record.unlink()
    book.running = False
    assert book.evaluate('=OWMR_COST("","deterministic",J1:K3)') == NOT_AVAILABLE


def test_a_function_on_a_parameter_sheet_does_not_read_itself(excel, solved, monkeypatch):
    path, result = solved()
    book, areas, read = excel(path), [], live_cells.read
    monkeypatch.setattr(live_cells, "read", lambda s, a: areas.append((s.name, a)) or read(s, a))
    plan = result["stochastic"]
    assert book.evaluate(at_t0(plan["t0"]), "Items", "J3") == close(plan["cost"]["total"])
    on_items = [area for name, area in areas if name == "Items"]
    assert on_items
    assert not any(a.row <= 2 <= a.last[0] and a.column <= 9 <= a.last[1] for a in on_items)


def test_a_total_that_is_no_formula_is_not_trusted(excel, solved):
    path, result = solved()
    book = excel(path)
    book["Cost formulas", "C9"] = 1
    assert book.evaluate("=OWMR_COST()") == close(result["stochastic"]["cost"]["total"])


def test_no_python_while_the_function_wizard_is_open(excel, solved):
    open_wizard = 'Not Application.CommandBars("Standard").Controls(1).Enabled', "True"
    path, result = solved()
    book = excel(path, change={"OwmrAnswers": open_wizard})
    assert book.evaluate("=OWMR_T0()") == close(result["stochastic"]["t0"])
    assert book.evaluate("=OWMR_SOLVE()") == book.evaluate(at_t0(2)) == NOT_AVAILABLE
    assert (book.starts, book.udf_calls) == (0, 0)


def test_one_failed_call_does_not_turn_python_off(excel, solved, monkeypatch):
    path, result = solved()
    book, plan = excel(path), result["stochastic"]
    with monkeypatch.context() as patch:
        patch.setattr(book, "call_udf", lambda *_: 1 / 0)
        assert book.evaluate(at_t0(plan["t0"])) == NOT_AVAILABLE
    assert book.crashes
    book.crashes.clear()
    assert book.evaluate(at_t0(plan["t0"])) == close(plan["cost"]["total"])


def test_a_python_that_will_not_start_is_not_tried_by_every_cell(excel, solved, monkeypatch):
    book = excel(solved()[0])
    with monkeypatch.context() as patch:
        patch.setattr(book, "start_server", lambda: 1 / 0)
        assert book.evaluate(at_t0(2)) == book.evaluate(at_t0(3), place="H2") == NOT_AVAILABLE
    assert "ZeroDivisionError" in book.crashes.pop()
    book.press("OwmrCheckInputs")
    assert book.evaluate(at_t0(2)) > 12700


def test_with_no_active_workbook(excel, solved):
    """As while a file in Protected View is in front."""
    path, result = solved()
    none = "IsConfigured(ActiveWorkbook)", "IsConfigured(Nothing)"
    book, plan = excel(path, change={"OwmrAnswers": none}), result["stochastic"]
    assert book.evaluate("=OWMR_COST()") == close(plan["cost"]["total"])
    assert book.evaluate(at_t0(plan["t0"])) == NOT_AVAILABLE
    book.running = True
    assert book.evaluate(at_t0(plan["t0"])) == close(plan["cost"]["total"])


@pytest.mark.parametrize("calendar", ["periods", "weekdays"])
def test_under_a_calendar_and_every_limit(excel, owmr, template_with, calendar):
    problem, settings = chains.chain(calendar=calendar)
    path = template_with(problem, settings)
    owmr("solve", path, "-o", path)
    book, plan = excel(path), solve(problem, settings).stochastic
    longer = replace(plan.policy, t0=2 * plan.t0)
    if calendar == "weekdays":  # The days stay, so there are twice the orders in a cycle.
        longer = replace(longer, f=[2 * f for f in longer.f])
    book["Start", "J1"] = [[float(f) for f in plan.policy.f]]
    for formula, wanted in {
        "=OWMR_COST()": plan.cost.total,
        "=OWMR_T0()": plan.t0,
        at_t0(2 * plan.t0): cost(problem, longer, settings).cost.total,
        f'=OWMR_COST("","",J1:L1,"","",{plan.t0})': plan.cost.total,
        "=INDEX(OWMR_SOLVE(),2,9)": plan.to_dict()["items"][0]["order_up_to"],
    }.items():
        assert book.evaluate(formula) == close(wanted), formula
    if calendar == "weekdays":
        assert book.evaluate("=INDEX(OWMR_SOLVE(),2,10)") == "Mon, Thu"
        assert book.evaluate('=OWMR_COST("","",J1:L1)') == close(plan.cost.total)
        assert book.evaluate(at_t0(1.5)) == BAD_VALUE

    book["Items", address(2, book.rows("Items")[0].index("Pack size"))] = 120
    packed = problem.items[1]._replace(pack_size=120)
    problem = replace(problem, items=[problem.items[0], packed, *problem.items[2:]])
    wanted = cost(problem, plan.policy, settings).cost.total
    assert book.evaluate("=OWMR_COST()") == close(wanted) != close(plan.cost.total)
