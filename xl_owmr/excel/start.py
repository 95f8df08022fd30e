"""The template's Start sheet. It has buttons, so XlsxWriter draws it and not a `Page`."""

from typing import Any

from xl_owmr.report.look import NAVY

STEPS = (
    (
        "Fill in the yellow cells",
        "Settings, Products, Retailers and Items hold a small example: type or paste over it. "
        "Use one time unit throughout, and a row in Items for each product at each retailer.",
    ),
    (
        "Click Solve",
        "Summary gives the cost and how close to the best it is. Plan gives, for each item, how "
        "often to order and how much safety stock to hold.",
    ),
    (
        "Click Orders",
        "The first click adds a Stock sheet. Fill it in and click again: Orders lists what each "
        "retailer and the warehouse should order today.",
    ),
    (
        "Ask what if",
        "Overtype a yellow cell on Policy, or any parameter, and the cost follows at once. "
        "In any cell, =OWMR_COST() gives it too.",
    ),
)
TROUBLE = (
    "The first time, close Excel and run  owmr setup  in a terminal.  owmr doctor  names "
    "anything that is missing.",
    "If Excel says that macros are blocked: close this file, right-click it, choose Properties "
    "and tick Unblock. A file made with  owmr new  is never blocked.",
    "Without Excel or macros,  owmr solve  on this file writes the same results.",
)
BUTTONS = {"Solve": "OwmrSolve", "Orders": "OwmrOrders", "Check inputs": "OwmrCheckInputs"}


def draw_start(book: Any, sheet: Any) -> None:
    """Draw the sheet in an XlsxWriter workbook."""
    text = book.add_format({"text_wrap": True, "valign": "top"})
    small = book.add_format({"text_wrap": True, "valign": "top", "font_color": "#595959"})
    step, title = (
        book.add_format({"bold": True, "font_color": f"#{NAVY}", "font_size": size})
        for size in (13, 20)
    )
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.set_column(0, 0, 3)
    sheet.set_column(1, 1, 96)
    sheet.write_string(1, 1, "One warehouse, N retailers", title)
    sheet.write_string(
        2, 1, "How often to order each product, and how much safety stock to hold.", small
    )
    for n, (caption, macro) in enumerate(BUTTONS.items()):
        size = {"width": 140, "height": 36, "x_offset": 156 * n}
        sheet.insert_button(4, 1, {"caption": caption, "macro": macro, **size})
    for n, (heading, words) in enumerate(STEPS):
        sheet.write_string(7 + 2 * n, 1, f"{n + 1}. {heading}", step)
        sheet.write_string(8 + 2 * n, 1, words, text)
        sheet.set_row(8 + 2 * n, 40)
    sheet.write_string(below := 8 + 2 * len(STEPS), 1, "If a button does nothing", step)
    for row, words in enumerate(TROUBLE, below + 1):
        sheet.write_string(row, 1, words, small)
        sheet.set_row(row, 33 if len(words) > 96 else 18)
