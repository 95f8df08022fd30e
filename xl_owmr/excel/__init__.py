"""The Excel side: macros, worksheet functions, the open workbook, and setting it all up.

Saved workbooks call `macros.run` and the names in `functions`, so those must stay as they are.
"""
