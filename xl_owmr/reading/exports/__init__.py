"""What exports of sales and of stock have in common: their files, headings and rows."""
