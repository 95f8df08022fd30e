"""Stock exports as systems write them, read into the count at each stocking point."""
