"""``owmr simulate``, ``owmr generate`` and ``owmr study``."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from xl_owmr.cli import common
from xl_owmr.layout.settings import ROWS
from xl_owmr.model.errors import InputError
from xl_owmr.model.settings import Settings
from xl_owmr.tasks.files import copy_of, given

Simulations = Annotated[int | None, typer.Option(help="Sets of demands, and cycles to replay.")]
Levels = Annotated[str | None, typer.Option(help="Other levels than the thesis's, with commas.")]
_DEFAULT: dict[str, Any] = {key: row.default for key, row in ROWS.items()}


def simulate(
    book: common.BookArgument,
    output: common.Output = None,
    json: common.Json = False,
    demand: Annotated[
        Literal["normal", "gamma", "steady"] | None, typer.Option(help="Demand in the replay.")
    ] = None,
    simulations: Simulations = None,
    model: common.Model = None,
    method: common.Method = None,
    cycle: common.Cycle = None,
    seed: common.Seed = None,
) -> None:
    """Compare the policies by Monte Carlo, and replay the stock."""
    from xl_owmr.report.simulation import findings
    from xl_owmr.tasks.simulating import simulate_book

    with copy_of(book, output, "simulated") as (opened, target), common.progress_bar() as progress:
        chosen = common.overrides(model, method, cycle, seed) | given(simulations=simulations)
        simulation = simulate_book(opened, chosen, demand, progress)
    if json:
        common.print_json(simulation.to_dict())
        return
    print(findings(simulation))
    done = simulation.current
    common.print_costs({"planned": done.plan.cost.to_dict(), "replayed": done.cost.to_dict()})
    print(f"Wrote {target}")


def generate(
    output: common.Output = None,
    retailers: int = _DEFAULT["generate_retailers"],
    products: int = _DEFAULT["generate_products"],
    cv: Annotated[float, typer.Option(help="Deviation over demand.")] = _DEFAULT["generate_cv"],
    seed: common.Seed = None,
    model: common.Model = None,
    force: common.Force = False,
) -> None:
    """Write a random instance, drawn as in the thesis, as a workbook."""
    from xl_owmr.tasks.studying import instance_book

    settings = Settings(**common.overrides(model, None, None, seed))
    name, book = instance_book(retailers, products, cv, settings)
    target = output or Path(name)
    if not force and not (target.is_file() and target.read_bytes() == book.to_bytes(target.suffix)):
        common.refuse_to_replace(target)
    book.save(target)
    print(f"Wrote {target}")


def study(
    output: common.Output = None,
    json: common.Json = False,
    retailers: Levels = None,
    products: Levels = None,
    cv: Levels = None,
    replicates: int = 3,
    simulations: Simulations = None,
    workers: common.WorkerCount = None,
    scheduler: common.Scheduler = None,
    model: common.Model = None,
    method: common.Method = None,
    cycle: common.Cycle = None,
    seed: common.Seed = None,
) -> None:
    """Run the thesis's experiment on 108 random instances."""
    from xl_owmr.report.study import findings
    from xl_owmr.study.experiment import Design
    from xl_owmr.tasks.studying import run_study
    from xl_owmr.tasks.workers import Workers

    design = Design(
        _levels(retailers, int) or Design.retailers,
        _levels(products, int) or Design.products,
        _levels(cv, float) or Design.cv,
        replicates,
    )
    chosen = common.overrides(model, method, cycle, seed) | given(simulations=simulations)
    settings, target = Settings(**chosen), output or Path("study.xlsx")
    with common.progress_bar() as progress:
        found = run_study(design, settings, target, Workers(workers, scheduler), progress)
    if json:
        common.print_json(found)
    else:
        print(findings(found["instances"], found, settings), f"Wrote {target}", sep="\n")


def _levels(text: str | None, kind: type) -> list[Any]:
    try:
        return [kind(level) for level in text.split(",")] if text else []
    except ValueError:
        raise InputError(
            f"{text!r} is not a list of levels. Write it as 20,30 or 0.1,0.2."
        ) from None
