"""GDAL's warper, through GDAL itself or through rasterio, driven by a given pipeline."""

from __future__ import annotations

import errno
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional

import numpy as np

from ...base.feedback import Feedback
from ...base.messages import tr
from .reader import Raster, gdal_or_none, open_raster, open_with_rasterio, quiet, rasterio_module

NEAREST = "nearest"
RESAMPLINGS = (NEAREST, "bilinear", "cubic")
_OPTIONS = {"COMPRESS": "DEFLATE", "TILED": "YES", "BIGTIFF": "IF_SAFER"}
_TOLERANCE = 0.001  # of a cell; GDAL's own eighth would be a metre on a coarse scan
_CELLS_AT_ONCE = 4_000_000
# GDAL also probes places that a projection cannot reach, such as those past a pole, and goes on.
_UNREACHABLE = re.compile(r"PROJ:|Reprojection failed|Invalid coordinate|Point outside|tolerance condition")
_Corners = tuple[Optional[float], bool]  # their no-data value, and whether an alpha band hides them


@dataclass(frozen=True)
class Warp:
    """`pipeline` takes and gives the axis order of the two CRSs' own definitions. `transform` is GDAL's.

    The CRSs are horizontal, so that GDAL leaves the values alone; `label` is the one to state, with any heights.
    """

    source_crs: str
    target_crs: str
    label: str
    pipeline: str
    transform: tuple[float, ...]
    columns: int
    rows: int
    resampling: str
    metadata: Mapping[str, str]


def warp(raster: Raster, path: Path, job: Warp, feedback: Feedback) -> None:
    """Write a GeoTIFF. Empty corners and masked cells get a no-data value, or, in a picture, become transparent."""
    gdal, nodata = gdal_or_none(), raster.nodata
    kind = raster.stored((0, 0, 1, 1)).dtype
    if nodata is None and kind.kind == "f":
        nodata = math.nan
    elif nodata is None and raster.bands == 1 and kind.kind in "iu":
        nodata = _spare_value(raster, kind, feedback)
    if nodata is None and raster.has_palette:  # QGIS draws a palette with an alpha band as two colour bands
        feedback.warn(tr("The palette has no spare colour, so the empty corners take its first one."))
    corners = nodata, nodata is None and not raster.has_palette
    if gdal is None:
        _through_rasterio(raster, path, job, corners, feedback)
    else:
        with quiet(gdal):
            _through_gdal(gdal, raster, path, job, corners, feedback)
    with open_raster(path) as written:  # a write to a full disk can pass unseen
        written.read((written.columns - 1, written.rows - 1, 1, 1))


def _spare_value(raster: Raster, kind: np.dtype, feedback: Feedback) -> int | None:
    """The lowest negative or else the highest value that no cell has."""
    limits = np.iinfo(kind if kind.itemsize <= 4 else kind.kind + "4")
    first, step = (limits.min, 1) if limits.min else (min(limits.max, 255) if raster.has_palette else limits.max, -1)
    is_used, rows = np.zeros(256, dtype=bool), max(_CELLS_AT_ONCE // raster.columns, 1)
    for top in range(0, raster.rows, rows):
        feedback.check()
        cells = raster.stored((0, top, raster.columns, min(rows, raster.rows - top)))
        low, high = sorted((first, first + 255 * step))
        is_used[(cells[(cells >= low) & (cells <= high)].astype(np.int64) - first) * step] = True
    return None if is_used.all() else int(first + step * is_used.argmin())


def _placing(raster: Raster) -> dict[str, str]:
    """Options of GDAL's transformer. Left to itself, it would choose a polynomial by the number of points."""
    if raster.control is None:
        return {}
    return {"SRC_METHOD": "GCP_TPS"} if raster.control.is_bent else {"MAX_GCP_ORDER": "1"}


def _is_doubly_hidden(raster: Raster) -> bool:
    """GDAL's warper ignores a mask where there is a no-data value too."""
    return raster.nodata is not None and raster.read_mask is not None and not raster.has_alpha


def _mask_as_nodata(virtual: str) -> str:
    """GDAL's own VRT of a raster, changed to give no data under the mask."""
    bare = re.sub(r"<MaskBand>.*?</MaskBand>", "", virtual, flags=re.DOTALL)
    return bare.replace("</SimpleSource>", "<UseMaskBand>true</UseMaskBand></ComplexSource>").replace(
        "<SimpleSource", "<ComplexSource"
    )


def _through_gdal(gdal: Any, raster: Raster, path: Path, job: Warp, corners: _Corners, feedback: Feedback) -> None:
    def go_on(fraction: float, *_: object) -> bool:
        feedback.show_progress(fraction)
        return not feedback.is_cancelled()

    west, step, _, north, _, down = job.transform
    given = file = old = new = None
    try:
        given = gdal.Open(raster.source)
        if _is_doubly_hidden(raster):
            given = gdal.Open(_mask_as_nodata(gdal.Translate("", given, format="VRT").GetMetadata("xml:VRT")[0]))
        gdal.ErrorReset()
        file = gdal.Warp(
            str(path),
            given,
            format="GTiff",
            srcSRS=job.source_crs,
            dstSRS=job.target_crs,
            coordinateOperation=job.pipeline,
            transformerOptions=[f"{key}={value}" for key, value in _placing(raster).items()],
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
        has_failed = gdal.GetLastErrorType() >= gdal.CE_Failure and not _UNREACHABLE.match(gdal.GetLastErrorMsg())
        if file is None or has_failed:
            raise RuntimeError(gdal.GetLastErrorMsg())
        file.SetMetadata(dict(job.metadata))
        file.SetProjection(job.label)
        for index in range(1, raster.bands + 1 - raster.has_alpha):
            old, new = given.GetRasterBand(index), file.GetRasterBand(index)
            if (old.GetScale() or 1, old.GetOffset() or 0) != (1, 0):
                new.SetScale(old.GetScale() or 1)
                new.SetOffset(old.GetOffset() or 0)
            new.SetUnitType(old.GetUnitType())
    except RuntimeError as error:
        feedback.check()
        raise OSError(errno.EIO, str(error)) from error
    finally:
        del old, new, given, file  # closes them, also while a traceback is alive


def _through_rasterio(raster: Raster, path: Path, job: Warp, corners: _Corners, feedback: Feedback) -> None:
    rasterio = rasterio_module()
    from rasterio.enums import ColorInterp, Resampling
    from rasterio.shutil import copy
    from rasterio.warp import reproject

    source = raster.source
    if _is_doubly_hidden(raster):
        with rasterio.MemoryFile(ext=".vrt") as virtual, open_with_rasterio(source) as given:
            copy(given, virtual.name, driver="VRT")
            source = _mask_as_nodata(virtual.read().decode())
    with open_with_rasterio(source) as given:
        nodata, has_alpha = corners[0], raster.has_alpha
        kinds = [*given.colorinterp, *[ColorInterp.alpha] * (corners[1] and not has_alpha)]
        layout = {"width": job.columns, "height": job.rows, "count": len(kinds), "dtype": given.dtypes[0]}
        place = {"crs": job.target_crs, "transform": rasterio.Affine.from_gdal(*job.transform), "nodata": nodata}
        with rasterio.open(path, "w", driver="GTiff", **layout, **place, **_OPTIONS) as file:
            file.colorinterp = kinds
            if kinds[0] == ColorInterp.palette:
                file.write_colormap(1, given.colormap(1))
            file.update_tags(**job.metadata)
            colours = list(range(1, given.count + 1 - has_alpha))
            feedback.check()
            reproject(
                rasterio.band(given, colours),
                rasterio.band(file, colours),
                SRC_SRS=job.source_crs,  # `src_crs` would be ignored for a file
                src_alpha=given.count * has_alpha,
                dst_alpha=len(kinds) * (kinds[-1] == ColorInterp.alpha),
                resampling=Resampling[job.resampling],
                COORDINATE_OPERATION=job.pipeline,
                tolerance=_TOLERANCE,
                **_placing(raster),
            )
            file.crs, added = job.label, len(kinds) - given.count
            file.scales, file.offsets = (*given.scales, *[1] * added), (*given.offsets, *[0] * added)
            for index in colours:
                file.set_band_unit(index, given.units[index - 1] or "")
                file.set_band_description(index, given.descriptions[index - 1] or "")
                tags = given.tags(index).items()
                file.update_tags(index, **{key: text for key, text in tags if not key.startswith("STATISTICS_")})
