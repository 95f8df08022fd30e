"""``owmr solve`` and ``owmr cost``."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from xl_owmr.cli import common
from xl_owmr.planning.account import describe
from xl_owmr.reading.parameters.workbook import sources_of
from xl_owmr.reading.saved.plan_json import PlanFile
from xl_owmr.report.comparison import assumptions
from xl_owmr.report.summary import headline
from xl_owmr.search.solver import plans_of
from xl_owmr.tasks.files import copy_of
from xl_owmr.tasks.solving import price_book, price_file, solve_and_draw
from xl_owmr.xlsx.book import FileBook
from xl_owmr.xlsx.disk import read_file


def solve(
    book: common.BookArgument,
    output: common.Output = None,
    json: common.Json = False,
    model: common.Model = None,
    method: common.Method = None,
    cycle: common.Cycle = None,
    seed: common.Seed = None,
) -> None:
    """Write a copy of BOOK with the best policies."""
    chosen = common.overrides(model, method, cycle, seed)
    with common.progress_bar() as progress, copy_of(book, output, "solved") as (opened, target):
        solved = solve_and_draw(opened, chosen, progress)
    if json:
        common.print_json(solved.to_dict())
        return
    workbook, result, compared = solved
    print(describe(sources_of(workbook).accounts), *headline(result, compared), sep="\n")
    common.print_costs({name: plan.cost.to_dict() for name, plan in plans_of(result).items()})
    for text in assumptions(compared):
        print(text)
    common.print_warnings(result.warnings)
    print(f"Wrote {target}")


def cost(
    book: common.BookArgument,
    policy: Annotated[Path | None, typer.Option(help="A plan in a JSON file.")] = None,
    version: Annotated[
        Literal["deterministic", "stochastic"] | None,
        typer.Option(help="Which policy; by default the stochastic one, if there is one."),
    ] = None,
    json: common.Json = False,
    model: common.Model = None,
    method: common.Method = None,
    cycle: common.Cycle = None,
    seed: common.Seed = None,
) -> None:
    """Price a policy, and list the constraints that it breaks."""
    opened, chosen = FileBook.open(book), common.overrides(model, method, cycle, seed)
    if policy:
        plan = price_file(opened, chosen, PlanFile(read_file(policy), str(policy), version))
    else:
        plan = price_book(opened, chosen, version)
    if json:
        common.print_json(
            {"t0": plan.t0, "cost": plan.cost.to_dict(), "violations": plan.violations}
        )
        return
    common.print_costs({f"t0 = {plan.t0:.6g}": plan.cost.to_dict()})
    for violation in plan.violations:
        print(f"Violation: {violation}")
