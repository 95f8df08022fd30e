"""The mathematics: problems, policies and what they cost. Numbers only."""
