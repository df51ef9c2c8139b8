"""Coordinates and epochs."""
