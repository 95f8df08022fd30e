"""Self-test: Example 1, solved and priced in a scratch workbook of the user's own Excel."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

from xl_owmr.cells.grid import address, quoted
from xl_owmr.excel.link import in_words
from xl_owmr.excel.live_book import LiveBook
from xl_owmr.layout import results
from xl_owmr.model.example import example_1
from xl_owmr.model.plan import Plan
from xl_owmr.model.settings import Settings
from xl_owmr.model.tolerances import ROUNDING
from xl_owmr.report import totals
from xl_owmr.report.parameters import problem_pages
from xl_owmr.search.solver import Progress
from xl_owmr.tasks.pricing import Pricer
from xl_owmr.tasks.solving import price_book, solve_book

#: The stochastic optimum of Example 1, as plain enumeration finds it
OPTIMUM = 12700.72


def self_test(caller: LiveBook, progress: Progress) -> str:
    """Run every check, whichever fail, and return the report."""
    host, lines = caller.host, []
    scratch = host.app.books.add()
    try:
        checks = _Checks(LiveBook(scratch, host)).all()
        for n, (name, check) in enumerate(checks.items()):
            progress("Self-test", n / len(checks))
            try:
                lines.append(f"{check() or 'Passed'}: {name}")
            except Exception as error:
                reason = error if isinstance(error, ValueError) else in_words(error)
                lines.append(f"FAILED: {name}. {reason}")
    finally:
        scratch.close()
    passed = sum(line.startswith("Passed") for line in lines)
    return "\n".join([f"{passed} of {len(lines)} checks passed.", "", *lines])


class _Checks:
    """Each check raises if it fails, and may return its own word for how it went."""

    def __init__(self, book: LiveBook) -> None:
        self.book, self.sheet = book, book.book.sheets[0]

    @cached_property
    def plan(self) -> Plan:
        """The policy as solved, priced by Python."""
        return price_book(self.book, {})

    def all(self) -> dict[str, Callable[[], str | None]]:
        return {
            "Solve finds the optimum of Example 1": self.solve,
            "The sheet's own formulas agree with Python": self.formulas,
            "OWMR_COST": lambda: self.function("{}OWMR_COST()", self.cost()),
            "OWMR_BREAKDOWN": lambda: self.function("INDEX({}OWMR_BREAKDOWN(),5,2)", self.cost()),
            "OWMR_T0": lambda: self.function("{}OWMR_T0()", self.plan.t0),
            "OWMR_COST of another policy": self.other_policy,
            "OWMR_SOLVE": self.solve_function,
            "OWMR_COST follows an overtyped Cte": self.overtype,
        }

    def cost(self) -> float:
        return self.plan.cost.total

    def solve(self) -> None:
        self.book.draw(problem_pages(example_1(), Settings()))
        self.book.host.call("OwmrConnect", self.book.name)
        plan = solve_book(self.book, {}).stochastic
        _expect(plan and round(plan.cost.total, 2), OPTIMUM)

    def formulas(self) -> None:
        total = quoted(results.FORMULAS) + address(*totals.place("total", "stochastic"))
        _expect(self.evaluate(total), self.cost())

    def evaluate(self, formula: str) -> Any:
        self.sheet.range("A1").formula = "=" + formula.format(self.book.host.prefix)
        self.book.app.calculate()
        return self.sheet.range("A1").value

    def function(self, formula: str, wanted: float) -> None:
        _expect(self.evaluate(formula), wanted)

    def by_python(self, formula: str, wanted: float) -> str | None:
        """Check a function that the Cost formulas sheet cannot answer."""
        found = self.evaluate(formula)
        if why := self.book.host.call("OwmrLastMessage"):
            return f"Not available ({why.rstrip('.')})"
        _expect(found, wanted)
        return None

    def other_policy(self) -> str | None:
        wanted = Pricer(self.book).price(None, {"t0": [[2.0]]}).cost.total
        return self.by_python('{}OWMR_COST("","","","","",2)', wanted)

    def solve_function(self) -> str | None:
        wanted = self.plan.to_dict()["items"][0]["cycle"]
        return self.by_python("INDEX({}OWMR_SOLVE(),2,5)", wanted)

    def overtype(self) -> None:
        before = self.evaluate("{}OWMR_COST()")
        grid = self.book.grid(results.POLICY, 1000)
        title = next(row for row in grid.rows if grid.at(row, 0) == results.CTE_TITLE)
        self.book.book.sheets[results.POLICY].range(address(title + 2, 1)).value = 7
        # A second calculation would hide a function that read the totals before they were ready.
        if self.book.app.calculation == "manual":
            self.book.app.calculate()
        after = price_book(self.book, {}).cost.total
        _expect(self.sheet.range("A1").value, after)
        _expect(before < after, True)


def _expect(found: Any, wanted: float) -> None:
    if not isinstance(found, float | int) or not math.isclose(found, wanted, rel_tol=ROUNDING):
        raise ValueError(f"It gave {'an error' if found is None else found}, not {wanted}.")
