"""``owmr solve`` and ``owmr cost``."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from xl_owmr.cli import common
from xl_owmr.reading.plan_json import PlanFile
from xl_owmr.report.summary import headline
from xl_owmr.search.solver import plans_of
from xl_owmr.tasks.files import beside, solve_workbook
from xl_owmr.tasks.solving import price_book, price_file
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
    with common.progress_bar() as progress:
        result = solve_workbook(book, output, progress=progress, **chosen)
    if json:
        common.print_json(result.to_dict())
        return
    print(headline(result))
    common.print_costs({name: plan.cost.to_dict() for name, plan in plans_of(result).items()})
    common.print_warnings(result.warnings)
    print(f"Wrote {output or beside(book, 'solved')}")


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
