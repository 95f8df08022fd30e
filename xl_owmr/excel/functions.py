"""The worksheet functions. vba/OwmrFunctions.bas has their wrappers."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import xlwings

from xl_owmr.excel.live_book import LiveBook
from xl_owmr.excel.live_cells import value_of
from xl_owmr.excel.signatures import ARGUMENTS, FUNCTIONS
from xl_owmr.layout.results import PART_LABELS
from xl_owmr.model.cost_models import MODELS
from xl_owmr.model.errors import InputError
from xl_owmr.model.plan import Plan
from xl_owmr.model.settings import METHODS
from xl_owmr.reading.parameters import read_parameters
from xl_owmr.reading.ranges import Cells, one_word
from xl_owmr.search.solver import VERSIONS, plans_of, solve, to_act_on
from xl_owmr.tasks.files import given
from xl_owmr.tasks.solving import price_ranges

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


def _worksheet_function(name: str, answer: Callable[[LiveBook, Arguments], Any]) -> Any:
    """Make a UDF. It answers a refusal in words, which the VBA turns into an error value."""
    text, names = FUNCTIONS[name]

    def function(*values: Any) -> Any:
        cells = ([list(map(value_of, row)) for row in value] for value in values)
        filled = {k: v for k, v in zip(names, cells, strict=False) if v != [[None]]}
        try:
            return answer(LiveBook(xlwings.Book.caller(), in_formula=True), filled)
        except InputError as error:
            return error.describe(3)

    function.__name__, function.__doc__ = name, text
    hint = " ".join(f"{key}: {ARGUMENTS[key]}" for key in names)
    return xlwings.func(xlwings.arg("*values", ndim=2, err_to_str=True, doc=hint)(function))


def _plan(book: LiveBook, arguments: Arguments) -> Plan:
    version = one_word(arguments.pop("version", None), "version", VERSIONS)
    return price_ranges(book, version, arguments)


def _cost(book: LiveBook, arguments: Arguments) -> float:
    part = one_word(arguments.pop("part", None), "part", tuple(PART_LABELS))
    return _plan(book, arguments).cost.to_dict()[part or "total"]


def _breakdown(book: LiveBook, arguments: Arguments) -> list[list[Any]]:
    parts = _plan(book, arguments).cost.to_dict()
    return [[label, parts[part]] for part, label in PART_LABELS.items()]


def _solve(book: LiveBook, arguments: Arguments) -> list[list[Any]]:
    version = one_word(arguments.get("version"), "version", VERSIONS)
    model = one_word(arguments.get("model"), "model", tuple(MODELS))
    method = one_word(arguments.get("method"), "method", ("auto", *METHODS))
    workbook = read_parameters(book, given(model=model, method=method))
    plans = plans_of(_solve_once(workbook.problem, workbook.settings))
    if version and version not in plans:
        raise InputError("Demand does not vary, so there is no stochastic policy.")
    plan = plans[version or to_act_on(plans)[0]].to_dict()
    f = {retailer["retailer"]: retailer["f"] for retailer in plan["retailers"]}
    items = (item | {"f": f[item["retailer"]]} for item in plan["items"])
    return [list(SOLVE_COLUMNS.values()), *([item[key] for key in SOLVE_COLUMNS] for item in items)]


OWMR_COST = _worksheet_function("OWMR_COST", _cost)
OWMR_BREAKDOWN = _worksheet_function("OWMR_BREAKDOWN", _breakdown)
OWMR_T0 = _worksheet_function("OWMR_T0", lambda book, arguments: _plan(book, arguments).t0)
OWMR_SOLVE = _worksheet_function("OWMR_SOLVE", _solve)
