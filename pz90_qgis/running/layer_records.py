"""A layer's record of its heights and epoch: among the keywords of its metadata, and in a file beside most formats."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsLayerMetadata
from qgis.PyQt.QtXml import QDomDocument

from pz90_core.base.feedback import SILENT, Feedback
from pz90_core.base.messages import tr
from pz90_core.formats.records import NO_RECORD, Record, has_record_beside, read_beside
from pz90_core.formats.vectors.kinds import is_geopackage

from .layer_files import layer_file

_VOCABULARY = "pz90"
_FILE = "PZ90_FILE"
_WRITING_SECONDS = 60  # by which a file may be newer than the .qmd that was saved or copied with it


def add_record(metadata: QgsLayerMetadata, record: Record, file_name: str = "") -> None:
    """`file_name` is for a .qmd, which plan.shp shares with plan.tab."""
    if record:
        items = {**record.items(), **({_FILE: file_name} if file_name else {})}
        metadata.addKeywords(_VOCABULARY, [f"{key}={value}" for key, value in items.items()])


def layer_record(layer: Any, feedback: Feedback = SILENT) -> Record:
    path = layer_file(layer)
    if path is None or is_geopackage(path):
        return Record.from_items(_items(layer.metadata()), layer.name())
    if has_record_beside(path):
        return read_beside(path, feedback)
    # QGIS's own export carries the keywords on, in a .qmd. Processing opens a file without it.
    file = path.with_suffix(".qmd")
    beside = _items(_metadata_in(file))
    items = _items(layer.metadata()) or beside
    described = Path(items.get(_FILE, path.name))
    if (
        described.stem == path.stem
        and described.suffix != path.suffix
        and has_record_beside(path.with_name(described.name))
    ):
        return NO_RECORD
    if beside and beside == items and path.stat().st_mtime > file.stat().st_mtime + _WRITING_SECONDS:
        text = tr(
            "{path} is newer than {record}, so that no longer says what its heights and epoch are.",
            path=path.name,
            record=file.name,
        )
        feedback.warn(text)
        return NO_RECORD
    return Record.from_items(items, layer.name())


def _items(metadata: QgsLayerMetadata) -> dict[str, str]:
    return dict(word.partition("=")[::2] for word in metadata.keywords(_VOCABULARY))


def _metadata_in(file: Path) -> QgsLayerMetadata:
    metadata, document = QgsLayerMetadata(), QDomDocument()
    if file.is_file():
        document.setContent(file.read_bytes())
        metadata.readMetadataXml(document.documentElement())
    return metadata
