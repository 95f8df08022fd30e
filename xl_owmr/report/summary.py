"""The Summary sheet: what the plan saves and costs, how sure that is, and what to beware of."""

import math
from collections.abc import Iterable, Iterator

from xl_owmr.cells.grid import Area
from xl_owmr.cells.page import Chart, Content, Page
from xl_owmr.layout.results import SUMMARY
from xl_owmr.model.calendar import write_days
from xl_owmr.model.plan import Plan, evaluation_of
from xl_owmr.model.problem import data_of
from xl_owmr.model.purchasing import has_several_suppliers, supplier_names
from xl_owmr.model.rationed import as_ordered
from xl_owmr.model.settings import Settings, resolved
from xl_owmr.planning.account import Account
from xl_owmr.planning.comparing import Comparison, fill_rate_of
from xl_owmr.report import comparison, look
from xl_owmr.report.account import account_rows
from xl_owmr.report.comparison import WIDTH
from xl_owmr.report.purchases import purchases_table
from xl_owmr.search.solver import Solution, plans_of

#: A saving or a cost below this share is not worth a word.
NEGLIGIBLE = 5e-5
#: A gap below this is shown as none.
CLOSED_GAP = 1e-5
#: Where the table of costs begins, and where the one of other ways to order does
COSTS_ROW, OTHERS_ROW = 5, 16
_BESIDE = Area(COSTS_ROW, 5, 17, WIDTH - 5)


def headline(result: Solution, compared: Comparison) -> list[str]:
    """The saving in a sentence, and then the plan and its proof in a few."""
    plan, other, unit = compared.plan, compared.usual[0], result.settings.time_unit
    saving, rival = compared.saving(other), other.name
    if result.stochastic and other.key == "every_period":
        rival += " with its best safety stock"
    if abs(saving) < NEGLIGIBLE:
        verdict = f"costs the same as {rival}"
    elif saving > 0:
        verdict = f"saves {look.percent(saving)} over {rival}"
    else:
        verdict = f"costs {look.percent(-saving)} more than {rival}"
        verdict += f", which breaks {' and '.join(other.breaks)}" if other.breaks else ""
    lead = f"The plan {verdict}: {_money(plan.cost.total)} per {unit} against "
    lead += f"{_money(other.cost.total)}."
    rest = []
    if result.stochastic:
        ours = fill_rate_of(evaluation_of(plan))
        rates = f"{ours:.2%}", f"{other.fill_rate:.2%}"
        rival_rate = "the same" if rates[0] == rates[1] else f"against {rates[1]}"
        rest.append(f"Its fill rate is {rates[0]}, {rival_rate}.")
    rest.append(_purchases(plan, unit))
    if (extra := compared.calendar_cost) is not None:
        share = f"about {look.percent(extra)}" if extra >= NEGLIGIBLE else "next to nothing"
        rest.append(f"Keeping to the calendar costs {share} over cycles of any length.")
    rest.append(_proof(plan.gap, resolved(result.settings).method))
    return [lead, " ".join([*rest, *_scope(plan)])]


def plural(unit: str) -> str:
    """More than one of a time unit."""
    return unit if unit.endswith("s") else f"{unit}s"


def summary_page(result: Solution, compared: Comparison, accounts: Iterable[Account]) -> Page:
    """The plans' costs are always in the same cells, so that users' formulas can point at them."""
    page = look.result_page(SUMMARY, "Inventory policy: summary")
    page.widths = {0: 38, 1: 17, 2: 17, 3: 17, 4: 3} | dict.fromkeys(range(5, WIDTH), 11)
    page.portrait = True
    lead, rest = headline(result, compared)
    if count := len(result.warnings):
        rest += f" Read the {'warning' if count == 1 else f'{count} warnings'} below."
    page.paragraph(Area(3, 0, 1, WIDTH), f"{lead} {rest}", look.TOTAL, lines=3)
    unit, parts = result.settings.time_unit, _costs(page, result, compared)
    row = comparison.others(page, OTHERS_ROW, compared, unit)

    row = max(row, _BESIDE.row + _BESIDE.height) + 1
    row = look.notes(page, row, WIDTH, comparison.assumptions(compared))
    page.put(row + 1, 0, "Warnings", look.SECTION)
    style = look.WARNING if result.warnings else look.PLAIN
    row = look.notes(page, row + 2, WIDTH, result.warnings or ["None."], style)
    if result.problem.suppliers or data_of(result.problem).unit_cost_by_product.any():
        row = purchases_table(page, row + 1, result.plan)
    place = _BESIDE
    if result.stochastic:
        row = comparison.with_steady_demand(page, row + 1, compared, unit)
        place = Area(row + 2, _BESIDE.column, 13, _BESIDE.width)
    page.put(row + 1, 0, "Settings used", look.SECTION)
    used = [(label, [value], None) for label, value in _settings_used(result)]
    row = max(look.facts(page, row + 2, used), place.row + place.height)
    page.charts.append(Chart("column", f"Cost per {unit}", parts, place))
    page.put(row + 1, 0, "What was read", look.SECTION)
    row = account_rows(page, row + 2, WIDTH, accounts)
    if result.stochastic:
        page.printed = Area(0, 0, row, WIDTH)
        comparison.chart(page, row + 1, _BESIDE, compared, unit)
    return page


def _purchases(plan: Plan, unit: str) -> str:
    cycles = evaluation_of(plan).timetable.supplier_cycle
    every = unit if plan.t0 == 1 else f"{plan.t0:.4g} {plural(unit)}"
    if len(cycles) == 1:
        day = f" on {plan.policy.warehouse_day}" if plan.policy.warehouse_day else ""
        return f"The warehouse orders{day} every {every}."
    if cycles.min() < plan.t0:
        every = f"{cycles.min():.4g} to {every}"
    return f"The warehouse orders from each of {len(cycles):,} suppliers every {every}."


def _scope(plan: Plan) -> Iterator[str]:
    """What a proof leaves out: that the cost is an approximation, or that orders do better."""
    rules = evaluation_of(plan).rules
    estimated = ["lost sales"] * rules.lost_sales + ["waiting"] * rules.warehouse_waits
    if estimated and plan.gap is not None and plan.policy.service:
        yield (
            f"That covers the cycles, at an estimated cost of {' and '.join(estimated)}, which "
            "Simulate checks. It does not cover other rules for the day's order."
        )
    if rules.warehouse_chooses and plan.policy.service:
        rushing = as_ordered(evaluation_of(plan), rationing=False)
        if (saving := 1 - as_ordered(rushing).cost.total / rushing.cost.total) >= NEGLIGIBLE:
            yield (
                "These figures have the warehouse expedite all that it lacks. The day's orders "
                "expedite only what pays, and keep more of the safety stock at the retailers, "
                f"which should save {look.percent(saving)} more."
            )


def _proof(gap: float | None, method: str) -> str:
    if gap is None:
        mend = "" if method == "exact" else " The exact method would say how good it is."
        return f"There is no proof that it is the best: it is the best that was found.{mend}"
    if gap < CLOSED_GAP:
        return f"It is proven to be within {CLOSED_GAP:.3%} of the best possible."
    most = math.ceil(gap / CLOSED_GAP) * CLOSED_GAP
    return f"It is proven that no policy is more than {most:.3%} cheaper."


def _money(cost: float) -> str:
    return f"{cost:,.2f}" if cost >= 1 else f"{cost:.3g}"


def _costs(page: Page, result: Solution, compared: Comparison) -> Area:
    unit, plans = result.settings.time_unit, plans_of(result)
    costs = {version.capitalize(): plan.cost.to_dict() for version, plan in plans.items()}
    if result.stochastic:
        costs[comparison.LABELS[compared.usual[0].key]] = compared.usual[0].cost.to_dict()
    cycles: list[Content] = [plan.t0 for plan in plans.values()]
    bounds: list[Content] = [plan.lower_bound or "none" for plan in plans.values()]
    gaps: list[Content] = ["not proven" if p.gap is None else p.gap for p in plans.values()]
    several = has_several_suppliers(data_of(result.problem))
    cycle = "Longest supplier cycle" if several else "Warehouse cycle t0"
    parts = look.cost_table(page, COSTS_ROW, unit, costs)
    row = look.facts(
        page,
        COSTS_ROW + 6,
        [
            (f"{cycle}, in {plural(unit)}", cycles, look.figures(cycles, 3)[0]),
            ("Proven lower bound", bounds, look.figures([c["total"] for c in costs.values()])[0]),
            ("Gap to the bound", gaps, look.FINE_PERCENT),
        ],
    )
    if result.stochastic:
        text = "Stochastic is the plan. Deterministic is what steady demand would cost."
        page.put(row, 0, text, look.NOTE)
    return parts


def _settings_used(result: Solution) -> list[tuple[str, Content]]:
    problem, settings, rules = result.problem, result.settings, resolved(result.settings)
    service, days = rules.service, settings.warehouse_order_days
    shared, upstream = None in supplier_names(problem), settings.warehouse_shortages
    used: list[tuple[str, Content]] = [
        ("Model", settings.model),
        ("Method", rules.method),
        ("Calendar", settings.calendar),
        ("Start date", str(settings.start_date) if settings.start_date else None),
        ("Warehouse order days", write_days(days) if days else None),
        ("Warehouse cycle", rules.cycle),
        ("Warehouse order cost", problem.warehouse_order_cost if shared else None),
        ("Warehouse lead time", problem.warehouse_lead_time if shared else None),
        ("Shortages", "lost" if rules.lost_sales else None),
        ("Warehouse shortages", None if upstream == Settings.warehouse_shortages else upstream),
        ("Whole units", "yes" if rules.whole_orders else None),
        ("Min fill rate", f"{100 * rules.min_fill_rate:g}%" if rules.min_fill_rate else None),
        ("Service levels", f"{100 * service.low:g}% to {100 * service.top:g}%"),
        ("Service step", f"{100 * service.step:g}%" if service.step else "any level"),
        ("Max ratio", settings.max_ratio),
    ]
    if rules.method != "exact":
        used += [("Seed", settings.seed), ("Iterations", settings.iterations or "auto")]
    sizes = {"Products": problem.products, "Retailers": problem.retailers, "Items": problem.items}
    used += [(name, len(records)) for name, records in sizes.items()]
    return [(label, value) for label, value in used if value is not None]
