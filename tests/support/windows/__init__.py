"""Excel for Windows as xlwings meets it. Everything above COM is the real code."""
