"""From a ledger of sales to estimates, and from those to the parameter sheets."""
