"""The order rule, in numbers only. `owmr orders` and the backtest both run it."""
