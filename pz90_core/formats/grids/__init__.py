"""Grids in latitude and longitude, a module for each format."""
