"""Cells to a problem (`reading`), and results to pages (`report`), by one `layout`."""
