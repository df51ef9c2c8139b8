"""Opening and closing GDAL's vector files, whether or not some plugin has switched its exceptions on."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ...base.errors import DataError
from ...base.feedback import Feedback
from ...base.files import PathLike
from ...base.messages import tr
from ..rasters.reader import quiet

_PROMPT = 2000  # features between looks for a cancel


class GdalError(DataError):
    """GDAL could not do it. `reason` is its own last word."""

    def __init__(self, path: PathLike, reason: object = "") -> None:
        from osgeo import gdal

        self.reason = str(reason or gdal.GetLastErrorMsg()).replace(str(path), Path(path).name)
        super().__init__(tr("Cannot read {path}: {reason}.", path=Path(path).name, reason=self.reason.rstrip(".")))


@contextmanager
def opened(path: PathLike, *, for_update: bool = False, **settings: str) -> Iterator[Any]:
    """The file, closed on leaving. `settings` are GDAL's configuration options, for this thread alone."""
    from osgeo import gdal

    with _session(path, settings), _closing(path, gdal.OpenEx(str(path), gdal.OF_VECTOR | for_update)) as file:
        yield file


@contextmanager
def created(path: PathLike, driver: str, options: list[str], **settings: str) -> Iterator[Any]:
    from osgeo import gdal

    with _session(path, settings):
        if gdal.GetDriverByName(driver) is None:
            raise GdalError(path, tr("this GDAL has no driver {name}", name=driver))
        new = gdal.GetDriverByName(driver).Create(str(path), 0, 0, 0, gdal.GDT_Unknown, options)
        with _closing(path, new) as file:
            yield file


def layers_of(file: Any) -> list[Any]:
    return [file.GetLayer(index) for index in range(file.GetLayerCount())]


def rows_of(layer: Any, feedback: Feedback) -> Iterator[Any]:
    for count, row in enumerate(iter(layer.GetNextFeature, None)):
        if not count % _PROMPT:
            feedback.check()
        yield row


def field_definitions(layer: Any) -> list[Any]:
    definition = layer.GetLayerDefn()
    return [definition.GetFieldDefn(index) for index in range(definition.GetFieldCount())]


def legible(value: Any) -> Any:
    """GDAL gives a text that is not UTF-8 with surrogates, which cannot be shown or stored."""
    return value.encode("utf-8", "replace").decode() if isinstance(value, str) else value


@contextmanager
def _session(path: PathLike, settings: dict[str, str]) -> Iterator[None]:
    from osgeo import gdal

    before = {key: gdal.GetThreadLocalConfigOption(key, None) for key in settings}
    try:
        with quiet(gdal):
            for key, value in settings.items():
                gdal.SetThreadLocalConfigOption(key, value)
            yield
    except RuntimeError as error:
        raise GdalError(path, error) from error
    finally:
        for key, value in before.items():
            gdal.SetThreadLocalConfigOption(key, value)


@contextmanager
def _closing(path: PathLike, file: Any) -> Iterator[Any]:
    """A traceback would keep the file open, and Windows could then not delete it."""
    if file is None:
        raise GdalError(path)
    try:
        yield file
    finally:
        file.Close() if hasattr(file, "Close") else type(file).__swig_destroy__(file)  # Close came in GDAL 3.7
