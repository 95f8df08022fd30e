"""What a planner should know of some sales before relying on the estimates."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xl_owmr.forecasting.drift import unsteady
from xl_owmr.forecasting.outliers import ceilings
from xl_owmr.forecasting.pooling import Products, numbered
from xl_owmr.forecasting.seasons import rhythm_of
from xl_owmr.model.arrays import Bools, Floats
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.wording import counted, figure, item_name, some
from xl_owmr.ordering.orders import Finding
from xl_owmr.planning.learning import DemandLearner
from xl_owmr.planning.matching import Pair, item_names, rows_of
from xl_owmr.planning.periods import Periods

#: A forecast is advised if this share of the items, or of the units, would gain by it.
UNSTEADY_SHARE = 0.1
#: A silence is named if it has lasted so many periods, and is less likely than this.
SHORTEST_SILENCE, SILENCE_CHANCE = 3, 0.001
#: A forecast has jumped if it is this many times what it was, or the reverse, and the difference is
#: above so many units in a period and so many deviations.
JUMP_TIMES, JUMP_UNITS, JUMP_DEVIATIONS = 1.5, 1.0, 0.5


class Jump(NamedTuple):
    """An item whose forecast has changed much. Both figures are usual sales per period."""

    product: str
    retailer: str
    before: float
    after: float


def jumps(items: Sequence[Pair], before: Floats, after: Floats, deviation: Floats) -> list[Jump]:
    """Compare two forecasts of the same periods, by item. The largest change comes first."""
    low, high = np.minimum(before, after), np.maximum(before, after)
    least = np.maximum(JUMP_UNITS, JUMP_DEVIATIONS * deviation)
    found = np.flatnonzero((high > JUMP_TIMES * low) & (high - low > least))
    order = found[np.argsort((low - high)[found], kind="stable")].tolist()
    return [Jump(items[n][0], items[n][1], float(before[n]), float(after[n])) for n in order]


def jump_findings(found: Sequence[Jump], problem: Problem, unit: str | None) -> list[Finding]:
    """Jumps as lines for Attention. Each is worth what one period's difference would cost.

    If a rise is real, that many units would have been short; if a fall, they would be held.
    """
    data, findings = data_of(problem), []
    rows = rows_of([jump[:2] for jump in found], [item[:2] for item in problem.items])
    for jump, row in zip(found, rows.tolist(), strict=True):
        if row >= 0:
            rose, holding = jump.after > jump.before, data.holding_cost[row]
            price = max(data.shortage_cost[row] * rose, holding)
            cause = "a promotion" if rose else "an empty shelf"
            text = (
                f"The forecast {'rose' if rose else 'fell'} from {_about(jump.before)} to "
                f"{_about(jump.after)} a {unit or 'period'}, and the orders follow. If that was "
                f"{cause}, list it on Events, or type over the Forecast."
            )
            value = float(abs(jump.after - jump.before) * price)
            item = problem.items[row]
            findings.append(Finding("forecast_jump", item.product, item.retailer, value, text))
    return findings


def _about(units: float) -> str:
    return figure(round(units, 1 if units < 10 else 0))


def learner_warnings(learner: DemandLearner, forecast: bool) -> Iterator[str]:
    """On wild figures and on what needs dates; for a forecast, on items that have gone silent."""
    items, used, calendar = learner.items, learner.learnt, learner.ledger.calendar
    yield from _wild(items, learner.sold, learner.wild[:, :used], calendar, forecast)
    listings = learner.assortment.listings
    if not calendar.unit and (learner.events or any(e.start or e.end for e in listings.values())):
        yield (
            "The sales have no dates, so neither past events nor days on sale can be found in "
            "them. Give sales with dates."
        )
    families = learner.assortment.families()
    alone = np.bincount(families[np.unique(learner.product, return_index=True)[1]])[families] == 1
    if lost := [f"{e.product} ({e.like})" for n, e in listings.items() if e.like and alone[n]]:
        yield f"These products are like one that has no sales: {some(list(dict.fromkeys(lost)))}."
    if not forecast:
        return
    stopped, demand = learner.forecaster.stopped, learner.demand[:, :used]
    if stopped.any():
        yield (
            f"{stopped.sum():,} of {len(items):,} items have stopped selling, and are forecast at "
            f"0 until they sell again: {some(item_names(items, np.flatnonzero(stopped)))}."
        )
    # Out of season, a silence is what was expected.
    expected = learner.past[0, max(used - SHORTEST_SILENCE, 0) : used].sum(axis=0)
    unusual = expected > np.nansum(demand, axis=1) / used
    if (quiet := silent(demand, SHORTEST_SILENCE) & unusual & ~stopped).any():
        yield (
            f"{quiet.sum():,} of {len(items):,} items have sold nothing of late, which is unlike "
            f"them: {some(item_names(items, np.flatnonzero(quiet)))}. If the shelf was empty, give "
            "the sales a column In stock. If they are discontinued, type an On sale until."
        )


def silent(sold: Floats, shortest: int) -> Bools:
    """Whether the last periods with no sale are too many for an item that sold so often."""
    selling, known = sold[:, ::-1] > 0, ~np.isnan(sold[:, ::-1])
    run = (known & (selling.cumsum(axis=1) == 0)).sum(axis=1)
    chance = 1 - selling.sum(axis=1) / (known.sum(axis=1) - run + 1)
    return (run >= shortest) & (chance**run < SILENCE_CHANCE)


def wild_warnings(
    items: Sequence[Pair], sold: Floats, calendar: Periods, unit: str | None
) -> Iterator[str]:
    """Name the wild figures that are in a mean."""
    products = Products(numbered(product for product, _ in items))
    wild = ceilings(sold, products, rhythm_of(unit).season) != np.inf
    return _wild(items, sold, wild, calendar, False)


def _wild(
    items: Sequence[Pair], sold: Floats, wild: Bools, calendar: Periods, capped: bool
) -> Iterator[str]:
    cells = sorted(np.argwhere(wild).tolist(), key=lambda cell: -sold[cell[0], cell[1]])
    if names := [
        f"{figure(sold[n, t])} of {item_name(*items[n])} in {calendar.label(calendar.whole[t])}"
        for n, t in cells
    ]:
        done = "The forecast takes each for a one-off" if capped else "The mean includes each"
        yield (
            f"Far above the item's other sales, {counted(len(names), 'figure')}: {some(names)}. "
            f"{done}. If one is a typing error, mend it; if a promotion, list it on Events."
        )


def drift_warnings(items: Sequence[Pair], sold: Floats, unit: str | None) -> Iterator[str]:
    """Point to the forecast, where the mean of the past is a poor guide."""
    found = unsteady(sold, numbered(product for product, _ in items), unit)
    size = np.nansum(sold, axis=1).clip(0)
    if found.mean() >= UNSTEADY_SHARE or size[found].sum() > UNSTEADY_SHARE * size.sum():
        names = [item_name(*items[n]) for n in np.argsort(-size, kind="stable") if found[n]]
        yield (
            f"{len(names):,} of {len(items):,} items drift or have a season: {some(names)}. Their "
            "past mean is a poor guide. Import with --forecast (the setting Forecast: yes)."
        )
