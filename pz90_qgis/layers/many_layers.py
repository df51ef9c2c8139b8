"""The layers of a project, of a folder and of files that hold several, each with the file that its result goes to."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils, QgsVectorLayer

from pz90_core.base.errors import DataError
from pz90_core.base.files import cannot_read
from pz90_core.base.messages import tr
from pz90_core.formats.vectors.contents import gdal_address, layer_names
from pz90_core.formats.vectors.kinds import is_geopackage

from ..running.layer_files import address_parts, layer_file, open_layer
from ..running.mending import openable
from ..running.run import Run

SUFFIXES = (".gpkg", ".shp", ".tab", ".mif", ".dxf", ".kml", ".gpx", ".geojson", ".fgb", ".gml")
_NOT_IN_FILE_NAMES = re.compile(r'[<>:"/\\|?*\x00-\x1f]')
_LONGEST_STEM = 100


@dataclass(frozen=True)
class Member:
    """A `layer` that is open already, or else a `table` of the file `path`, which is None if it is the only one."""

    name: str
    path: Path | None
    table: str | None = None
    layer: Any = None

    @contextmanager
    def opened(self, run: Run) -> Iterator[QgsVectorLayer]:
        """One at a time, since a folder may have more files than can be open at once."""
        if self.layer is not None:
            yield self.layer
            return
        address = gdal_address(Path(str(self.path))) + (f"|layername={self.table}" if self.table else "")
        layer = open_layer(openable(address), self.name)
        if not layer.isValid():
            raise DataError(tr("QGIS cannot open {path}.", path=address))
        store = run.context.temporaryLayerStore()
        store.addMapLayer(layer)
        yield layer
        store.removeMapLayer(layer.id())


def members(run: Run, layers: str, folder: str) -> list[Member]:
    """Of the two parameters. A file that is not a layer of the project stands for all its layers."""
    given = run.parameters.get(layers) if run.is_given(layers) else []
    found: list[Member] = []
    for value in given if isinstance(given, (list, tuple)) else [given]:
        if isinstance(value, (str, Path)) and Path(value).is_file() and not _is_in_project(run, str(value)):
            found += _in_file(run, Path(value))
        else:
            found += map(_of_layer, run.algorithm.parameterAsLayerList({layers: [value]}, layers, run.context))
    for path in _in_folder(Path(run.text(folder))) if run.is_given(folder) else ():
        found += _in_file(run, path)
    for member in found:
        run.outputs.protect(str(member.path or ""), member.table)
    return list(dict.fromkeys(_reunited(run, found)))


def _reunited(run: Run, found: list[Member]) -> list[Member]:
    """QGIS shows a DXF or a MapInfo table as a layer for each class of geometry. If all are chosen, they are one."""
    parts: dict[Path | None, list[Member]] = {}
    for member in found:
        if member.layer is not None and member.table is None and _is_one_class(member.layer):
            parts.setdefault(member.path, []).append(member)
    for path, chosen in parts.items():
        whole = open_layer(str(path), Path(str(path)).stem)
        is_alike = all(each.layer.crs() == chosen[0].layer.crs() for each in chosen)
        if len(chosen) > 1 and is_alike and sum(each.layer.featureCount() for each in chosen) == _count(whole):
            run.context.temporaryLayerStore().addMapLayer(whole)
            whole.setCrs(chosen[0].layer.crs())
            found = [Member(whole.name(), path, None, whole) if each in chosen else each for each in found]
    return found


def _is_one_class(layer: Any) -> bool:
    return "|geometrytype=" in layer.source() and not (layer.isModified() or layer.subsetString())


def _count(layer: QgsVectorLayer) -> int:
    return sum(feature.hasGeometry() for feature in layer.getFeatures())


def _is_in_project(run: Run, address: str) -> bool:
    layer = QgsProcessingUtils.mapLayerFromString(address, run.context, False)
    return layer is not None and run.context.temporaryLayerStore().mapLayer(layer.id()) is None


def _of_layer(layer: Any) -> Member:
    path = layer_file(layer)
    table = address_parts(layer).get("layerName") if path is not None and is_geopackage(path) else None
    return Member(layer.name(), path, table or None, layer)


def _in_folder(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if path.suffix.lower() in SUFFIXES and path.is_file())
    except OSError as error:
        raise cannot_read(folder, error) from error


def _in_file(run: Run, path: Path) -> list[Member]:
    run.feedback.check()
    names, has_rasters = layer_names(path)
    if has_rasters:
        run.feedback.warn(tr("The raster in {path} is left out: use “Reproject raster”.", path=path.name))
    if len(names) == 1 and not is_geopackage(path):
        return [Member(path.stem, path)]
    return [Member(name, path, name) for name in names]


def destinations(found: Sequence[Member], suffix: str | None) -> list[tuple[str, str | None]]:
    """The file of each, and its table. What shared a file shares a GeoPackage. With no `suffix`, each keeps its own."""
    files: dict[object, str] = {}
    tables: dict[str, list[str]] = {}
    chosen: list[tuple[str, str | None]] = []
    for place, member in enumerate(found):
        own = member.path.suffix.lower() if member.path else ""
        ending = suffix or (own if own in SUFFIXES else ".gpkg")
        is_shared = ending == ".gpkg" and member.table is not None
        stem = member.name if member.path is None or (member.layer is not None and not is_shared) else member.path.stem
        if member.layer is None and member.table not in (None, stem) and not is_shared:
            stem += f"_{member.table}"
        key = member.path if is_shared else place
        if key not in files:
            plain = _NOT_IN_FILE_NAMES.sub("_", stem)[:_LONGEST_STEM].strip(" .") or "layer"
            files[key] = _free(plain, (Path(each).stem for each in files.values())) + ending
        taken = tables.setdefault(files[key], [])
        taken += [_free(str(member.table), taken)] * is_shared
        chosen.append((files[key], taken[-1] if is_shared else None))
    return chosen


def _free(name: str, taken: Iterable[str]) -> str:
    """Stems differ even between formats, as files of one stem would share a .qmd."""
    keys = set(map(str.casefold, taken))
    names = (name if number == 1 else f"{name}_{number}" for number in range(1, len(keys) + 2))
    return next(each for each in names if each.casefold() not in keys)
