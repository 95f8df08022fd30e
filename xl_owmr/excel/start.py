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
        "Each day, click Morning",
        "It reads the exports named under Sales files and Stock file on Settings. Attention says "
        "what needs you, and Orders what to buy and transfer. With no exports, click Orders, and "
        "type the stock on the sheet that it adds.",
    ),
    (
        "Click Send",
        "First type a Final quantity wherever you know better. Send writes a file for each "
        "supplier and one of transfers, records them on Open orders, and saves this workbook.",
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
    "Without Excel or macros,  owmr solve  and  owmr morning  on this file write the same sheets.",
)
BUTTONS = ("Morning", "Orders", "Send", "Solve", "Check inputs")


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
    sheet.fit_to_pages(1, 1)
    sheet.set_column(0, 0, 3)
    sheet.set_column(1, 1, 96)
    sheet.write_string(1, 1, "One warehouse, N retailers", title)
    sheet.write_string(
        2, 1, "How often to order, how much stock to hold, and what to order today.", small
    )
    for n, caption in enumerate(BUTTONS):
        macro = "Owmr" + caption.title().replace(" ", "")
        size = {"width": 122, "height": 36, "x_offset": 136 * n}
        sheet.insert_button(4, 1, {"caption": caption, "macro": macro, **size})
    for n, (heading, words) in enumerate(STEPS):
        sheet.write_string(7 + 2 * n, 1, f"{n + 1}. {heading}", step)
        sheet.write_string(8 + 2 * n, 1, words, text)
        sheet.set_row(8 + 2 * n, 52 if len(words) > 190 else 38)
    sheet.write_string(below := 8 + 2 * len(STEPS), 1, "If a button does nothing", step)
    for row, words in enumerate(TROUBLE, below + 1):
        sheet.write_string(row, 1, words, small)
        sheet.set_row(row, 33 if len(words) > 96 else 18)
