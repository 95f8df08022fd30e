"""The thesis's Example 1 (its Tables 3 and 4), which the template and the self-test use."""

from xl_owmr.model.problem import Item, Problem, Product, Retailer


def example_1() -> Problem:
    """Three retailers and two products, with a coefficient of variation of 0.1."""
    rows = [
        # product, retailer, d, k, h, λ
        ("P1", "M1", 2211, 953, 0.968, 5),
        ("P1", "M2", 1222, 746, 0.891, 4),
        ("P1", "M3", 1934, 2538, 0.198, 7),
        ("P2", "M1", 1623, 2396, 0.957, 5),
        ("P2", "M2", 1493, 2866, 0.459, 2),
        ("P2", "M3", 540, 2706, 0.596, 6),
    ]
    return Problem(
        products=[Product(name, 0.087, 8 * 0.087) for name in ("P1", "P2")],
        retailers=[Retailer("M1", 474), Retailer("M2", 333), Retailer("M3", 12)],
        items=[Item(i, j, d, k, h, d / 10, factor * h) for i, j, d, k, h, factor in rows],
        warehouse_order_cost=459,
    )
