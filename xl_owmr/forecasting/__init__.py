"""From sales to coming demand and its errors: numbers only."""
