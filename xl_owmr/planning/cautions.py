"""What a planner must know before placing a day's orders."""

from collections.abc import Iterator, Sequence

import numpy as np

from xl_owmr.model.arrays import where
from xl_owmr.model.settings import Settings
from xl_owmr.model.tolerances import INSTANT, ROUNDING
from xl_owmr.model.wording import item_name, units
from xl_owmr.ordering.orders import Orders

#: A warning names no more than this many. The Orders sheet lists all.
MOST_NAMED = 25


def named(points: Sequence[tuple[str, str | None]]) -> str:
    """Name some stocking points."""
    return _listed([item_name(product, site) for product, site in points])


def order_warnings(orders: Orders, settings: Settings) -> Iterator[str]:
    """Missing stock, what to expedite, and what the calendar leaves open."""
    evaluation, unit = orders.rule.evaluation, settings.time_unit
    unknown = np.isnan(orders.stock.on_hand)
    if points := [orders.names[n] for n in where(unknown[evaluation.items])]:
        yield (
            f"Not ordered, as their stock is not given: {named(points)}. The warehouse buys as if "
            "they were on plan. Give each a row, with 0 if there is none."
        )
    if points := [
        orders.names[evaluation.products][n] for n in where(unknown[evaluation.products])
    ]:
        yield (
            f"Not bought, nor checked against the retailers' orders, as their stock is not given: "
            f"{named(points)}. Give each a row with an empty Retailer."
        )
    lacking = np.ceil(orders.by_product(orders.expedite) * (1 - ROUNDING))
    products = evaluation.problem.products
    if short := [f"{units(lacking[n])} of {products[n].name}" for n in where(lacking > 0)]:
        yield f"The warehouse is short. Rush {_listed(short)}."
    start = settings.start_date
    if start and orders.day < start:
        yield f"Nothing is due before the Start date, {start}."
    longest = max(evaluation.timetable.items.period.max(), evaluation.timetable.cycle.max())
    if not start and longest > max(evaluation.rules.calendar.step, 1) + INSTANT:
        yield (
            "Settings has no Start date, so the plan was taken to begin now, with all due. Set "
            "it, so that later runs know whose turn it is."
        )
    again = orders.due & (orders.turns.following < orders.span[1] - INSTANT)
    if again.any():
        yield (
            f"{again.sum():,} lines are due again within this {unit}, and last only until then. "
            "Order again on their next date, or solve with the Calendar periods."
        )


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return "; ".join(names[:MOST_NAMED]) + more
