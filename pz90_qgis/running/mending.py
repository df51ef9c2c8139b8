"""A second opening of an input file that QGIS reads wrongly: in its true code page, or from a copy laid out anew."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils, QgsVectorLayer

from pz90_core.base.errors import DataError
from pz90_core.base.messages import tr
from pz90_core.formats.vectors import inspection, mif_text
from pz90_core.formats.vectors.access import GdalError
from pz90_core.formats.vectors.kinds import MIF, SHAPEFILE, TAB, exchange_format

from .layer_files import layer_file, open_layer
from .worker import Worker

# What QGIS falls back on. Any other encoding is the file's own word, or the user's.
_ASSUMED = ("", "system", "utf-8", "iso-8859-1", "latin1", "windows-1252", "cp1252")
_RUSSIAN = {"UTF-8": "UTF-8", "Windows-1251": "windows-1251", "CP866": "IBM866"}


def openable(value: Any) -> Any:
    """A parameter's value, or for the path of a MIF that GDAL cannot open, that of a copy that it can."""
    if not isinstance(value, str) or exchange_format(value) is not MIF or not Path(value).is_file():
        return value
    with suppress(DataError):  # QGIS then says that it cannot load the layer
        if not inspection.can_open(Path(value)) and inspection.can_open(copy := _tidy_copy(Path(value))):
            return str(copy)
    return value


def mended(layer: Any, worker: Worker) -> QgsVectorLayer | None:
    """None if the layer is read well as it is, or has edits or fields that the file lacks."""
    path = layer_file(layer)
    form = exchange_format(path) if path is not None and layer.providerType() == "ogr" else None
    if path is None or form not in (SHAPEFILE, TAB, MIF) or layer.isModified():
        return None
    if form is SHAPEFILE:
        inspection.refuse_cut_shapefile(path)
    if layer.fields().count() != layer.dataProvider().fields().count():
        return None
    file = _whole_mif(path, worker) if form is MIF else path
    own = layer.dataProvider().encoding()
    encoding = _encoding(file, worker) if own.casefold() in _ASSUMED else None
    if file == path and (encoding or own).casefold() == own.casefold():
        return None
    again = open_layer("|".join([str(file), *layer.source().split("|")[1:]]), layer.name())
    if encoding or own.casefold() not in _ASSUMED:
        again.setProviderEncoding(encoding or own)
    if encoding:
        worker.feedback.note(tr("The texts of {path} are read as {encoding}.", path=path.name, encoding=encoding))
    return again if again.isValid() else None


def _encoding(path: Path, worker: Worker) -> str | None:
    try:
        return _RUSSIAN.get(worker.call(inspection.texts_encoding, path) or "")
    except GdalError:
        return None


def _whole_mif(path: Path, worker: Worker) -> Path:
    held, file = worker.call(mif_text.census, path), path
    read = worker.call(inspection.as_gdal_reads, file)
    if read != held:
        worker.feedback.check()
        file = _tidy_copy(path)
        read = worker.call(inspection.as_gdal_reads, file)
    if read.rows < held.rows:
        text = tr("{path} or its .mid is damaged or cut off: only {count} of its {total} objects can be read.")
        raise DataError(text.format(path=path.name, count=read.rows, total=held.rows))
    if read.shapes < held.shapes:
        text = tr("Objects in {path} whose geometry cannot be read, and is left empty: {count}.")
        worker.feedback.warn(text.format(path=path.name, count=held.shapes - read.shapes))
    return file


def _tidy_copy(path: Path) -> Path:
    copy = Path(QgsProcessingUtils.generateTempFilename("copy.mif")).with_name(path.name)
    mif_text.write_tidy(path, copy)
    return copy
