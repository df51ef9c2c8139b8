"""The gravity field at points and on grids."""
