"""The Backtest sheet, and the log of its orders."""

from collections.abc import Sequence

import numpy as np

from xl_owmr.cells.grid import Area
from xl_owmr.cells.page import SERIES_COLOURS, Chart, Content, Page
from xl_owmr.layout import results
from xl_owmr.model.wording import units
from xl_owmr.ordering.orders import point_names
from xl_owmr.planning.trials import Backtest, Trial
from xl_owmr.report import look
from xl_owmr.report.csv_lines import cells, csv_file
from xl_owmr.report.plan import AT_WAREHOUSE
from xl_owmr.report.replay import ChartData
from xl_owmr.report.summary import plural
from xl_owmr.simulate.tally import Tally

_WIDTH, _CHART_HEIGHT = 7, 20
NO_SUPPLIER = "(no supplier)"


def backtest_findings(test: Backtest) -> str:
    """Promise against outcome, at the retailers and at the warehouse."""
    plan, tally, unit = test.plan, test.plan.tally, test.unit
    cost, promised = tally.cost.total, plan.promised_cost.total

    def service(points: slice) -> str:
        level = plan.promised_service(points)
        promise = "" if level is None else f", against {level:.1%} promised"
        return f"{tally.service[points].mean():.1%} of cycles had no shortage{promise}"

    periods = unit if tally.periods == 1 else plural(unit)
    text = (
        f"Over {tally.periods:,} later {periods}, the cost was {cost:,.2f} per {unit}, "
        f"against {promised:,.2f} planned ({cost / promised - 1:+.1%}). At the retailers "
        f"{service(tally.items)}. {tally.met(tally.items):.1%} of sales were met from the shelf"
    )
    rules = tally.evaluation.rules
    if rules.lost_sales:
        text += f" ({units(round(tally.short[tally.items].sum()))} units were lost)"
    asked = tally.sold[tally.products].sum()
    lacks = [
        f"{verb} {f'{lack / asked:.1%}' if lack >= asked / 1000 else 'under 0.1%'}"
        for verb, lack in (("had to expedite", tally.expedited), ("could not send", tally.withheld))
        if lack
    ]
    if lacks:
        text += f", but the warehouse {' and '.join(lacks)} of what was asked."
    else:
        text += ", and the warehouse sent all that was asked from its own stock."
    text += f" At the warehouse {service(tally.products)}."
    if test.current and (today := test.current.tally.cost.total):
        saving = f"{abs(cost / today - 1):.1%} {'less' if cost <= today else 'more'}"
        text += f" Current practice cost {today:,.2f}: the plan cost {saving}."
    return text


def backtest_costs(test: Backtest) -> dict[str, dict[str, float]]:
    """The costs to set side by side."""
    costs = {"Planned": test.plan.promised_cost, "Achieved": test.plan.tally.cost}
    if test.current:
        costs["Current practice"] = test.current.tally.cost
    return {name: cost.to_dict() for name, cost in costs.items()}


def backtest_page(test: Backtest) -> Page:
    """The plan against the real sales that came after its history."""
    page = look.result_page(results.BACKTEST, "Backtest on later sales")
    page.widths = {0: 42, 1: 20} | dict.fromkeys(range(2, _WIDTH), 13) | {_WIDTH: 3}
    page.paragraph(Area(3, 0, 1, _WIDTH), backtest_findings(test), look.TOTAL, lines=4)
    look.cost_table(page, 5, test.unit, backtest_costs(test))
    row = look.facts(page, 11, _facts(test))
    row = look.notes(page, row + 1, _WIDTH, [_method(test)])
    row = look.notes(page, row, _WIDTH, test.warnings, look.WARNING)
    row = _suppliers(page, row, test.plan.tally)
    _charts(ChartData(page, 5, _WIDTH + 1), test, row + 1)
    row += _CHART_HEIGHT + 2
    page.put(row, 0, "Each item, and each product at the warehouse", look.SECTION)
    page.repeated, page.portrait = range(row + 1, row + 2), True
    page.printed = Area(0, 0, _points(page, row + 1, test.plan).last[0] + 1, _WIDTH)
    return page


def log_file(test: Backtest) -> bytes:
    """The opening stock, what was on its way, and then every order as it was placed."""
    tally = test.plan.tally
    log, names = tally.log, point_names(tally.evaluation.problem)
    rows = np.flatnonzero((log.quantity > 0) | (np.isnan(log.placed) & (log.arrives == 0)))
    placed, arrives = log.placed.round(9), log.arrives.round(9)
    rows = rows[np.argsort(np.nan_to_num(placed[rows], nan=-1), kind="stable")]
    points = [names[point] for point in log.point[rows].tolist()]
    return csv_file(
        {
            "placed": cells(placed[rows]),
            "arrives": arrives[rows].tolist(),
            "product": [product for product, _ in points],
            "retailer": [retailer for _, retailer in points],
            "quantity": log.quantity[rows].tolist(),
        }
    )


def _facts(test: Backtest) -> list[tuple[str, Sequence[Content], str]]:
    plan, trials = test.plan, [each for each in (test.plan, test.current) if each]
    items, products = plan.tally.items, plan.tally.products
    tallies = [each.tally for each in trials]

    def service(points: slice) -> list[Content]:
        return [plan.promised_service(points), *(float(t.service[points].mean()) for t in tallies)]

    def met(points: slice) -> list[Content]:
        return [None, *(tally.met(points) for tally in tallies)]

    rules, at_shelf = plan.tally.evaluation.rules, _shortages(plan.tally)[0]
    lacks = [("expedited", [t.expedited for t in tallies])] * (not rules.warehouse_waits)
    lacks += [("not sent", [t.withheld for t in tallies])] * rules.warehouse_rations
    return [
        ("Cycles with no shortage, mean of items", service(items), look.PERCENT),
        ("Sales met from the shelf", met(items), look.PERCENT),
        (f"Units {at_shelf}", [None, *(float(t.short[items].sum()) for t in tallies)], look.WHOLE),
        ("Sales, as a share of those planned", [1, *(t.volume for t in trials)], look.PERCENT),
        ("Warehouse: cycles with no shortage", service(products), look.PERCENT),
        ("Warehouse: shipped from its own stock", met(products), look.PERCENT),
        *((f"Warehouse: units {kind}", [None, *figures], look.WHOLE) for kind, figures in lacks),
    ]


def _shortages(tally: Tally) -> tuple[str, str]:
    """What becomes of a unit that is short on a shelf, and at the warehouse."""
    rules = tally.evaluation.rules
    return (
        "lost at retailers" if rules.lost_sales else "short at retailers",
        "warehouse short" if rules.warehouse_rations else "expedited",
    )


def _suppliers(page: Page, row: int, tally: Tally) -> int:
    """What was bought from each, if the plan names any. Returns the row after it."""
    problem, log = tally.evaluation.problem, tally.log
    if not problem.suppliers:
        return row
    bought = (log.quantity > 0) & (log.placed < tally.periods) & (log.point >= tally.items.stop)
    product = log.point[bought] - tally.items.stop
    price = np.array([each.unit_cost for each in problem.products], float)
    value, placed = log.quantity[bought] * price[product], log.placed[bought].round(6)
    supplier = np.array([each.supplier or NO_SUPPLIER for each in problem.products])[product]
    least = {each.name: each.min_order_value for each in problem.suppliers}
    lines = []
    for name in dict.fromkeys([*least, *supplier.tolist()]):
        ours = supplier == name
        orders = np.bincount(np.unique(placed[ours], return_inverse=True)[1], value[ours])
        priced = len(orders) and np.isfinite(orders).all()
        money = [float(f(orders)) if priced else None for f in (np.sum, np.mean, np.min)]
        lines.append((name, len(orders), *money, least.get(name)))
    headers = "Supplier", "Orders", "Value bought", "Mean order", "Least order", "Min order value"
    columns = dict(zip(headers, zip(*lines, strict=True), strict=True))
    return look.table(page, row + 1, columns, {"Orders": look.WHOLE}).last[0] + 1


def _method(test: Backtest) -> str:
    if not test.refresh:
        return "The estimates were never renewed. --refresh 1 renews them in every period."
    every = test.unit if test.refresh == 1 else f"{test.refresh} {plural(test.unit)}"
    return (
        f"Every {every}, demand was estimated again from the sales so far, and new levels were "
        "set. The cycles stayed. Planned is the mean of what was promised each time."
    )


def _charts(data: ChartData, test: Backtest, row: int) -> None:
    """Stock and shortages in each period. Current practice has the same colours, dashed."""
    trials = {"": test.plan} | ({", current practice": test.current} if test.current else {})
    time = test.unit.capitalize()
    kinds = (
        ("on_hand", "Stock on hand, all products", ("Retailers", "Warehouse")),
        ("short", "Shortages, all products", [n.capitalize() for n in _shortages(test.plan.tally)]),
    )
    places = Area(row, 0, _CHART_HEIGHT, 2), Area(row, 2, _CHART_HEIGHT, _WIDTH - 2)
    for place, (figure, title, names) in zip(places, kinds, strict=True):
        columns: dict[str, Sequence[Content]] = {time: test.labels}
        for suffix, trial in trials.items():
            tally = trial.tally
            for name, points in zip(names, (tally.items, tally.products), strict=True):
                columns[name + suffix] = getattr(tally, figure)[points].sum(axis=0).tolist()
        data.page.charts.append(
            Chart(
                *("line", title, data.add(columns), place, time, "Units"),
                strokes=("line", "line", "dashed", "dashed"),
                colours=SERIES_COLOURS[:2] * 2,
                y_format="#,##0",
            )
        )


def _points(page: Page, row: int, trial: Trial) -> Area:
    tally = trial.tally
    names = point_names(tally.evaluation.problem)
    columns: dict[str, Sequence[Content]] = {
        "Product": [product for product, _ in names],
        "Retailer": [retailer or AT_WAREHOUSE for _, retailer in names],
        "Promised service": trial.promises(slice(None)),
        "Achieved service": tally.service.tolist(),
        "Fill rate": tally.fill_rate.tolist(),
        "Cycles seen": tally.cycles.tolist(),
        "Units short": tally.short.sum(axis=1).tolist(),
    }
    formats = dict.fromkeys(list(columns)[2:5], look.PERCENT) | {"Cycles seen": look.WHOLE}
    return look.table(page, row, columns, formats)
