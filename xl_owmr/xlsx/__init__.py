"""Workbook files. Only our own parts of the zip are replaced, so a user's file loses nothing."""
