"""The Simulation sheet: the Monte Carlo comparison, and the stock replay."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xl_owmr.cells.grid import Area
from xl_owmr.cells.page import Chart, Content, Page
from xl_owmr.layout.results import SIMULATION
from xl_owmr.model.plan import evaluation_of
from xl_owmr.planning.comparing import fill_rate_of
from xl_owmr.report import look
from xl_owmr.report.replay import ChartData, service_table, stock_charts
from xl_owmr.search.solver import to_act_on
from xl_owmr.simulate.monte_carlo import Comparison
from xl_owmr.simulate.simulation import Simulation, needs_stepping
from xl_owmr.simulate.surprises import is_shaped

BINS = 60
TABLE_WIDTH, CHART_WIDTH, CHART_HEIGHT = 7, 7, 14


def findings(simulation: Simulation) -> str:
    """The outcome in a sentence or two."""
    (version, done), comparison = to_act_on(simulation.replays), simulation.comparison
    text = (
        f"Moving the stock by the {version} policy cost "
        f"{done.cost.total:,.2f} per {simulation.settings.time_unit}, against "
        f"{done.plan.cost.total:,.2f} planned ({done.cost.total / done.plan.cost.total - 1:+.1%})."
    )
    if comparison.stochastic:
        counts, promised = done.replay.items, fill_rate_of(evaluation_of(done.plan))
        gain, fair = map(comparison.gain_over, (comparison.deterministic, comparison.fair))
        text += (
            f" It met {1 - counts.short.sum() / done.replay.data.demand.sum():.2%} of demand from "
            f"the shelf, against {promised:.2%} planned. It saves {fair:.1%} over the "
            f"deterministic policy with its best safety stock, and {gain:.1%} over that with none."
        )
    return text


def simulation_page(simulation: Simulation) -> Page:
    """Monte Carlo, the replay and its service, with the charts' numbers to the right."""
    page = look.result_page(SIMULATION, "Simulation")
    page.widths = {0: 38} | dict.fromkeys(range(1, TABLE_WIDTH), 15) | {TABLE_WIDTH: 3}
    wide = TABLE_WIDTH + 1 + CHART_WIDTH
    page.paragraph(Area(3, 0, 1, wide), findings(simulation), look.TOTAL, lines=2)
    data = ChartData(page, 6, wide + 1)
    row = _monte_carlo(page, simulation)
    table = data.add(_histogram(simulation.comparison))
    unit, place = simulation.settings.time_unit, Area(5, TABLE_WIDTH + 1, CHART_HEIGHT, CHART_WIDTH)
    page.charts.append(
        Chart("scatter", "Cost in each draw", table, place, f"Cost per {unit}", "Draws")
    )

    page.put(row + 1, 0, "Stock replay", look.SECTION)
    costs = {}
    for version, done in simulation.replays.items():
        kind = simulation.demand if version == "stochastic" else "steady"
        if kind == "normal" and is_shaped(done.replay.data).any():
            kind = "forecast"
        costs[f"{version.capitalize()}, planned"] = done.plan.cost.to_dict()
        costs[f"Replayed, {kind} demand"] = done.cost.to_dict()
    look.cost_table(page, row + 2, unit, costs)
    row = look.notes(page, row + 8, TABLE_WIDTH, list(_replay_notes(simulation)))
    places = Area(row + 1, 0, CHART_HEIGHT, TABLE_WIDTH), replace(place, row=row + 1)
    stock_charts(data, simulation.current, unit, places)
    # The table's header is repeated on each printed page, so no chart may stand beside it.
    service_table(page, row + CHART_HEIGHT + 2, simulation.current)
    return page


def _replay_notes(simulation: Simulation) -> Iterator[str]:
    replay = simulation.current.replay
    yield (
        "The replay uses no cost formula. It follows the plan for "
        f"{replay.products.cycles[0]:,.0f} warehouse cycles, and pays for each real delivery, the "
        "stock on hand and each unit short."
    )
    if needs_stepping(evaluation_of(simulation.current.plan)):
        yield "Each order is worked out as on the day. There are no holidays or events."
    elif replay.runs > 1:
        yield f"Orders are whole packs. It is the mean of {replay.runs} different opening stocks."
    if simulation.comparison.stochastic and is_shaped(replay.data).any():
        shapes = "Error growth, Error skew and the products' Error SD"
        if simulation.demand == "normal":
            yield f"Demand follows {shapes}. A backtest shows whether real sales do."
        else:
            yield f"The plan allows for {shapes}, which {simulation.demand} demand leaves out."


def _monte_carlo(page: Page, simulation: Simulation) -> int:
    comparison = simulation.comparison
    samples = {"Deterministic": comparison.deterministic}
    shares: dict[str, list[Content]] = {
        "Above the cost projected for it": [comparison.underestimate]
    }
    if comparison.stochastic:
        samples |= {
            "With its best safety stock": comparison.fair,
            "Stochastic": comparison.stochastic,
        }
        shares["Saved by the stochastic policy"] = list(
            map(comparison.gain_over, (comparison.deterministic, comparison.fair))
        )
    page.put(
        5, 0, f"Monte Carlo: {simulation.settings.simulations:,} sets of demands", look.SECTION
    )
    means = {name: sample.mean.to_dict() for name, sample in samples.items()}
    look.cost_table(page, 6, simulation.settings.time_unit, means)
    number = look.figures([comparison.projected])[0]
    intervals = [sample.interval() for sample in samples.values()]
    row = look.facts(
        page,
        12,
        [
            ("95% confidence interval, from", [ends["low"] for ends in intervals], number),
            ("95% confidence interval, to", [ends["high"] for ends in intervals], number),
            *((label, values, "0.00%") for label, values in shares.items()),
        ],
    )
    note = (
        "Each policy is priced by the stochastic cost function on the same draws. The "
        "deterministic policy has no safety stock, so the second column is the fair comparison."
    )
    return look.notes(page, row, TABLE_WIDTH, [note])


def _histogram(comparison: Comparison) -> dict[str, list[Content]]:
    samples = {"Deterministic": comparison.deterministic, "Stochastic": comparison.stochastic}
    totals = {name: sample.totals for name, sample in samples.items() if sample}
    low, high = np.min(list(totals.values())), np.max(list(totals.values()))
    margin = max((high - low) / 20, high / 1000)
    edges = np.linspace(low - margin, high + margin, BINS + 1)
    counts = {name: np.histogram(values, edges)[0].tolist() for name, values in totals.items()}
    return {"Cost": ((edges[1:] + edges[:-1]) / 2).tolist(), **counts}
