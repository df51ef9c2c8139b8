"""Any raster that GDAL reads: through GDAL itself inside QGIS, and through rasterio elsewhere."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

import numpy as np

from ...base.arrays import Floats
from ...base.errors import DataError, UsageError
from ...base.files import PathLike, cannot_read
from ...base.messages import tr

Window = tuple[int, int, int, int]  # first column, first row, columns, rows


@dataclass(frozen=True)
class Raster:
    """The first band of an open raster. `transform` is GDAL's: it gives the corner of a cell."""

    path: Path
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
    read_stored: Callable[[Window], Any]

    def read(self, window: Window | None = None) -> Floats:
        """Values in the band's unit, NaN where there are none."""
        try:
            stored = self.read_stored(window or (0, 0, self.columns, self.rows))
        except (RuntimeError, OSError):
            stored = None
        if stored is None:
            raise DataError(tr("{path} is damaged or cut off.", path=self.path))
        values = stored.astype(np.result_type(stored.dtype, np.float32), copy=False)
        if self.nodata is not None:
            with np.errstate(over="ignore"):
                values[values == values.dtype.type(self.nodata)] = np.nan
        return values if (self.scale, self.offset) == (1, 0) else values.astype(float) * self.scale + self.offset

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
def open_raster(path: PathLike) -> Iterator[Raster]:
    try:
        # Also keeps GDAL from taking a name for a network address.
        Path(path).open("rb").close()
    except OSError as error:
        raise cannot_read(path, error) from error
    gdal = gdal_or_none()
    with _through_gdal(gdal, Path(path)) if gdal else _through_rasterio(Path(path)) as raster:
        if raster.transform == (0, 1, 0, 0, 0, 1):
            raise DataError(tr("{path} has no georeferencing.", path=path))
        yield raster


@contextmanager
def _through_gdal(gdal: Any, path: Path) -> Iterator[Raster]:
    with quiet(gdal):
        try:
            held = [gdal.Open(str(path))]
        except RuntimeError:
            held = [None]
        if held[0] is None or not held[0].RasterCount:
            raise _not_a_raster(path)
        try:
            yield _describe_gdal(path, held)
        finally:
            held.clear()  # GDAL closes a file when the last reference goes


def _describe_gdal(path: Path, held: list[Any]) -> Raster:
    dataset = held[0]
    band, crs = dataset.GetRasterBand(1), dataset.GetSpatialRef()
    return Raster(
        path,
        dataset.GetDriver().ShortName,
        dataset.RasterXSize,
        dataset.RasterYSize,
        dataset.RasterCount,
        tuple(dataset.GetGeoTransform()),
        crs.ExportToWkt(["FORMAT=WKT2_2019"]) if crs else None,
        dataset.GetMetadata(),
        band.GetUnitType(),
        band.GetNoDataValue(),
        band.GetScale() or 1.0,
        band.GetOffset() or 0.0,
        band.GetColorTable() is not None,
        lambda window: held[0].GetRasterBand(1).ReadAsArray(*window),
    )


@contextmanager
def _through_rasterio(path: Path) -> Iterator[Raster]:
    rasterio = rasterio_module()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            dataset = rasterio.open(path)
    except OSError as error:
        raise _not_a_raster(path) from error
    with dataset:
        if not dataset.count:
            raise _not_a_raster(path)
        yield Raster(
            path,
            dataset.driver,
            dataset.width,
            dataset.height,
            dataset.count,
            dataset.transform.to_gdal(),
            dataset.crs.to_wkt(version="WKT2_2019") if dataset.crs else None,
            dataset.tags(),
            dataset.units[0] or "",
            dataset.nodata,
            dataset.scales[0],
            dataset.offsets[0],
            dataset.colorinterp[0].name == "palette",
            lambda window: dataset.read(1, window=rasterio.windows.Window(*window)),
        )


def _not_a_raster(path: Path) -> DataError:
    return DataError(tr("{path} is not a raster or a grid in a known format, or it is damaged.", path=path))
