"""The order rule, in numbers only. Today's orders and the backtest both run it."""
