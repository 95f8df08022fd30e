"""What a file and a live workbook have in common: cells to read, and pages to draw."""
