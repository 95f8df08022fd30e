"""One day's orders, from that day's stock."""

from xl_owmr.model.problem import Problem


def point_names(problem: Problem) -> list[tuple[str, str | None]]:
    """The product and the retailer of each point. The warehouse's have no retailer."""
    return [*(item[:2] for item in problem.items), *((p.name, None) for p in problem.products)]
