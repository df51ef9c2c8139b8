"""A float32 GeoTIFF on the cells of another raster, written window by window through GDAL or rasterio."""

from __future__ import annotations

import errno
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...base.arrays import Floats
from .geotiff import NODATA
from .reader import Raster, Window, gdal_or_none, open_raster, quiet, rasterio_module

TILE = 256
_OPTIONS = {"COMPRESS": "DEFLATE", "PREDICTOR": "3", "TILED": "YES", "BIGTIFF": "IF_SAFER"}
Blocks = Iterable[tuple[Window, Floats]]


def write_like(raster: Raster, path: Path, crs: str, metadata: Mapping[str, str], blocks: Blocks) -> None:
    """NaN is no data. A failure to write is an OSError."""
    gdal = gdal_or_none()
    stored = ((window, np.where(np.isfinite(values), values, NODATA).astype(np.float32)) for window, values in blocks)
    if gdal is None:
        _through_rasterio(raster, path, crs, metadata, stored)
    else:
        with quiet(gdal):
            _through_gdal(gdal, raster, path, crs, metadata, stored)
    # Both libraries can let a write to a full disk pass when they close the file.
    with open_raster(path) as written:
        written.read((written.columns - 1, written.rows - 1, 1, 1))


def _through_gdal(gdal: Any, raster: Raster, path: Path, crs: str, metadata: Mapping[str, str], blocks: Blocks) -> None:
    options = [f"{key}={value}" for key, value in _OPTIONS.items()]
    file = band = None
    try:
        gdal.ErrorReset()
        file = gdal.GetDriverByName("GTiff").Create(
            str(path), raster.columns, raster.rows, 1, gdal.GDT_Float32, options
        )
        if file is None:
            raise RuntimeError(gdal.GetLastErrorMsg())
        file.SetGeoTransform(raster.transform)
        file.SetProjection(crs)
        file.SetMetadata(dict(metadata))
        band = file.GetRasterBand(1)
        band.SetNoDataValue(NODATA)
        for window, values in blocks:
            if band.WriteArray(values, *window[:2]) or band.FlushCache():
                raise RuntimeError(gdal.GetLastErrorMsg())
    except RuntimeError as error:
        raise OSError(errno.EIO, str(error)) from error
    finally:
        del band, file  # closes it, also while a traceback is alive


def _through_rasterio(raster: Raster, path: Path, crs: str, metadata: Mapping[str, str], blocks: Blocks) -> None:
    rasterio = rasterio_module()
    layout = {"width": raster.columns, "height": raster.rows, "count": 1, "dtype": "float32", "nodata": NODATA}
    place = {"crs": crs, "transform": rasterio.Affine.from_gdal(*raster.transform)}
    with rasterio.open(path, "w", driver="GTiff", **layout, **place, **_OPTIONS) as file:
        file.update_tags(**metadata)
        for window, values in blocks:
            file.write(values, 1, window=rasterio.windows.Window(*window))
