"""GDAL's warper, through GDAL itself or through rasterio, driven by a given pipeline."""

from __future__ import annotations

import errno
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional

import numpy as np

from ...base.feedback import Feedback
from ...base.messages import tr
from .reader import Raster, gdal_or_none, open_raster, quiet, rasterio_module

NEAREST = "nearest"
RESAMPLINGS = (NEAREST, "bilinear", "cubic")
_OPTIONS = {"COMPRESS": "DEFLATE", "TILED": "YES", "BIGTIFF": "IF_SAFER"}
_TOLERANCE = 0.001  # of a cell; GDAL's own eighth would be a metre on a coarse scan
_CELLS_AT_ONCE = 4_000_000
_Corners = tuple[Optional[float], bool]  # their no-data value, and whether an alpha band hides them


@dataclass(frozen=True)
class Warp:
    """`pipeline` takes and gives the axis order of the two CRSs' own definitions. `transform` is GDAL's."""

    source_crs: str
    target_crs: str
    pipeline: str
    transform: tuple[float, ...]
    columns: int
    rows: int
    resampling: str
    metadata: Mapping[str, str]


def warp(source: Path, path: Path, job: Warp, feedback: Feedback) -> None:
    """Write a GeoTIFF. Without a no-data value, empty corners are NaN, a spare index of the palette, or transparent."""
    gdal = gdal_or_none()
    with open_raster(source) as raster:
        nodata = raster.nodata
        raster.read((0, 0, 1, 1))  # refuses a damaged file
        is_float = raster.read_stored((0, 0, 1, 1)).dtype.kind == "f"
        if nodata is None and (is_float or raster.has_palette):
            nodata = math.nan if is_float else _spare_index(raster, feedback)
        # QGIS draws a palette with an alpha band as two colour bands.
        corners = nodata, nodata is None and not raster.has_palette
    if gdal is None:
        _through_rasterio(source, path, job, corners, feedback)
    else:
        with quiet(gdal):
            _through_gdal(gdal, source, path, job, corners, feedback)
    with open_raster(path) as written:  # a write to a full disk can pass unseen
        written.read((written.columns - 1, written.rows - 1, 1, 1))


def _spare_index(raster: Raster, feedback: Feedback) -> int | None:
    is_used, rows = np.zeros(256, dtype=bool), max(_CELLS_AT_ONCE // raster.columns, 1)
    for top in range(0, raster.rows, rows):
        feedback.check()
        indices = raster.read((0, top, raster.columns, min(rows, raster.rows - top)))
        is_used[indices[indices < len(is_used)].astype(int)] = True
    if is_used.all():
        feedback.warn(tr("The palette has no spare colour, so the empty corners take its first one."))
        return None
    return int(np.flatnonzero(~is_used)[-1])


def _through_gdal(gdal: Any, source: Path, path: Path, job: Warp, corners: _Corners, feedback: Feedback) -> None:
    def go_on(fraction: float, *_: object) -> bool:
        feedback.show_progress(fraction)
        return not feedback.is_cancelled()

    west, step, _, north, _, down = job.transform
    given = file = None
    try:
        given = gdal.Open(str(source))
        gdal.ErrorReset()
        file = gdal.Warp(
            str(path),
            given,
            format="GTiff",
            srcSRS=job.source_crs,
            dstSRS=job.target_crs,
            coordinateOperation=job.pipeline,
            outputBounds=(west, north + down * job.rows, west + step * job.columns, north),
            width=job.columns,
            height=job.rows,
            resampleAlg="near" if job.resampling == NEAREST else job.resampling,
            errorThreshold=_TOLERANCE,
            dstNodata=corners[0],
            dstAlpha=corners[1],
            creationOptions=[f"{key}={value}" for key, value in _OPTIONS.items()],
            callback=go_on,
        )
        if file is None or gdal.GetLastErrorType() >= gdal.CE_Failure:
            raise RuntimeError(gdal.GetLastErrorMsg())
        file.SetMetadata({**file.GetMetadata(), **job.metadata})
    except RuntimeError as error:
        feedback.check()
        raise OSError(errno.EIO, str(error)) from error
    finally:
        del given, file  # closes them, also while a traceback is alive


def _through_rasterio(source: Path, path: Path, job: Warp, corners: _Corners, feedback: Feedback) -> None:
    rasterio = rasterio_module()
    from rasterio.enums import ColorInterp, Resampling
    from rasterio.warp import reproject

    with rasterio.open(source) as given:
        nodata, has_alpha = corners[0], given.colorinterp[-1] == ColorInterp.alpha
        kinds = [*given.colorinterp, *[ColorInterp.alpha] * (corners[1] and not has_alpha)]
        layout = {"width": job.columns, "height": job.rows, "count": len(kinds), "dtype": given.dtypes[0]}
        place = {"crs": job.target_crs, "transform": rasterio.Affine.from_gdal(*job.transform), "nodata": nodata}
        with rasterio.open(path, "w", driver="GTiff", **layout, **place, **_OPTIONS) as file:
            file.colorinterp = kinds
            if kinds[0] == ColorInterp.palette:
                file.write_colormap(1, given.colormap(1))
            file.update_tags(**{**given.tags(), **job.metadata})
            colours = list(range(1, given.count + 1 - has_alpha))
            feedback.check()
            reproject(
                rasterio.band(given, colours),
                rasterio.band(file, colours),
                src_crs=job.source_crs,
                src_alpha=given.count * has_alpha,
                dst_alpha=len(kinds) * (kinds[-1] == ColorInterp.alpha),
                resampling=Resampling[job.resampling],
                COORDINATE_OPERATION=job.pipeline,
                tolerance=_TOLERANCE,
            )
