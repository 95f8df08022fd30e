"""The planner's round with no workbook in it: history, forecasts, orders and backtests."""
