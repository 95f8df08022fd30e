"""The Summary sheet: what the policy costs, how sure that is, and what to beware of."""

from xl_owmr.cells.grid import Area
from xl_owmr.cells.page import Chart, Content, Page
from xl_owmr.layout.results import SUMMARY
from xl_owmr.model.plan import detail_of
from xl_owmr.model.settings import rules_of
from xl_owmr.report import look
from xl_owmr.search.advice import OPEN_GAP
from xl_owmr.search.solver import Result, plans_of, to_act_on

WIDTH = 11
UNBUFFERED = "Deterministic, if demand varies"
EXPLANATION = (
    "Deterministic plans for steady demand. Stochastic plans for demand as it varies, "
    "and is the one to use. The last column is what the deterministic policy, which has "
    "no safety stock, costs when demand does vary; the saving is measured against it."
)


def headline(result: Result) -> str:
    """The result in a sentence or two."""
    version, plan = to_act_on(plans_of(result))
    unit = result.settings.time_unit
    if plan.gap is None:
        proof = "It is the best that the search found; the exact method would prove how good."
    elif plan.gap < OPEN_GAP:
        proof = f"It is proven to be within {OPEN_GAP:.3%} of the best possible."
    else:
        proof = f"No policy can be more than {plan.gap:.3%} cheaper."
    cost = f"{plan.cost.total:,.2f}" if plan.cost.total >= 1 else f"{plan.cost.total:.3g}"
    return (
        f"The {version} policy costs {cost} per {unit}, with the warehouse ordering "
        f"every {plan.t0:.4g} {plural(unit)}. {proof}"
    )


def plural(unit: str) -> str:
    """More than one of a time unit."""
    return unit if unit.endswith("s") else f"{unit}s"


def summary_page(result: Result) -> Page:
    """The costs are always in the same cells, so that users' formulas can point at them."""
    page = look.result_page(SUMMARY, "Inventory policy: summary")
    page.widths = {0: 34, 1: 17, 2: 17, 3: 17, 4: 3} | dict.fromkeys(range(5, WIDTH), 11)
    count = len(result.warnings)
    caution = (
        f" Read the {'warning' if count == 1 else f'{count} warnings'} below." if count else ""
    )
    page.paragraph(Area(3, 0, 1, WIDTH), headline(result) + caution, look.TOTAL, lines=2)

    unit, plans = result.settings.time_unit, plans_of(result)
    costs = {version.capitalize(): plan.cost.to_dict() for version, plan in plans.items()}
    cycles: list[Content] = [plan.t0 for plan in plans.values()]
    bounds: list[Content] = [plan.lower_bound or "none" for plan in plans.values()]
    gaps: list[Content] = ["not proven" if p.gap is None else p.gap for p in plans.values()]
    saving = []
    if result.stochastic:
        unbuffered = detail_of(result.deterministic).cost_without_safety_stock()
        costs[UNBUFFERED] = unbuffered.to_dict()
        cycles, bounds, gaps = [*cycles, cycles[0]], [*bounds, None], [*gaps, None]
        share = 1 - result.stochastic.cost.total / unbuffered.total
        saving = [("Saved by planning for variability", [None, share, None], look.PERCENT)]
    parts = look.cost_table(page, 5, unit, costs)
    row = look.facts(
        page,
        11,
        [
            (f"Warehouse cycle t0, in {plural(unit)}", cycles, look.figures(cycles, 3)[0]),
            ("Proven lower bound", bounds, look.figures([c["total"] for c in costs.values()])[0]),
            ("Gap to the bound", gaps, look.FINE_PERCENT),
            *saving,
        ],
    )
    page.charts.append(Chart("column", f"Cost per {unit}", parts, Area(5, 5, 14, WIDTH - 5)))
    if result.stochastic:
        page.paragraph(Area(row + 1, 0, 1, 4), EXPLANATION, look.NOTE)

    page.put(20, 0, "Warnings", look.SECTION)
    style = look.WARNING if result.warnings else look.PLAIN
    row = look.notes(page, 21, WIDTH, result.warnings or ["None."], style)
    page.put(row + 1, 0, "Settings used", look.SECTION)
    look.facts(page, row + 2, [(label, [value], None) for label, value in _settings_used(result)])
    return page


def _settings_used(result: Result) -> list[tuple[str, Content]]:
    problem, settings, rules = result.problem, result.settings, rules_of(result.settings)
    service = rules.service
    used: list[tuple[str, Content]] = [
        ("Model", settings.model),
        ("Method", rules.method),
        ("Warehouse cycle", rules.cycle),
        ("Warehouse order cost", problem.warehouse_order_cost),
        ("Warehouse lead time", problem.warehouse_lead_time),
        ("Service levels", f"{100 * service.low:g}% to {100 * service.top:g}%"),
        ("Service step", f"{100 * service.step:g}%" if service.step else "any level"),
        ("Max ratio", settings.max_ratio),
    ]
    if rules.method != "exact":
        used += [("Seed", settings.seed), ("Iterations", settings.iterations or "auto")]
    sizes = {"Products": problem.products, "Retailers": problem.retailers, "Items": problem.items}
    return used + [(name, len(records)) for name, records in sizes.items()]
