"""The charts and the table of service that show a replay."""

from collections.abc import Mapping, Sequence

from xl_owmr.cells.grid import Area
from xl_owmr.cells.page import Chart, Content, Page
from xl_owmr.report import look
from xl_owmr.report.plan import AT_WAREHOUSE
from xl_owmr.report.summary import plural
from xl_owmr.simulate.simulation import Replayed


class ChartData:
    """The numbers behind a page's charts, in tables side by side."""

    def __init__(self, page: Page, row: int, column: int) -> None:
        self.page, self._row, self._column = page, row, column
        page.put(row - 1, column, "The numbers in the charts", look.NOTE)

    def add(self, columns: Mapping[str, Sequence[Content]]) -> Area:
        """Write the next table."""
        area = look.table(self.page, self._row, dict(columns), column=self._column)
        self._column += area.width + 1
        return area


def stock_charts(data: ChartData, done: Replayed, unit: str, places: Sequence[Area]) -> None:
    """Chart one item's stock at its retailer, and its product's at the warehouse."""
    item = done.replay.problem.items[done.replay.traced]
    levels = {"retailer": item.retailer, "warehouse": "the warehouse"}
    for (level, where), place in zip(levels.items(), places, strict=True):
        times, stock = done.replay.traces[level].round(9).tolist()
        table = data.add({"Time": times, f"At the {level}": stock})
        title = f"Stock of {item.product} at {where}"
        data.page.charts.append(
            Chart("scatter", title, table, place, plural(unit).capitalize(), "Net stock")
        )


def service_table(page: Page, row: int, done: Replayed) -> None:
    """Promised against achieved service, for each item and for the warehouse."""
    problem, policy, items = done.replay.problem, done.plan.policy, done.item_columns()
    products, at_warehouse = [product.name for product in problem.products], done.replay.products
    columns: dict[str, Sequence[Content]] = {
        "Product": [*items["product"], *products],
        "Retailer": [*items["retailer"], *[AT_WAREHOUSE] * len(products)],
        "Promised service": [
            *items["promised"],
            *(policy.warehouse_service or (None,) * len(products)),
        ],
        "Achieved service": [*items["service"], *at_warehouse.service.tolist()],
        "Promised fill rate": [*items["promised_fill_rate"], *[None] * len(products)],
        "Fill rate": [*items["fill_rate"], *at_warehouse.fill_rate.tolist()],
        "Cycles seen": [*done.replay.items.cycles.tolist(), *at_warehouse.cycles.tolist()],
    }
    page.put(row, 0, "Service", look.SECTION)
    formats = dict.fromkeys(list(columns)[2:4], look.PERCENT) | {"Cycles seen": look.WHOLE}
    formats |= dict.fromkeys(list(columns)[4:6], "0.00%")
    end = look.table(page, row + 1, columns, formats).last[0]
    page.repeated = range(row + 1, row + 2)
    page.printed = Area(0, 0, end + 1, page.charts[-1].place.last[1] + 1)
