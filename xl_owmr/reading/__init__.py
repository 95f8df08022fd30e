"""Cells into a problem, a ledger of sales or a count of stock."""
