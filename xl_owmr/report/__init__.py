"""The pages that we write, for a file and a live workbook alike."""
