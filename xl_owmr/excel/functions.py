"""The worksheet functions. vba/OwmrFunctions.bas has their wrappers."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from xl_owmr.excel.link import in_words, xlwings
from xl_owmr.excel.live_cells import value_of
from xl_owmr.excel.recalculation import reading
from xl_owmr.excel.signatures import ARGUMENTS, FUNCTIONS
from xl_owmr.layout.results import PART_LABELS
from xl_owmr.model.cost_models import MODELS
from xl_owmr.model.errors import InputError
from xl_owmr.model.plan import Plan
from xl_owmr.model.settings import METHODS
from xl_owmr.reading.parameters.workbook import naming_cells
from xl_owmr.reading.saved.ranges import Cells, one_word
from xl_owmr.reading.saved.rhythm import rhythms_of
from xl_owmr.search.solver import VERSIONS, plans_of, solve, to_act_on
from xl_owmr.tasks.files import given
from xl_owmr.tasks.pricing import Pricer

Arguments = dict[str, Cells]
SOLVE_COLUMNS = {
    "product": "Product",
    "retailer": "Retailer",
    "f": "f",
    "cte": "Cte",
    "cycle": "Order every",
    "quantity": "Mean quantity",
    "service": "Service level",
    "safety_stock": "Safety stock",
    "order_up_to": "Order-up-to level",
}
#: Excel calls OWMR_SOLVE after every change anywhere, and most of them leave the problem alone.
_solve_once = lru_cache(maxsize=4)(solve)


def _worksheet_function(name: str, answer: Callable[[Pricer, Arguments], Any]) -> Any:
    """Make a UDF. It answers a refusal in words, which the VBA turns into an error value."""
    text, names = FUNCTIONS[name]

    def function(*values: Any) -> Any:
        cells = ([list(map(value_of, row)) for row in value] for value in values)
        filled = {k: v for k, v in zip(names, cells, strict=False) if v != [[None]]}
        try:
            with reading(xlwings.Book.caller(), f"{name}{filled}") as pricer:
                return answer(pricer, filled)
        except InputError as error:
            return error.describe(3)
        except Exception as error:  # Raised, it would make older VBA give up on Python.
            return in_words(error)

    function.__name__, function.__doc__ = name, text
    hint = " ".join(f"{key}: {ARGUMENTS[key]}" for key in names)
    return xlwings.func(xlwings.arg("*values", ndim=2, err_to_str=True, doc=hint)(function))


def _plan(pricer: Pricer, arguments: Arguments) -> Plan:
    version = one_word(arguments.pop("version", None), "version", VERSIONS)
    return pricer.price(version, arguments)


def _cost(pricer: Pricer, arguments: Arguments) -> float:
    part = one_word(arguments.pop("part", None), "part", tuple(PART_LABELS))
    return _plan(pricer, arguments).cost.to_dict()[part or "total"]


def _breakdown(pricer: Pricer, arguments: Arguments) -> list[list[Any]]:
    parts = _plan(pricer, arguments).cost.to_dict()
    return [[label, parts[part]] for part, label in PART_LABELS.items()]


def _solve(pricer: Pricer, arguments: Arguments) -> list[list[Any]]:
    version = one_word(arguments.get("version"), "version", VERSIONS)
    model = one_word(arguments.get("model"), "model", tuple(MODELS))
    method = one_word(arguments.get("method"), "method", ("auto", *METHODS))
    workbook = pricer.workbook(given(model=model, method=method))
    with naming_cells(workbook):
        plans = plans_of(_solve_once(workbook.problem, workbook.settings))
    if version and version not in plans:
        raise InputError("Demand does not vary, so there is no stochastic policy.")
    return _table(plans[version or to_act_on(plans)[0]])


def _table(plan: Plan) -> list[list[Any]]:
    found, columns = plan.to_dict(), dict(SOLVE_COLUMNS)
    f = {retailer["retailer"]: retailer["f"] for retailer in found["retailers"]}
    items = [item | {"f": f[item["retailer"]]} for item in found["items"]]
    if plan.policy.days:
        columns["days"] = "Order days"
        for item, rhythm in zip(items, rhythms_of(plan)[1], strict=True):
            item["days"] = str(rhythm)
    return [list(columns.values()), *([item[key] for key in columns] for item in items)]


OWMR_COST = _worksheet_function("OWMR_COST", _cost)
OWMR_BREAKDOWN = _worksheet_function("OWMR_BREAKDOWN", _breakdown)
OWMR_T0 = _worksheet_function("OWMR_T0", lambda pricer, arguments: _plan(pricer, arguments).t0)
OWMR_SOLVE = _worksheet_function("OWMR_SOLVE", _solve)
