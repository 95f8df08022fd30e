"""The Events sheet, ready to fill, and the sheet of what has been learnt of events."""

from collections.abc import Sequence
from dataclasses import replace

from xl_owmr.cells.page import Content, Page, day_number
from xl_owmr.forecasting.effects import Effect
from xl_owmr.layout.events import EFFECT_HEADERS, EFFECTS, EVENTS
from xl_owmr.model.records import Event
from xl_owmr.planning.given_events import MOST_CHANGE
from xl_owmr.report import look
from xl_owmr.report.parameters import table_page

CHANGE = "+0%;-0%;0%"
_ABOUT = (
    "An event with no Change of its own takes the row of its product, or else the row with none. "
    "A row with a retailer scales that, as it differs from the row with none. A discount "
    "multiplies the sales by (1 − discount) to the power of minus the price elasticity. Error is "
    "how far sales that an event doubles may be off, beyond their usual error."
)


def events_page(events: Sequence[Event] = ()) -> Page:
    """The Events sheet with these rows."""
    columns: dict[str, list[Content]] = {
        key: [getattr(event, key) for event in events]
        for key in ("name", "product", "retailer", "change", "discount")
    }
    columns |= {key: [day_number(getattr(e, key)) for e in events] for key in ("start", "end")}
    page = table_page(EVENTS, columns, "")
    places = {field.key: at for at, field in enumerate(EVENTS.fields)}
    styles = {
        places["change"]: look.INPUT.showing(CHANGE),
        places["discount"]: look.INPUT.showing("0%"),
        places["learnt"]: replace(look.VALUE, number="@", colour="808080"),
    }
    page.column_styles |= styles
    page.widths[0] = max(page.width(0), 24)
    page.blocks = [
        replace(block, style=styles.get(block.area.column, block.style))
        if block.area.row
        else block
        for block in page.blocks
    ]
    text = "Type a change such as +50%, or -100% for a closure."
    page.validations = [
        replace(rule, message=text, limits=(-1, MOST_CHANGE))
        if rule.area.column == places["change"]
        else rule
        for rule in page.validations
    ]
    return page


def effects_page(effects: Sequence[Effect]) -> Page:
    """What the sales have shown. Orders read it for the events that are typed later."""
    page = look.result_page(EFFECTS, "What the sales show of events")
    page.widths = dict.fromkeys(range(len(EFFECT_HEADERS)), 16)
    columns = {text: [effect[n] for effect in effects] for n, text in enumerate(EFFECT_HEADERS)}
    columns[EFFECT_HEADERS[0]] = [effect.event or "(any discount)" for effect in effects]
    numbers = "@", "@", "@", CHANGE, "0%", look.WHOLE, "0.0"
    look.plain_table(page, 4, columns, dict(zip(EFFECT_HEADERS, numbers, strict=True)))
    look.notes(page, 2, len(EFFECT_HEADERS), [_ABOUT])
    return page
