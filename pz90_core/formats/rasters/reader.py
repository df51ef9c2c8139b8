"""Any raster that GDAL reads: through GDAL itself inside QGIS, and through rasterio elsewhere."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Callable

import numpy as np

from ...base.arrays import Floats
from ...base.errors import DataError, UsageError
from ...base.feedback import SILENT, Feedback
from ...base.files import PathLike, cannot_read
from ...base.messages import tr
from ..archives import ERRORS_NAME
from .control_points import ControlFit, fit_control

Window = tuple[int, int, int, int]  # first column, first row, columns, rows
_NO_TRANSFORM = (0, 1, 0, 0, 0, 1)
_VARIABLE = re.compile(r'NETCDF:"(.+)":[\w/]+', re.IGNORECASE)  # as QGIS names such a layer
_SURFACE_NAME = re.compile(r"geoid|undul|zeta|height_?anom|^n$", re.IGNORECASE)
_AXIS_NAME = re.compile(r"^(?:lat|latitude|lon|longitude)$|_(?:bnds|bounds)$", re.IGNORECASE)


@dataclass(frozen=True)
class Raster:
    """The first band of an open raster. `transform` is GDAL's: it gives the corner of a cell.

    `source` is what GDAL opens: the path, or one variable in it. `control` is for a scan placed by control points.
    """

    path: Path
    source: str
    driver: str
    columns: int
    rows: int
    bands: int
    transform: tuple[float, ...]
    crs: str | None
    metadata: Mapping[str, str]
    unit: str
    nodata: float | None
    scale: float
    offset: float
    has_palette: bool
    has_alpha: bool
    read_stored: Callable[[Window], Any]
    read_mask: Callable[[Window], Any] | None  # 0 where the cell is hidden
    read_last_band: Callable[[Window], Any]
    control_points: Floats  # rows of column, row, east and north
    files: Sequence[str] = ()  # that GDAL has read, such as a .tab that places it
    control: ControlFit | None = None

    def read(self, window: Window | None = None) -> Floats:
        """Values in the band's unit, NaN where there are none."""
        window = window or (0, 0, self.columns, self.rows)
        stored = self.stored(window)
        values = stored.astype(np.result_type(stored.dtype, np.float32), copy=False)
        # GDAL takes an alpha band for a mask only if it is unsigned.
        if hiding := self.read_last_band if self.has_alpha and self.bands > 1 else self.read_mask:
            values[self._whole(hiding, window) == 0] = np.nan
        if self.nodata is not None:
            with np.errstate(over="ignore"):
                values[values == values.dtype.type(self.nodata)] = np.nan
        return values if (self.scale, self.offset) == (1, 0) else values.astype(float) * self.scale + self.offset

    def stored(self, window: Window) -> Any:
        """The numbers of the first band as the file has them."""
        return self._whole(self.read_stored, window)

    def _whole(self, read: Callable[[Window], Any], window: Window) -> Any:
        try:
            cells = read(window)
        except (RuntimeError, OSError):  # GDAL raises or gives None, by its exception mode
            cells = None
        if cells is None:
            raise DataError(tr("{path} is damaged or cut off.", path=self.path))
        return cells

    def centres(self, window: Window) -> tuple[Floats, Floats]:
        """The coordinates of the window's cell centres, east first."""
        left, top, columns, rows = window
        column, row = np.meshgrid(np.arange(left, left + columns) + 0.5, np.arange(top, top + rows) + 0.5)
        x, x_by_column, x_by_row, y, y_by_column, y_by_row = self.transform
        return x + x_by_column * column + x_by_row * row, y + y_by_column * column + y_by_row * row


def gdal_or_none() -> Any:
    try:
        from osgeo import gdal
    except ImportError:
        return None
    return gdal


def rasterio_module() -> Any:
    try:
        import rasterio
    except ImportError as error:
        raise UsageError(tr("Reading rasters needs GDAL or rasterio: pip install rasterio.")) from error
    return rasterio


@contextmanager
def quiet(gdal: Any) -> Iterator[None]:
    """GDAL's messages become ours. Its exception mode is left alone, as other plugins share it."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Neither gdal.UseExceptions", FutureWarning)
            yield
    finally:
        gdal.PopErrorHandler()


@contextmanager
def open_raster(path: PathLike, feedback: Feedback = SILENT, *, takes_scans: bool = False) -> Iterator[Raster]:
    """With `takes_scans`, a raster that has only control points gets the affine transform that suits them best."""
    variable = _VARIABLE.fullmatch(str(path))
    file, source = Path(variable[1] if variable else path), str(path if variable else Path(path))
    try:
        # Also keeps GDAL from taking a name for a network address.
        file.open("rb").close()
    except OSError as error:
        raise cannot_read(file, error) from error
    with ExitStack() as stack:
        opened = _through_gdal if gdal_or_none() else _through_rasterio
        raster = stack.enter_context(opened(file, source))
        if isinstance(raster, list):
            raster = stack.enter_context(opened(file, _chosen_variable(file, raster, feedback)))
        if isinstance(raster, list):
            raise _not_a_raster(file)
        if raster.transform == _NO_TRANSFORM:
            if not len(raster.control_points):
                raise DataError(tr("{path} has no georeferencing.", path=path))
            if not takes_scans:
                text = tr("{path} is placed by control points only. Warp it first: “Reproject raster”, or pz90 warp.")
                raise DataError(text.format(path=path))
            control = fit_control(file, raster.control_points)
            raster = replace(raster, transform=control.transform, control=control)
        yield raster


def _chosen_variable(path: Path, sources: Sequence[str], feedback: Feedback) -> str:
    """The one that is not an error estimate, or else the one named as a geoid."""
    by_name = {source.rpartition(":")[2].rpartition("/")[2]: source for source in sources}
    names = [name for name in by_name if not (ERRORS_NAME.search(name) or _AXIS_NAME.search(name))]
    names = names if len(names) == 1 else list(filter(_SURFACE_NAME.search, names))
    if not sources:
        raise _not_a_raster(path)
    if len(names) != 1:
        text = tr("{path} has several variables: {names}. Open the one you need in QGIS, and save it as GeoTIFF.")
        raise DataError(text.format(path=path, names=", ".join(list(by_name)[:12])))
    feedback.note(tr("Of the variables in {path}, “{name}” is read.", path=path, name=names[0]))
    return by_name[names[0]]


@contextmanager
def _through_gdal(path: Path, source: str) -> Iterator[Raster | list[str]]:
    """The raster, or, for a file with no bands of its own, the variables in it."""
    gdal = gdal_or_none()
    with quiet(gdal):
        try:
            held = [gdal.Open(source)]
        except RuntimeError:
            held = [None]
        if held[0] is None:
            raise _not_a_raster(path)
        try:
            if held[0].RasterCount:
                yield _describe_gdal(gdal, path, source, held)
            else:
                yield [name for name, _ in held[0].GetSubDatasets()]
        finally:
            held.clear()  # GDAL closes a file when the last reference goes


def _describe_gdal(gdal: Any, path: Path, source: str, held: list[Any]) -> Raster:
    dataset = held[0]
    band, transform = dataset.GetRasterBand(1), tuple(dataset.GetGeoTransform())
    crs = (dataset.GetGCPSpatialRef() if transform == _NO_TRANSFORM else None) or dataset.GetSpatialRef()
    has_mask = band.GetMaskFlags() & gdal.GMF_PER_DATASET
    return Raster(
        path,
        source,
        dataset.GetDriver().ShortName,
        dataset.RasterXSize,
        dataset.RasterYSize,
        dataset.RasterCount,
        transform,
        crs.ExportToWkt(["FORMAT=WKT2_2019"]) if crs else None,
        dataset.GetMetadata(),
        band.GetUnitType(),
        band.GetNoDataValue(),
        band.GetScale() or 1.0,
        band.GetOffset() or 0.0,
        band.GetColorTable() is not None,
        dataset.GetRasterBand(dataset.RasterCount).GetColorInterpretation() == gdal.GCI_AlphaBand,
        lambda window: held[0].GetRasterBand(1).ReadAsArray(*window),
        (lambda window: held[0].GetRasterBand(1).GetMaskBand().ReadAsArray(*window)) if has_mask else None,
        lambda window: held[0].GetRasterBand(held[0].RasterCount).ReadAsArray(*window),
        np.array([(point.GCPPixel, point.GCPLine, point.GCPX, point.GCPY) for point in dataset.GetGCPs()]),
        dataset.GetFileList() or (),
    )


def open_with_rasterio(source: str) -> Any:
    rasterio = rasterio_module()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        return rasterio.open(source)


@contextmanager
def _through_rasterio(path: Path, source: str) -> Iterator[Raster | list[str]]:
    try:
        dataset = open_with_rasterio(source)
    except (OSError, ValueError) as error:
        raise _not_a_raster(path) from error
    with dataset:
        names = dataset.tags(ns="SUBDATASETS").items()
        yield (
            _describe_rasterio(path, source, dataset)
            if dataset.count
            else [name for key, name in names if key.endswith("_NAME")]
        )


def _describe_rasterio(path: Path, source: str, dataset: Any) -> Raster:
    window_of, transform = rasterio_module().windows.Window, dataset.transform.to_gdal()
    points, points_crs = dataset.gcps
    crs = (points_crs if transform == _NO_TRANSFORM else None) or dataset.crs
    has_mask = any(flag.name == "per_dataset" for flag in dataset.mask_flag_enums[0])
    return Raster(
        path,
        source,
        dataset.driver,
        dataset.width,
        dataset.height,
        dataset.count,
        transform,
        crs.to_wkt(version="WKT2_2019") if crs else None,
        dataset.tags(),
        dataset.units[0] or "",
        dataset.nodata,
        dataset.scales[0],
        dataset.offsets[0],
        dataset.colorinterp[0].name == "palette",
        dataset.colorinterp[-1].name == "alpha",
        lambda window: dataset.read(1, window=window_of(*window)),
        (lambda window: dataset.read_masks(1, window=window_of(*window))) if has_mask else None,
        lambda window: dataset.read(dataset.count, window=window_of(*window)),
        np.array([(point.col, point.row, point.x, point.y) for point in points]),
        dataset.files,
    )


def _not_a_raster(path: Path) -> DataError:
    return DataError(tr("{path} is not a raster or a grid in a known format, or it is damaged.", path=path))
