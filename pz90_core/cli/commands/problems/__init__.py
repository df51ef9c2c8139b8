"""Geodetic problems."""
