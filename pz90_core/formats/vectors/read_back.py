"""Opens what was written with plain GDAL, and says what differs from what was meant, and by how much."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.errors import DataError
from ...base.messages import tr
from ..wkb import Geometries
from .access import GdalError, field_definitions, layers_of, legible, opened
from .dxf import unescaped
from .kinds import METRES_IN_A_DEGREE

SAMPLE_SIZE = 50  # features from the start of a layer
TOLERANCE = 0.001  # m
_MOST_VERTICES = 16  # of one feature
_LONGEST_QUOTE = 40
_GPX_LAYERS = ("waypoints", "tracks")


@dataclass(frozen=True)
class Sample:
    wkb: bytes
    values: dict[str, Any]


@dataclass
class Expected:
    """What a file should hold. `names` gives each field's name as written, and `samples` features by their place.

    Of a format that `is_exact`, only the count and the CRS are checked.
    """

    path: Path
    table: str | None = None
    count: int = 0
    names: dict[str, str] = field(default_factory=dict)
    samples: dict[int, Sample] = field(default_factory=dict)
    is_exact: bool = False
    encoding: str = "UTF-8"

    def vertices(self) -> tuple[Floats, Floats, Floats]:
        return Geometries([sample.wkb for sample in self.samples.values()]).coordinates()


def incomplete(path: object) -> DataError:
    return DataError(tr("{path} could not be written in full. Check the free space.", path=path))


def stored_wkt(expected: Expected) -> str | None:
    """The CRS that GDAL finds in the file: empty if it finds none, and None if the file has no geometries either."""
    with opened(expected.path) as file:
        layers = [layer for layer in _layers(file, expected) if layer.GetLayerDefn().GetGeomFieldCount()]
        if not layers:
            return None
        reference = layers[0].GetSpatialRef()
        return "" if reference is None or reference.IsLocal() else reference.ExportToWkt(["FORMAT=WKT2_2019"])


def losses(expected: Expected, *, is_in_degrees: bool) -> list[str]:
    """A sentence for each kind of loss. A file that lacks features is an error."""
    try:
        with opened(expected.path, GPX_ELE_AS_25D="YES", SHAPE_ENCODING=expected.encoding) as file:
            layers = _layers(file, expected)
            count = sum(layer.GetFeatureCount() for layer in layers)
            if 0 <= count < expected.count:
                text = tr(
                    "{path} got only {count} of {total} features. Check the free space; or else the format takes "
                    "none that lack a geometry, so use a GeoPackage."
                )
                raise DataError(text.format(path=expected.path.name, count=count, total=expected.count))
            pairs = [] if expected.is_exact else list(_pairs(file.GetDriver().ShortName, layers, expected))
            # Without its rival LIBKML, the KML driver writes fields but does not read them.
            shows_fields = file.GetDriver().ShortName != "KML"
            said = _geometry_losses(pairs, is_in_degrees)
            return said + (_field_losses(pairs, layers, expected.names) if shows_fields and pairs else [])
    except GdalError as error:
        if expected.count:
            raise incomplete(expected.path.name) from error
        return []


def _layers(file: Any, expected: Expected) -> list[Any]:
    names = _GPX_LAYERS if file.GetDriver().ShortName == "GPX" else [expected.table] * bool(expected.table)
    return [layer for layer in layers_of(file) if not names or layer.GetName() in names]


def _pairs(driver: str, layers: list[Any], expected: Expected) -> Iterator[tuple[Sample, Sample]]:
    """Each sample, and what has become of it."""
    if driver == "FlatGeobuf":  # its index orders the features by place
        yield from ((sample, found) for sample in expected.samples.values() for found in _at(layers[0], sample))
        return
    for layer in layers:
        layer.ResetReading()
    rows, reached = chain.from_iterable(iter(layer.GetNextFeature, None) for layer in layers), 0
    for place, sample in sorted(expected.samples.items()):
        row, reached = next(islice(rows, place - reached, None), None), place + 1
        if row is None:
            raise incomplete(expected.path.name)
        yield sample, sample_of(row)


def _at(layer: Any, sample: Sample) -> list[Sample]:
    x, y, _ = Geometries([sample.wkb]).coordinates()
    if not np.isfinite(x).any():
        return []
    layer.SetSpatialFilterRect(x.min(), y.min(), x.max(), y.max())
    near = list(map(sample_of, islice(iter(layer.GetNextFeature, None), SAMPLE_SIZE)))
    alike = [each for each in near if each.wkb == sample.wkb]
    return alike if len(alike) == 1 else []


def sample_of(feature: Any) -> Sample:
    from osgeo import ogr

    geometry = feature.GetGeometryRef()
    values = {}
    for at in range(feature.GetFieldCount()):
        definition, value = feature.GetFieldDefnRef(at), legible(feature.GetField(at))
        # Each format spells dates in its own way, so they are wrapped, and not compared.
        is_plain = definition.GetType() in (ogr.OFTString, ogr.OFTInteger, ogr.OFTInteger64, ogr.OFTReal)
        values[legible(definition.GetName())] = value if is_plain or value is None else [value]
    return Sample(b"" if geometry is None else bytes(geometry.ExportToIsoWkb(ogr.wkbNDR)), values)


def _geometry_losses(pairs: list[tuple[Sample, Sample]], is_in_degrees: bool) -> list[str]:
    shift = height = 0.0
    lacks_geometry = lacks_z = lacks_m = False
    for meant, found in pairs:
        before, after = Geometries([meant.wkb]), Geometries([found.wkb])
        (x, y, z), (new_x, new_y, new_z) = before.coordinates(), after.coordinates()
        chosen = np.flatnonzero(np.isfinite(x))[:: 1 + len(x) // _MOST_VERTICES]
        if len(chosen) and not np.isfinite(new_x).any():
            lacks_geometry = True
        elif len(chosen):
            # Formats turn rings round and close them, so each vertex is sought among all.
            across, along = x[chosen, None] - new_x, y[chosen, None] - new_y
            if is_in_degrees:  # KML and GPX write 181° as -179°
                across, along = ((across + 180) % 360 - 180) * METRES_IN_A_DEGREE, along * METRES_IN_A_DEGREE
            apart = np.hypot(across, along)
            nearest = apart.min(axis=1, keepdims=True)
            rises = np.abs(np.nan_to_num(z[chosen, None]) - np.nan_to_num(new_z))
            shift = max(shift, float(nearest.max()))
            height = max(height, float(np.where(apart <= nearest + TOLERANCE, rises, np.inf).min(axis=1).max()))
            lacks_z |= bool(np.nan_to_num(z).any() and np.isnan(new_z).all())
            lacks_m |= before.has_m and not after.has_m
    said = [tr("it holds no geometries")] * lacks_geometry + [tr("it holds no M values")] * lacks_m
    if shift > TOLERANCE:
        said.append(tr("vertices move by up to {size:.4f} m", size=shift))
    if lacks_z:
        said.append(tr("it holds no Z, which is up to {size:.3f} m here", size=height))
    elif height > TOLERANCE:
        said.append(tr("Z is changed by up to {size:.3f} m", size=height))
    return said


def _field_losses(pairs: list[tuple[Sample, Sample]], layers: list[Any], names: dict[str, str]) -> list[str]:
    stored = {legible(each.GetName()) for layer in layers for each in field_definitions(layer)}
    by_key = {_key(name): name for name in stored}
    keys = {layer.GetFIDColumn().casefold() for layer in layers}
    lost, renamed, changed = [], [], []
    for name, written in names.items():
        prefixed = f"ogr_{written}"  # among a GPX's extensions
        found = prefixed if prefixed in stored else written if written in stored else by_key.get(_key(written))
        values = [(meant.values.get(name), row.values.get(found or "")) for meant, row in pairs]
        if found is None:
            lost += [name] * (written.casefold() not in keys and any(old not in (None, "") for old, _ in values))
            continue
        shown = written if found == prefixed else found
        if shown.casefold() != name.casefold():
            renamed.append(f"{name} → {shown}")
        changed += [_change(name, old, new) for old, new in values if not _is_same(old, new)][:1]
    said = [tr("fields are lost: {names}", names=", ".join(lost))] * bool(lost)
    return said + [tr("fields are renamed: {names}", names=", ".join(renamed))] * bool(renamed) + changed


def _key(name: str) -> str:
    """What is left of a name in a format that changes its case and its signs."""
    return "".join(filter(str.isalnum, name.casefold()))


def _is_same(old: Any, new: Any) -> bool:
    if not isinstance(old, (str, int, float, type(None))) or isinstance(new, list):
        return True
    if old is None or (isinstance(old, float) and not math.isfinite(old)):
        return new in (None, "") or str(new).lower() == str(old)
    if isinstance(old, str):
        return old.split() == unescaped(str("" if new is None else new)).split()
    try:
        return math.isclose(old, float(new), rel_tol=1e-14 * isinstance(old, float), abs_tol=1e-12)
    except (TypeError, ValueError):
        return str(old).lower() == str(new).lower()


def _change(name: str, old: Any, new: Any) -> str:
    if old is None:
        return tr("in the field “{name}”, empty values become {new}", name=name, new=new)
    if isinstance(old, str) and isinstance(new, str) and 0 < len(new) < len(old) and old.startswith(new[:-1]):
        return tr(
            "in the field “{name}”, a text of {old} letters is cut to {new}", name=name, old=len(old), new=len(new)
        )
    old, new = (str("" if each is None else each)[:_LONGEST_QUOTE] for each in (old, new))
    return tr("in the field “{name}”, “{old}” becomes “{new}”", name=name, old=old, new=new)
