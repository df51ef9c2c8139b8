"""Running PROJ's operations on arrays of points."""
