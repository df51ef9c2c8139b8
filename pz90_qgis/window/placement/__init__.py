"""Putting a layer with no CRS, or a wrong one, in its place."""
