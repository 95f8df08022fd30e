"""What we wrote, read back with whatever the planner has typed over it."""
