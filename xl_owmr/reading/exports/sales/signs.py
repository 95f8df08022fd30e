"""What a minus means: a return in a sales report, and a sale in a ledger of stock."""

import numpy as np

from xl_owmr.model.arrays import Bools, Floats
from xl_owmr.model.wording import counted, figure
from xl_owmr.reading.exports.body import Body

_OPTION = "--minus {} (the setting Negative quantities)"
#: Returns are at most this share of the sales. Receipts come near to all of them.
MOST_RETURNED = 0.25


def signed(body: Body, quantity: Floats, returns: Bools, minus: str | None) -> Floats:
    """The quantities with sales above zero. ``returns`` are the rows that say they are such."""
    column, plain = body.served["quantity"].columns[0], quantity[body.kept & ~returns]
    minus = minus or _meaning(body, plain[plain < 0], plain[plain > 0], column)
    if minus == "sales-only":
        body.leave_out((quantity > 0).any(axis=1) & ~returns, "receipts")
    if minus != "returns":
        quantity = -quantity
        body.notes.append("Negative quantities are the sales, so every sign was turned.")
    returns = returns & body.kept
    if returns.any() and not (quantity[returns] < 0).any():
        quantity = np.where(returns[:, None], -quantity, quantity)
        body.notes.append(f"{counted(int(returns.sum()), 'return')} were taken off the sales.")
    return quantity


def _meaning(body: Body, below: Floats, above: Floats, column: int) -> str:
    out, back = -float(below.sum()), float(above.sum())
    if 3 * len(below) <= len(above) or len(below) < 3 or out < 2 * MOST_RETURNED * back:
        return "returns"
    if back > MOST_RETURNED * out:
        raise body.refusal(
            f"The negative quantities add up to {figure(out)}, and the others to {figure(back)}. "
            f"If the negative ones are the sales and the others receipts, use "
            f"{_OPTION.format('sales-only')}. If they are returns, use --minus returns.",
            column,
        )
    if back:
        body.warn(
            "Most quantities are negative, so those were taken as the sales, and the others as "
            f"returns. If the others are receipts, use {_OPTION.format('sales-only')}.",
            column,
        )
    return "sales"
