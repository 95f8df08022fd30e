"""What a calendar and limits cost in time, and what optimising within them saves over rounding."""

import statistics
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from measure import instance
from timing import header, row, run

from xl_owmr import Problem, Settings, solve, write_workbook
from xl_owmr.model.calendar import parse_days
from xl_owmr.model.plan import evaluation_of
from xl_owmr.planning.comparing import compare

RUNS = 5
PLAIN = Settings(time_unit="week")
WEEKDAYS = replace(PLAIN, calendar="weekdays", warehouse_order_days="Mon-Fri", min_fill_rate=0.95)
ROUNDS = ("Mon-Fri", "Mon, Thu", "Tue, Fri", "Mon, Wed, Fri", "Mon-Sat")


def cheap_orders(problem: Problem) -> Problem:
    """A twentieth of the retailers' order costs, so that they order several times a week."""
    return replace(
        problem,
        retailers=[r._replace(joint_order_cost=r.joint_order_cost / 20) for r in problem.retailers],
        items=[item._replace(order_cost=item.order_cost / 20) for item in problem.items],
    )


def limited(problem: Problem) -> Problem:
    """Add every limit, in sizes that bind."""
    random = np.random.default_rng(0)

    def pick(*values):
        return values[random.integers(len(values))]

    products = [
        product._replace(pack_size=pick(1000, 5000, 20_000), lead_time=pick(3, 7, 10, 14) / 7)
        for product in problem.products
    ]
    retailers = [retailer._replace(order_days=pick(*ROUNDS)) for retailer in problem.retailers]
    items = [
        item._replace(
            pack_size=pick(12, 48, 144, 480),
            max_cycle=pick(None, None, 2, 4, 8),
            min_fill_rate=pick(None, None, 0.98, 0.99),
        )
        for item in problem.items
    ]
    return replace(problem, products=products, retailers=retailers, items=items)


def rounded(problem: Problem) -> Problem:
    """Give as current practice the optimum with the limits but no calendar, rounded to it.

    Each retailer gets the nearest cycle that its days allow, and each item the nearest that then
    fits its retailer's and its own Max cycle.
    """
    free = evaluation_of(solve(problem, replace(WEEKDAYS, calendar="none")).stochastic)
    weeks = np.arange(1.0, 200)

    def nearest(cycle: float, choices: np.ndarray, longest: float) -> float:
        choices = choices[choices <= longest]
        return float(choices[np.abs(np.log(choices / cycle)).argmin()])

    items, data = list(problem.items), free.data
    for j, retailer in enumerate(problem.retailers):
        mine = np.flatnonzero(data.retailer == j)
        choices = np.append(1 / weeks[: len(parse_days(retailer.order_days))], weeks)
        own = nearest(free.cycle[mine].min(), choices, data.max_cycle[mine].min())
        choices = choices[choices >= own] if own < 1 else own * weeks
        for i in mine:
            cycle = nearest(free.cycle[i], choices, data.max_cycle[i])
            items[i] = items[i]._replace(current_cycle=cycle)
    return replace(problem, items=items)


def seconds(problem: Problem, settings: Settings) -> tuple[float, float]:
    """The median time of `solve`, and of the whole command."""
    alone = []
    for _ in range(RUNS):
        began = time.perf_counter()
        solve(problem, settings)
        alone.append(time.perf_counter() - began)
    with tempfile.TemporaryDirectory() as folder:
        write_workbook(book := Path(folder, "chain.xlsx"), problem, settings)
        whole = [run("-m", "xl_owmr", "solve", book)[1] for _ in range(RUNS)]
    return statistics.median(alone), statistics.median(whole)


def main() -> None:
    drawn, stocked = instance("50x30/1"), instance("50x30/1 stocked")
    chains = {
        "50x30/1": drawn,
        "50x30/1 stocked": stocked,
        "50x30/1, cheap orders": cheap_orders(drawn),
        "50x30/1 stocked, cheap orders": cheap_orders(stocked),
    }
    header(
        "Instance",
        "`owmr solve`, without and with",
        "`solve` alone",
        "Proven gap",
        "Cost of the calendar",
        "Saving over rounding",
    )
    for name, plain in chains.items():
        problem = limited(plain)
        times = zip(seconds(plain, PLAIN), seconds(problem, WEEKDAYS), strict=True)
        alone, whole = (f"{a:.2f} s, {b:.2f} s (×{b / a:.1f})" for a, b in times)
        found = compare(solve(rounded(problem), WEEKDAYS))
        by_hand = found.usual[0]
        if by_hand.breaks:
            sys.exit(f"Rounding broke {by_hand.breaks} on {name}.")
        shares = found.calendar_cost, found.saving(by_hand)
        row(name, whole, alone, f"{found.plan.gap:.3%}", *(f"{share:.2%}" for share in shares))


if __name__ == "__main__":
    main()
