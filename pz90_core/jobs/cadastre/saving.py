"""An extract's features into a file, with others beside it for what one file of that format cannot hold."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from ...base.errors import UsageError
from ...base.feedback import Feedback
from ...base.files import PathLike, staged
from ...base.messages import tr
from ...base.names import in_latin
from ...formats.cadastre import gdal_files
from ...formats.cadastre.features import Feature, Layer
from ...formats.cadastre.text_files import write_csv, write_geojson
from ...formats.records import NO_RECORD, write_beside
from ...formats.vectors.kinds import exchange_format
from ...formats.vectors.writing import Export
from ...frames.crs.names import crs_definition
from ...frames.provider.portable import make_portable
from ..coordinates.layer_files import export_layer, verify_layer
from .extracts import Extract

_TEXT_SUFFIXES = (".geojson", ".json", ".csv")
_GDAL_SUFFIXES = (".gpkg", ".shp", ".tab", ".mif", ".dxf", ".kml")


def check_format(target: PathLike) -> None:
    """Before a long reading, not after it."""
    suffix = Path(target).suffix.lower()
    if suffix in _GDAL_SUFFIXES:
        gdal_files.require_gdal()
    elif suffix not in _TEXT_SUFFIXES:
        known = ", ".join([*_TEXT_SUFFIXES, *_GDAL_SUFFIXES])
        raise UsageError(tr("End the name of {path} with one of {known}.", path=target, known=known))


def save_extract(extract: Extract, target: PathLike, feedback: Feedback) -> None:
    check_format(target)
    with staged(target) as draft:
        write = _write_text if draft.suffix.lower() in _TEXT_SUFFIXES else _write_layers
        write(extract, draft, feedback.without_repeats())


def layer_names(layers: Sequence[Layer]) -> list[str]:
    """`parcels` for a kind's main layer; the others are also named for their system, as `parcels_msk_50_2`."""
    names: list[str] = []
    for layer in layers:
        system = "" if layer.is_main else layer.features[0].system or "no crs"
        name = "_".join([layer.name, *re.findall("[a-z0-9]+", in_latin(system).lower()[:40])])
        names.append(name if name not in names else f"{name}_{len(names)}")
    return names


def _write_text(extract: Extract, path: Path, feedback: Feedback) -> None:
    def is_stray(feature: Feature) -> bool:
        return extract.target is not None and feature.has_geometry and feature.crs != extract.target

    # A file in the target CRS must hold no other coordinates.
    kept = [feature._replace(polygons=b"", lines=b"") if is_stray(feature) else feature for feature in extract]
    _write_features(kept, extract.target, path, feedback)
    if strays := list(filter(is_stray, extract)):
        beside = path.with_name(f"{path.stem}_as_written{path.suffix}")
        _write_features(strays, None, beside, feedback)
        feedback.warn(tr("The coordinates that are not in the target CRS are in {path}.", path=beside.name))


def _write_features(features: Sequence[Feature], target: str | None, path: Path, feedback: Feedback) -> None:
    systems = {feature.crs for feature in features if feature.has_geometry} or {target}
    if len(systems) > 1:
        text = tr(
            "{path} mixes systems, so it has no CRS: the field “system” gives each feature's. For one CRS, name it "
            "(--to).",
            path=path.name,
        )
        feedback.warn(text)
    if path.suffix.lower() == ".csv":
        write_csv(path, features, feedback)
    else:
        only = systems.pop() if len(systems) == 1 else None
        write_geojson(path, features, None if only is None else crs_definition(only), feedback)


def _write_layers(extract: Extract, path: Path, feedback: Feedback) -> None:
    layers = [layer for layer in extract.layers() if layer.features]
    named, form = dict(zip(layer_names(layers), layers)), exchange_format(path)
    if form is None:
        _write_package(named, path, feedback)
        return
    # The file that was asked for gets the parcels, or else the first layer.
    first = "parcels" if "parcels" in named else next(iter(named))
    files = {name: path if name == first else path.with_name(f"{path.stem}_{name}{path.suffix}") for name in named}
    for index, (name, layer) in enumerate(named.items()):
        share = feedback.part(index / len(files), (index + 1) / len(files))
        if form.is_wgs84 and layer.crs is None and name != first:
            files[name] = files[name].with_suffix(".gpkg")
            _write_package({name: layer}, files[name], share)
            continue
        table = path.with_name("pz90-table.gpkg")
        gdal_files.write_layers(table, {name: layer}, {}, share.part(0, 0.5))
        export = Export(form, title=name, name_field="cad_number")
        saved = export_layer(table, files[name], export, layer.crs, NO_RECORD, share.part(0.5, 1))
        table.unlink()
        write_beside(files[name], NO_RECORD, None if saved.keeps_crs else saved.crs and crs_definition(saved.crs))
    if len(files) > 1:
        listing = ", ".join(file.name for file in files.values())
        feedback.note(tr("This format holds one layer to a file, so these were written: {list}.", list=listing))


def _write_package(layers: Mapping[str, Layer], path: Path, feedback: Feedback) -> None:
    definitions = {layer.crs: crs_definition(layer.crs) for layer in layers.values() if layer.crs is not None}
    for expected, layer in zip(gdal_files.write_layers(path, layers, definitions, feedback), layers.values()):
        verify_layer(expected, layer.crs, feedback)
    make_portable(path)
