"""An extract's features into a file, with others beside it for what one file of that format cannot hold."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from ...base.errors import UsageError
from ...base.feedback import Feedback
from ...base.files import PathLike, staged
from ...base.messages import tr
from ...base.names import in_latin
from ...formats.cadastre import gdal_files
from ...formats.cadastre.features import Feature, Layer
from ...formats.cadastre.text_files import write_csv, write_geojson
from ...frames.crs.names import crs_definition
from ...frames.provider.portable import make_portable
from .extracts import Extract

_TEXT_SUFFIXES = (".geojson", ".json", ".csv")


def check_format(target: PathLike) -> None:
    """Before a long reading, not after it."""
    suffix = Path(target).suffix.lower()
    if suffix in gdal_files.FORMATS:
        gdal_files.gdal_modules()
    elif suffix not in _TEXT_SUFFIXES:
        known = ", ".join([*_TEXT_SUFFIXES, *gdal_files.FORMATS])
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
    named = dict(zip(layer_names(layers), layers))
    definitions = {layer.crs: crs_definition(layer.crs) for layer in layers if layer.crs is not None}
    if gdal_files.FORMATS[path.suffix.lower()].holds_many:
        gdal_files.write_layers(path, named, definitions, feedback)
        make_portable(path)
        return
    # The file that was asked for gets the parcels, or else the first layer.
    first = "parcels" if "parcels" in named else next(iter(named))
    files = {name: path if name == first else path.with_name(f"{path.stem}_{name}{path.suffix}") for name in named}
    for index, (name, file) in enumerate(files.items()):
        share = feedback.part(index / len(files), (index + 1) / len(files))
        gdal_files.write_layers(file, {name: named[name]}, definitions, share)
    if len(files) > 1:
        listing = ", ".join(file.name for file in files.values())
        feedback.note(tr("This format holds one layer to a file, so these were written: {list}.", list=listing))
