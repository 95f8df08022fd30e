"""What the tests share. Nothing here uses the engine's own arithmetic or file code."""
