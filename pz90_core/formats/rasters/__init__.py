"""Rasters in any CRS, and GDAL's warper."""
