"""A second opening of an input file that QGIS reads wrongly: in its true code page, or from a copy laid out anew."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils, QgsVectorLayer

from pz90_core.base.errors import DataError
from pz90_core.base.messages import tr
from pz90_core.base.text import narrow_encoding
from pz90_core.formats.vectors import inspection, mapinfo, mif_files, zipped
from pz90_core.formats.vectors.access import GdalError
from pz90_core.formats.vectors.code_pages import overruling
from pz90_core.formats.vectors.kinds import MIF, SHAPEFILE, TAB, beside, exchange_format

from .layer_files import address_parts, open_layer
from .worker import Worker

# What QGIS falls back on. Any other encoding is the file's own word, or the user's.
_ASSUMED = ("", "system", "utf-8", "iso-8859-1", "latin1", "windows-1252", "cp1252")
_RUSSIAN = {"UTF-8": "UTF-8", "Windows-1251": "windows-1251", "CP866": "IBM866"}
_MAIN_SUFFIXES = {".mid": ".mif", ".dbf": ".shp", ".shx": ".shp"}
_DRIVERS = ("ESRI Shapefile", "MapInfo File", "DXF")


@dataclass(frozen=True)
class Reading:
    """`layer` is None if the given one is read well. `lengths` are those of a MIF's longest values, by column."""

    layer: QgsVectorLayer | None = None
    lengths: Mapping[int, int] = field(default_factory=dict)


def openable(value: Any) -> Any:
    """A parameter's value, or for the path of a MIF that GDAL cannot open, that of a copy that it can."""
    if not isinstance(value, str) or exchange_format(value) is not MIF or not Path(value).is_file():
        return value
    path = Path(value)
    with suppress(DataError):  # QGIS then says that it cannot load the layer
        if not inspection.can_open(path) and inspection.can_open(copy := _tidy_copy(path, mif_files.survey(path))):
            return str(copy)
    return value


def main_file(layer: Any, path: Path, worker: Worker) -> Path:
    """The .shp, .tab, .mif or .dxf of a layer that was opened by another of its files, or from a zip."""
    suffix = path.suffix.lower()
    if suffix == ".zip" and layer.dataProvider().storageType() in _DRIVERS:
        parts = address_parts(layer)
        name = str(parts.get("vsiSuffix") or "").strip("/") or str(parts.get("layerName") or "")
        return worker.call(zipped.unpacked, path, name, _scratch(path).parent, worker.feedback) or path
    return (beside(path, _MAIN_SUFFIXES[suffix]) if suffix in _MAIN_SUFFIXES else None) or path


def mended(layer: Any, path: Path, worker: Worker) -> Reading:
    """`path` is the layer's main file. One that has edits, or fields that the file lacks, is taken as it is."""
    form = exchange_format(path)
    if form not in (SHAPEFILE, TAB, MIF) or layer.isModified():
        return Reading()
    if form is SHAPEFILE:
        inspection.refuse_cut_shapefile(path)
        if beside(path, ".dbf") is None:
            _warn_of_no_table(path, ".dbf", worker)
    elif form is TAB:
        worker.call(inspection.refuse_cut_tab, path, worker.feedback)
    if layer.fields().count() != layer.dataProvider().fields().count():
        return Reading()
    file, lengths = _whole_mif(path, worker) if form is MIF else (_true_tab(path, worker) if form is TAB else path, {})
    own = layer.dataProvider().encoding()
    encoding = _encoding(file, own, worker)
    if file == path and (encoding or own).casefold() == own.casefold():
        return Reading(None, lengths)
    options = [each for each in layer.source().split("|")[1:] if not each.startswith(("layername=", "layerid="))]
    again = open_layer("|".join([str(file), *options]), layer.name())
    if encoding or own.casefold() not in _ASSUMED:
        again.setProviderEncoding(encoding or own)
    if encoding and file == path:
        worker.feedback.note(tr("The texts of {path} are read as {encoding}.", path=path.name, encoding=encoding))
    return Reading(again if again.isValid() else None, lengths)


def _encoding(path: Path, own: str, worker: Worker) -> str | None:
    """The one to read by. The user's choice is believed, and the file's word unless the bytes plainly belie it."""
    try:
        raw = worker.call(inspection.raw_texts, path)
    except GdalError:
        return None
    if own.casefold() in _ASSUMED:
        return _RUSSIAN.get(narrow_encoding(raw, True) or "")
    found = overruling(raw, own)
    if found is None:
        return None
    untouched = open_layer(str(path), "")
    return _RUSSIAN.get(found) if untouched.dataProvider().encoding() == own else None


def _true_tab(path: Path, worker: Worker) -> Path:
    with suppress(GdalError):
        if worker.call(inspection.is_mislabelled, path):
            mapinfo.write_neutral(path, copy := _scratch(path))
            _note_charset(path, worker)
            return copy
    return path


def _whole_mif(path: Path, worker: Worker) -> tuple[Path, Mapping[int, int]]:
    found, file = worker.call(mif_files.survey, path), path
    held, table = found.census, found.table
    read = None if found.is_misread else worker.call(inspection.as_gdal_reads, file)
    if read is None or read != held:
        worker.feedback.check()
        file = _tidy_copy(path, found)
        read = worker.call(inspection.as_gdal_reads, file)
    if read.rows < held.rows:
        text = tr("{path} or its .mid is damaged or cut off: only {count} of its {total} objects can be read.")
        raise DataError(text.format(path=path.name, count=read.rows, total=held.rows))
    if read.shapes < held.shapes:
        text = tr("Objects in {path} whose geometry cannot be read, and is left empty: {count}.")
        worker.feedback.warn(text.format(path=path.name, count=held.shapes - read.shapes))
    if found.encodings:
        _note_charset(path, worker)
    if table is None and held.columns:
        _warn_of_no_table(path, ".mid", worker)
    if table is not None and table.as_texts:
        text = tr("Columns of {path} whose values are not all of the stated type, and are read as texts: {names}.")
        worker.feedback.warn(text.format(path=path.name, names=_column_names(file, sorted(table.as_texts), worker)))
    return file, {} if table is None else table.lengths


def _column_names(file: Path, places: list[int], worker: Worker) -> str:
    layer = open_layer(str(file), "")
    layer.setProviderEncoding(_encoding(file, "", worker) or "UTF-8")
    return ", ".join(name for place, name in enumerate(layer.fields().names()) if place in places)


def _note_charset(path: Path, worker: Worker) -> None:
    worker.feedback.note(tr("{path} states a wrong code page, so its texts are read by their bytes.", path=path.name))


def _warn_of_no_table(path: Path, suffix: str, worker: Worker) -> None:
    text = tr("{path} has no {suffix} beside it, so its features have no attributes.", path=path.name, suffix=suffix)
    worker.feedback.warn(text)


def _tidy_copy(path: Path, found: mif_files.Survey) -> Path:
    mif_files.write_tidy(path, copy := _scratch(path), found)
    return copy


def _scratch(path: Path) -> Path:
    """The same name, in a new folder."""
    return Path(QgsProcessingUtils.generateTempFilename("copy.mif")).with_name(path.name)
