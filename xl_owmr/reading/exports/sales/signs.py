"""What a minus means: a return in a sales report, and a sale in a ledger of stock."""

import numpy as np

from xl_owmr.model.arrays import Bools, Floats
from xl_owmr.model.wording import counted, figure
from xl_owmr.reading.exports.table import ExportTable

_OPTION = "--minus {} (the setting Negative quantities)"
#: Returns are at most this share of the sales. Receipts come near to all of them.
MOST_RETURNED = 0.25


def signed(
    table: ExportTable, quantity: Floats, returns: Bools, minus: str | None
) -> tuple[ExportTable, Floats]:
    """The quantities with sales above zero. ``returns`` are the rows that say they are such."""
    if minus is None:
        table, minus = _meaning(table, quantity[table.kept & ~returns])
    if minus == "sales-only":
        table = table.without((quantity > 0).any(axis=1) & ~returns, "receipts")
    if minus != "returns":
        quantity = -quantity
        table = table.noting("Negative quantities are the sales, so every sign was turned.")
    returns = returns & table.kept
    if returns.any() and not (quantity[returns] < 0).any():
        quantity = np.where(returns[:, None], -quantity, quantity)
        table = table.noting(f"{counted(int(returns.sum()), 'return')} were taken off the sales.")
    return table, quantity


def _meaning(table: ExportTable, plain: Floats) -> tuple[ExportTable, str]:
    below, above, column = plain[plain < 0], plain[plain > 0], table.roles["quantity"].column
    out, back = -float(below.sum()), float(above.sum())
    if 3 * len(below) <= len(above) or len(below) < 3 or out < 2 * MOST_RETURNED * back:
        return table, "returns"
    if back > MOST_RETURNED * out:
        raise table.refusal(
            f"The negative quantities add up to {figure(out)}, and the others to {figure(back)}. "
            f"If the negative ones are the sales and the others receipts, use "
            f"{_OPTION.format('sales-only')}. If they are returns, use --minus returns.",
            column,
        )
    text = (
        "Most quantities are negative, so those were taken as the sales, and the others as "
        f"returns. If the others are receipts, use {_OPTION.format('sales-only')}."
    )
    return table.warning(text, column) if back else table, "sales"
