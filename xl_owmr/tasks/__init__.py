"""What a command or a button does to a workbook, whether it is a file or open in Excel."""
