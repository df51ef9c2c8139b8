"""The way from one CRS to another, and what follows directly from it."""
