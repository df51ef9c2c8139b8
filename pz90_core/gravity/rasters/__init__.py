"""Lattices for the field, and the grids that hold it."""
