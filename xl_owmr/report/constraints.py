"""A policy's constraints as worksheet formulas. Each gives the problem in words, or nothing."""

from xl_owmr.model.settings import ResolvedSettings
from xl_owmr.report import look
from xl_owmr.report.formula_table import FormulaTable

_SLACK = "1E-9"
Tests = dict[str, str]


def check(
    retailers: FormulaTable,
    items: FormulaTable,
    products: FormulaTable,
    rules: ResolvedSettings,
    stochastic: bool,
) -> tuple[str, str]:
    """Add a column to each table. Return formulas for how many are broken, and for the first."""
    checks = [
        _add(table, who, tests)
        for table, who, tests in (
            (retailers, "{retailer}", _retailers(items, rules)),
            (items, '{product}&" at "&{retailer}', _items(items, rules, stochastic)),
            (products, '{product}&" at the warehouse"', _products(products, rules, stochastic)),
        )
        if tests
    ]
    count, first = "+".join(f'COUNTIF({cells},"?*")' for cells in checks), '""'
    for cells in reversed(checks):
        first = f'IFERROR(INDEX({cells},MATCH("?*",{cells},0)),{first})'
    if rules.calendar.step:
        off = f"IFERROR({_off('{t0}')},FALSE)"
        return f"{count}+{off}", f'IF({off},"t0 is not a whole number of time units.",{first})'
    return count, first


def _retailers(items: FormulaTable, rules: ResolvedSettings) -> Tests:
    ratio, limit = "MAX({f},1/{f})", rules.max_ratio
    ones = f"COUNTIFS({items.whole('retailer_number')},{{number}},{items.whole('cte')},1)"
    outside = f"OR({_off(ratio)},{ratio}>{limit}.5)"
    tests = {
        outside: f"f is not one of 1/{limit} ... 1/2, 1, 2 ... {limit}",
        f"{ones}=0": "no item has Cte = 1",
    }
    if rules.calendar.step:
        tests[_off("{t0}/{f}")] = "its cycle is not a whole number of time units"
    return tests


def _items(items: FormulaTable, rules: ResolvedSettings, stochastic: bool) -> Tests:
    outside = f"OR({{cte}}<>INT({{cte}}),{{cte}}>{rules.max_ratio})"
    unnested = "AND({f}>1,{f}=INT({f}),MOD({f},{cte})*MOD({cte},{f})>0)"
    tests = {
        outside: f"Cte is not one of 1 ... {rules.max_ratio}",
        unnested: "Cte is no divisor or multiple of f",
    }
    if "max_cycle" in items:
        tests[_above("{cycle}", "{max_cycle}")] = "its cycle is above its Max cycle"
        tests[_above("{cycle}", "{longest}")] = "its cycle is above its product's Max cycle"
    if stochastic:
        tests |= {f"{{service}}<{{min_service}}-{_SLACK}": "service is below its minimum"}
        tests |= _service(rules)
        if "min_fill_rate" in items:
            missed = "AND({min_fill_rate}>0,1-{fill}>(1-{min_fill_rate})*(1+1E-6))"
            tests[missed] = "its fill rate is below its minimum"
    return tests


def _products(products: FormulaTable, rules: ResolvedSettings, stochastic: bool) -> Tests:
    tests = _service(rules) if stochastic else {}
    if stochastic and rules.model.shared_service:
        first = products.cells("service")[0]
        tests[f"ABS({{service}}-{first})>{_SLACK}"] = "this model has one warehouse service level"
    if "max_cycle" in products:
        tests[_above("{t0}", "{max_cycle}")] = "t0 is above its Max cycle"
    return tests


def _service(rules: ResolvedSettings) -> Tests:
    allowed = rules.service
    tests = [f"{{service}}<{allowed.low}-{_SLACK}", f"{{service}}>{allowed.top}+{_SLACK}"]
    if allowed.step:
        tests.append(_off(f"({{service}}-{allowed.low})/{allowed.step}"))
    return {f"OR({','.join(tests)})": "service is not an allowed level"}


def _off(number: str) -> str:
    return f"ABS({number}-ROUND({number},0))>{_SLACK}"


def _above(cycle: str, limit: str) -> str:
    """A limit of 0 is none."""
    return f"AND({limit}>0,{cycle}>{limit}*(1+{_SLACK}))"


def _add(table: FormulaTable, who: str, tests: Tests) -> str:
    formula = '""'
    for test, words in reversed(tests.items()):
        formula = f'IF({test},{who}&": {words}.",{formula})'
    table.add(
        "problem", "Broken constraint", [""] * table.size, f'IFERROR({formula},"")', look.WORDS
    )
    return table.whole("problem")
