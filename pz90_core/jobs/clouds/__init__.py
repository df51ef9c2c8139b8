"""Point clouds from one CRS and kind of height to another."""
