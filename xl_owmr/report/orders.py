"""The Orders sheet: a plain table with a row for each line, and the sum that leads to it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from xl_owmr.cells.grid import Area
from xl_owmr.cells.links import Link
from xl_owmr.cells.page import Content, Validation, day_number
from xl_owmr.layout import orders as words
from xl_owmr.layout import results
from xl_owmr.model.arrays import Floats, where
from xl_owmr.model.problem import LARGEST
from xl_owmr.model.wording import counted, spelt, units
from xl_owmr.ordering.due import turns_on
from xl_owmr.ordering.minimums import Minimum
from xl_owmr.ordering.orders import Orders, Place
from xl_owmr.planning.record import SentLine
from xl_owmr.reading.saved.orders import Typed
from xl_owmr.report import look
from xl_owmr.report.csv_lines import cells

_HEADER_ROW, _TEXT_WIDTH = 4, 9
_RUSH, _LEFT, _VALUE, _LOST = "Rush", "Warehouse left", "Value", "− Lost meanwhile"
_SUM = "Expected sales", _LOST, "+ Safety margin", "= Order up to"
_HINTS = {
    words.ACTION: "Buy: from a supplier to the warehouse. Send: from the warehouse to a retailer.",
    words.SUGGESTED: "Order up to less Position, rounded up to whole packs. The Note says if a "
    "minimum or a short warehouse changed that.",
    words.FINAL: "Your own quantity, in units. Empty means Suggested, and 0 means none. Run again "
    "to see what it does to the other lines.",
    _RUSH: "The part of this line that the warehouse lacks, and must get from its supplier now.",
    _LEFT: "What the warehouse has of the product once today's lines have left.",
    _SUM[0]: "Until the next order arrives. At the warehouse: the retailers' orders until then, "
    "with those on this sheet.",
    _LOST: "The sales that an empty shelf will lose before this order arrives.",
    _SUM[2]: "The safety stock less half a pack, which rounding up puts back. At the warehouse it "
    "may be below 0, where stock is of more use at the retailers.",
    "+ On order": "Only what comes before the next order could.",
}
_MINIMUMS = {
    Minimum.RAISED_TO_MIN_ORDER: "{} needed, raised to the Min order",
    Minimum.WAITS_FOR_MIN_ORDER: "{} needed, waits for the Min order",
    Minimum.RAISED_TO_MIN_VALUE: "{} needed, raised for the supplier's minimum",
    Minimum.WAITS_FOR_MIN_VALUE: "{} needed, waits for the supplier's minimum",
}


def orders_findings(orders: Orders) -> str:
    """What there is to do, in a few sentences."""
    wanted, said = orders.quantity > 0, []
    if bought := int(np.count_nonzero(wanted & ~orders.shipped)):
        value = np.nansum(orders.value[~orders.shipped])
        said.append(f"Buy {counted(bought, 'product')}{f' for {value:,.2f}' if value else ''}.")
    if sent := orders.point[wanted & orders.shipped].tolist():
        retailers = len({orders.names[point][1] for point in sent})
        said.append(f"Send {counted(len(sent), 'line')} to {counted(retailers, 'retailer')}.")
    if not said:
        said.append("Nothing that is due needs an order." if len(wanted) else "No order is due.")
    if short := int(np.count_nonzero(orders.by_product(orders.expedite) > 0)):
        said.append(f"Rush {counted(short, 'product')} to the warehouse.")
    if empty := sum(finding.kind == "runs_out" for finding in orders.attention):
        said.append(f"{counted(empty, 'item')} will run out: see Attention.")
    if unknown := int(np.count_nonzero(np.isnan(orders.stock.on_hand))):
        said.append(f"The stock of {counted(unknown, 'item')} is not given.")
    if (orders.suggested[orders.rule.pack[orders.point] == 0] % 1 > 0).any():
        said.append("Without a Pack size, quantities are not rounded.")
    if orders.clock:
        said.append(f"The next orders are due on {spelt(orders.clock.day(orders.next_due))}.")
    return " ".join(said)


def orders_title(orders: Orders) -> str:
    """The days that the orders are for."""
    first, end = (orders.clock.day(time) if orders.clock else orders.day for time in orders.span)
    if (end - first).days <= 1:
        return f"Orders for {spelt(orders.day)}"
    return f"Orders for {spelt(first)} to {spelt(end - timedelta(1))}"


def line_notes(orders: Orders) -> list[str | None]:
    """By line: why its suggestion is not just what its sum says, or that it is not due."""
    notes: list[str | None] = [None if due else "not due" for due in orders.due.tolist()]
    waits = orders.rule.evaluation.rules.warehouse_waits
    why = "the warehouse cannot spare that" if waits else "the rest is not worth rushing"
    for line in where(orders.shipped & (orders.suggested < orders.needed)):
        notes[line] = f"{units(orders.needed[line])} needed, {why}"
    for line in where(orders.minimum > 0):
        notes[line] = _MINIMUMS[Minimum(orders.minimum[line])].format(units(orders.needed[line]))
    return notes


class OrdersPage:
    """Lays the page out, and knows each place's row.

    The lines with a quantity come first. The places that are ``noted`` elsewhere, have been typed
    on or sent, or whose stock is unknown get a row even if they are not due.
    """

    def __init__(
        self,
        orders: Orders,
        name: str,
        typed: Mapping[Place, Typed],
        sent: Mapping[Place, SentLine],
        noted: Iterable[Place],
    ) -> None:
        self._orders, self._typed, self._sent, self._name = orders, typed, sent, name
        numbers = {place: n for n, place in enumerate(orders.names)}
        more = [numbers.get(place, -1) for place in (*noted, *typed, *sent)]
        more += where(np.isnan(orders.stock.on_hand))
        others = np.setdiff1d(np.array(more, np.intp), np.append(orders.point, -1))
        self._others = len(others)
        busy = (orders.quantity > 0) | (orders.suggested > 0)
        busy |= np.isin(orders.point, [numbers[place] for place in sent])
        self._order = np.argsort(np.append(~busy, np.ones(len(others), bool)), kind="stable")
        self._point = np.append(orders.point, others)[self._order]
        self._places = [orders.names[point] for point in self._point.tolist()]
        self._rows = {place: n for n, place in enumerate(self._places, _HEADER_ROW + 1)}
        self._columns = self._names() | self._decision() | self._dates() | self._steps()
        self.page = look.result_page(results.ORDERS, orders_title(orders))
        self._draw()

    def link(self, place: Place) -> Link | None:
        """To the Final of a place, however the table is sorted."""
        if place not in self._rows:
            return None
        at = list(self._columns).index
        keys = {at(words.PRODUCT): place[0], at(words.RETAILER): place[1] or ""}
        table = Area(_HEADER_ROW + 1, 0, len(self._rows), len(self._columns))
        return Link(self._name, self._rows[place], at(words.FINAL), table, keys)

    def _draw(self) -> None:
        page, columns, at = self.page, self._columns, list(self._columns).index
        number = look.figures(cells(self._orders.level), least=1)[0]
        formats = dict.fromkeys((words.ARRIVES, words.DUE, "Next order"), look.DAY_AND_DATE)
        formats |= {words.FINAL: "General", words.REASON: "@", _VALUE: "#,##0.00"}
        for header in columns.keys() - formats.keys():
            figures = np.array([v for v in columns[header] if isinstance(v, float)])
            # Figures that add up show the same decimals, unless a column has only whole numbers.
            formats[header] = number if (figures % 1).any() else look.WHOLE
        page.widths = dict.fromkeys(range(len(columns)), 9.0) | {at(words.REASON): 20}
        inputs = words.FINAL, words.REASON
        table = look.plain_table(page, _HEADER_ROW, columns, formats, inputs, at(words.PRODUCT) + 1)
        page.widths[at(words.SENT_AS)] = 17
        page.put(2, 0, words.DATE, replace(look.TOTAL, align="left"))
        day = replace(look.TOTAL, number=look.DATE, align="left")
        page.put(2, 1, day_number(self._orders.day), day)
        page.paragraph(Area(2, 2, 1, _TEXT_WIDTH - 2), orders_findings(self._orders), look.TOTAL)
        page.heights[3] = 6
        page.hints = {(_HEADER_ROW, at(name)): _HINTS[name] for name in _HINTS if name in columns}
        if self._places:
            finals = Area(_HEADER_ROW + 1, at(words.FINAL), len(self._places))
            text = "Type a number of units, 0 or more."
            page.validations.append(Validation(finals, text, limits=(0, LARGEST)))
        page.printed = Area(0, 0, table.last[0] + 1, at(_LEFT) + 1)

    def _by_line(self, values: Floats, otherwise: float = np.nan) -> list[Content]:
        return cells(np.append(values, np.full(self._others, otherwise))[self._order])

    def _names(self) -> dict[str, Sequence[Content | date]]:
        products = {p.name: p for p in self._orders.rule.evaluation.problem.products}
        places = self._places
        columns: dict[str, Sequence[Content | date]] = {
            words.ACTION: [words.SEND if retailer else words.BUY for _, retailer in places],
            words.SUPPLIER: [None if shop else products[name].supplier for name, shop in places],
            words.RETAILER: [retailer for _, retailer in places],
            words.PRODUCT: [product for product, _ in places],
        }
        if any(product.description for product in products.values()):
            columns["Description"] = [products[name].description for name, _ in places]
        return columns

    def _decision(self) -> dict[str, Sequence[Content | date]]:
        orders, nothing = self._orders, Typed(None, None)
        typed = [self._typed.get(place, nothing) for place in self._places]
        left = orders.stock.net[orders.rule.evaluation.products] - orders.by_product(
            orders.quantity
        )
        product = np.append(orders.rule.data.product, np.arange(len(left)))[self._point]
        columns: dict[str, Sequence[Content | date]] = {
            words.SUGGESTED: self._by_line(np.nan_to_num(orders.suggested), 0),
            words.FINAL: [each.final for each in typed],
            words.REASON: [each.reason for each in typed],
            "Note": self._notes(),
            words.SENT_AS: [self._sent[p].order if p in self._sent else None for p in self._places],
            words.ARRIVES: [None] * len(typed),  # This holds its place until `_dates`.
            _VALUE: self._by_line(orders.value),
            _RUSH: self._by_line(np.where(orders.expedite > 0, orders.expedite, np.nan)),
            _LEFT: cells(left[product].clip(0)),
            "Packs": self._by_line(orders.packs),
        }
        unused = {name for name in (_VALUE, _RUSH) if not any(columns[name])}
        return {name: values for name, values in columns.items() if name not in unused}

    def _notes(self) -> list[Content]:
        orders = self._orders
        notes: list[Content] = list(line_notes(orders))
        notes += ["not due; a Final orders it now"] * self._others
        notes = [notes[n] for n in self._order.tolist()]
        for n in where(np.isnan(orders.stock.on_hand[self._point])):
            notes[n] = "the stock is not given"
        for place, sent in self._sent.items():
            notes[self._rows[place] - _HEADER_ROW - 1] = f"{units(sent.quantity)} sent"
        return notes

    def _dates(self) -> dict[str, Sequence[Content | date]]:
        """A row that is not due has the dates of an order that is placed today."""
        orders, diary, clock = self._orders, self._orders.rule.diary, self._orders.clock
        if not clock:
            return {}
        turns, due = turns_on(diary, clock.span(orders.day))
        turns, due = turns[self._point], due[self._point].tolist()
        following = clock.days_at(turns.following).tolist()
        return {
            words.ARRIVES: diary.arrival_days(turns.arrives).tolist(),
            words.DUE: clock.days_at(turns.placed).tolist(),
            "Next order": [
                day if is_due else None for day, is_due in zip(following, due, strict=True)
            ],
        }

    def _steps(self) -> dict[str, Sequence[Content | date]]:
        orders, point = self._orders, self._point
        figures = orders.expected, orders.missed.round(6), orders.buffer, orders.level
        pack = orders.rule.pack[point]
        columns: dict[str, Sequence[Content | date]] = {
            **dict(zip(_SUM, map(self._by_line, figures), strict=True)),
            words.ON_HAND: cells(orders.stock.on_hand[point]),
            "+ On order": self._by_line(orders.on_order),
            words.BACKORDERS: cells(orders.stock.backorders[point]),
            "= Position": self._by_line(orders.position),
            "Pack size": cells(np.where(pack > 0, pack, np.nan)),
            words.LAST_FINAL: [t and t.final for t in map(self._typed.get, self._places)],
        }
        return {name: values for name, values in columns.items() if name != _LOST or any(values)}
