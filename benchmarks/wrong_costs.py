"""How far the coffee chain's plan moves when one kind of cost is wrong by half.

Each plan is made with the wrong costs, and then priced with the right ones. Nothing is timed.
"""

from dataclasses import replace
from pathlib import Path

from timing import header, row

from xl_owmr import Plan, Problem, cost, read_workbook, solve

EXAMPLE = Path(__file__).parent.parent / "examples/coffee_chain.xlsx"
KINDS = {
    "Order costs": "order_cost",
    "Holding costs": "holding_cost",
    "Shortage costs": "shortage_cost",
}
FACTORS = {"half too low": 0.5, "half too high": 1.5}


def scaled(problem: Problem, kind: str, factor: float) -> Problem:
    """The problem with every cost of this kind, at the warehouse and the retailers, scaled."""

    def changes(record: object, names: tuple[str, ...]) -> dict[str, float]:
        return {name: getattr(record, name) * factor for name in names if name.endswith(kind)}

    records = {
        part: [
            record._replace(**changes(record, record._fields)) for record in getattr(problem, part)
        ]
        for part in ("products", "retailers", "items")
    }
    return replace(problem, **records, **changes(problem, ("warehouse_order_cost",)))


def traits(plan: Plan) -> list[float]:
    """The warehouse's cycle, the retailers' mean cycle, all safety stock, and the cost."""
    found = plan.to_dict()
    cycles = [retailer["cycle"] for retailer in found["retailers"]]
    safety = sum(point["safety_stock"] for point in found["items"] + found["products"])
    return [plan.t0, sum(cycles) / len(cycles), safety, plan.cost.total]


def main() -> None:
    book = read_workbook(EXAMPLE)
    right = traits(solve(book.problem, book.settings).stochastic)
    header("If you enter", "Warehouse's cycle", "Shops' cycles", "Safety stock", "True cost")
    for label, kind in KINDS.items():
        for words, factor in FACTORS.items():
            policy = solve(scaled(book.problem, kind, factor), book.settings).stochastic.policy
            wrong = traits(cost(book.problem, policy, book.settings))
            *moves, excess = (a / b - 1 for a, b in zip(wrong, right, strict=True))
            cells = [*(f"{move:+z.0%}" for move in moves), f"{excess:+.1%}"]
            row(f"{label} {words}", *(cell.replace("-", "−") for cell in cells))


if __name__ == "__main__":
    main()
