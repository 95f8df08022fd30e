"""Sales exports as systems write them, read into a ledger of items by period."""
