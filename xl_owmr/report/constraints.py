"""A policy's constraints as worksheet formulas. Each gives the problem in words, or nothing."""

from xl_owmr.model.settings import Rules
from xl_owmr.report import look
from xl_owmr.report.formula_table import FormulaTable

_SLACK = "1E-9"


def check_retailers(retailers: FormulaTable, items: FormulaTable, rules: Rules) -> None:
    """f is a whole number or its inverse, and some item has Cte = 1."""
    ratio, limit = "MAX({f},1/{f})", rules.max_ratio
    ones = f"COUNTIFS({items.whole('retailer_number')},{{number}},{items.whole('cte')},1)"
    outside = f"OR({_off(ratio)},{ratio}>{limit}.5)"
    tests = {
        outside: f"f is not one of 1/{limit} ... 1/2, 1, 2 ... {limit}",
        f"{ones}=0": "no item has Cte = 1",
    }
    _add(retailers, "{retailer}", tests)


def check_items(items: FormulaTable, rules: Rules, stochastic: bool) -> None:
    """Cte is whole, in range and nested with f, and the service level is allowed."""
    outside = f"OR({{cte}}<>INT({{cte}}),{{cte}}>{rules.max_ratio})"
    unnested = "AND({f}>1,{f}=INT({f}),MOD({f},{cte})*MOD({cte},{f})>0)"
    tests = {
        outside: f"Cte is not one of 1 ... {rules.max_ratio}",
        unnested: "Cte is no divisor or multiple of f",
    }
    if stochastic:
        tests |= {f"{{service}}<{{min_service}}-{_SLACK}": "service is below its minimum"}
        tests |= _service(rules)
    _add(items, '{product}&" at "&{retailer}', tests)


def check_products(products: FormulaTable, rules: Rules) -> None:
    """The warehouse's service levels are allowed, and all the same if the model has only one."""
    tests = _service(rules)
    if rules.model.shared_service:
        first = products.cells("service")[0]
        tests[f"ABS({{service}}-{first})>{_SLACK}"] = "this model has one warehouse service level"
    _add(products, '{product}&" at the warehouse"', tests)


def _service(rules: Rules) -> dict[str, str]:
    allowed = rules.service
    tests = [f"{{service}}<{allowed.low}-{_SLACK}", f"{{service}}>{allowed.top}+{_SLACK}"]
    if allowed.step:
        tests.append(_off(f"({{service}}-{allowed.low})/{allowed.step}"))
    return {f"OR({','.join(tests)})": "service is not an allowed level"}


def _off(number: str) -> str:
    return f"ABS({number}-ROUND({number},0))>{_SLACK}"


def _add(table: FormulaTable, who: str, tests: dict[str, str]) -> None:
    formula = '""'
    for test, words in reversed(tests.items()):
        formula = f'IF({test},{who}&": {words}.",{formula})'
    table.add(
        "problem", "Broken constraint", [""] * table.size, f'IFERROR({formula},"")', look.WORDS
    )
