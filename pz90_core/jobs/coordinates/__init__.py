"""Catalogues, geometries and rasters, from one CRS or epoch to another."""
