"""The stock replay beside what the plan promised."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from calendars import WEEKDAYS, limited
from timing import header, row

from xl_owmr import Problem, Settings, read_workbook, solve
from xl_owmr.model.plan import evaluation_of
from xl_owmr.simulate.simulation import follow_drawn
from xl_owmr.study.instances import draw_instance

EXAMPLES = Path(__file__).parent.parent / "examples"


def in_large_packs(problem: Problem, settings: Settings) -> Problem:
    """Make every pack a cycle's demand, at the retailers and at the warehouse."""
    plan = evaluation_of(solve(problem, settings).stochastic)
    bought = plan.data.by_product(plan.data.demand) * plan.t0
    products, items = (
        [record._replace(pack_size=pack) for record, pack in zip(records, packs, strict=True)]
        for records, packs in ((problem.products, np.ceil(bought)), (problem.items, plan.quantity))
    )
    return replace(problem, products=products, items=items)


def cases() -> Iterator[tuple[str, Problem, Settings, str]]:
    calm, rough = (draw_instance(20, 10, cv, 1) for cv in (0.1, 0.3))
    yield "20x10/1, CV 0.1", calm, Settings(), "normal"
    for calendar in ("periods", "weekdays"):
        settings = replace(WEEKDAYS, calendar=calendar)
        yield f"with `{calendar}` and every limit", limited(calm), settings, "normal"
        large = in_large_packs(limited(calm), settings)
        yield "and packs of a cycle's demand", large, settings, "normal"
    for kind in ("normal", "gamma"):
        yield "20x10/1, CV 0.3", rough, Settings(), kind
    for name in ("coffee_chain", "coffee_weekdays"):
        book = read_workbook(EXAMPLES / f"{name}.xlsx")
        for kind in ("normal", "gamma"):
            yield f"`{name}.xlsx`", book.problem, book.settings, kind
    items = [item._replace(error_growth=0.7, skew=2) for item in book.problem.items]
    yield "with growth 0.7 and skew 2", replace(book.problem, items=items), book.settings, "normal"


def main() -> None:
    header(
        "Instance",
        "Demand",
        "Replayed over planned cost",
        "Service promised, achieved",
        "Fill rate less promised: mean, worst item (points)",
    )
    for name, problem, settings, kind in cases():
        plan = solve(problem, settings).stochastic
        done = follow_drawn(plan, kind, settings)
        items = done.replay.items
        missed = 100 * (items.fill_rate - evaluation_of(plan).fill_rate)
        row(
            name,
            kind,
            f"{done.cost.total / plan.cost.total - 1:+.2%}",
            f"{np.mean(plan.policy.service):.1%}, {items.service.mean():.1%}",
            f"{missed.mean():+.2f}, {missed.min():+.2f}",
        )


if __name__ == "__main__":
    main()
