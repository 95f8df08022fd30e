"""Two checks on a plan: the thesis's Monte Carlo, and a replay that moves the stock itself."""
