"""A GeoPackage's one table into an exchange format.

The table is whole by then, so MapInfo's bounds and dBase's widths can be made to fit it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, Callable

from ...base.feedback import Feedback
from ...base.messages import tr
from . import columns, dxf, geopackage, mapinfo
from .access import GdalError, created, field_definitions, opened
from .kinds import CLASSES, DXF, GPX, KML, KMZ, LINES, MIF, POINTS, SHAPEFILE, TAB, Format
from .read_back import SAMPLE_SIZE, Expected, Sample, sample_of
from .styles import PLAIN_LABEL

STYLE_FIELD = "pz90_style"  # of the table: GDAL's style of each feature
HEIGHT_FIELD = "Z"
_BATCH = 2000


@dataclass(frozen=True)
class Export:
    """`reference` is GDAL's form of the CRS, and `move` takes geometries into it.

    `title` names a DXF's layer, and `name_field` a KML's placemarks. `sizes` has the fields' widths and precisions.
    """

    form: Format
    reference: Any = None
    move: Callable[[list[bytes]], list[bytes]] | None = None
    is_in_degrees: bool = False
    title: str = ""
    name_field: str = ""
    encoding: str | None = None
    sizes: Mapping[str, tuple[int, int]] = field(default_factory=dict)


def write_table(source: Path, path: Path, export: Export, feedback: Feedback) -> tuple[list[Expected], list[str]]:
    """Gives what each file should now hold, the one at `path` first, and what had to be changed."""
    with opened(source) as file:
        writer = _Writer(source, file.GetLayer(0), export, feedback)
        return writer.write(path), writer.changes()


def has_shapes(source: Path) -> bool:
    with opened(source) as file:
        return any(_parts(row.GetGeometryRef(), KML) for row in iter(file.GetLayer(0).GetNextFeature, None))


class _Writer:
    def __init__(self, source: Path, table: Any, export: Export, feedback: Feedback) -> None:
        from osgeo import ogr

        self._table, self._export, self._form, self._feedback = table, export, export.form, feedback
        given = field_definitions(table)
        self._fields = {each.GetName(): (at, each) for at, each in enumerate(given) if each.GetName() != STYLE_FIELD}
        self._has_styles = len(given) > len(self._fields)
        with geopackage.connect(source) as file:
            whole = geopackage.table_of(file)
            self._contents = {
                name: columns.contents_of(file, whole, name, is_text=each.GetType() == ogr.OFTString)  # type: ignore[arg-type]
                for name, (_, each) in self._fields.items()
            }
        self._total = table.GetFeatureCount()
        self._hard_rows = {self._total}.union(*(each.hard_rows for each in self._contents.values()))
        self._encoding = mapinfo.ENCODING if self._form in (TAB, MIF) else "UTF-8"
        if self._form is SHAPEFILE:
            self._encoding = export.encoding or columns.shapefile_encoding(self._contents)
        self._kind = table.GetGeomType()
        self._flat_kind = ogr.GT_Flatten(self._kind)
        self._keeps_z_in_field = (
            self._form in (TAB, MIF)
            and self._flat_kind in (ogr.wkbPoint, ogr.wkbMultiPoint)
            and ogr.GT_HasZ(self._kind)
            and HEIGHT_FIELD.casefold() not in map(str.casefold, self._fields)
        )
        self._tally: Counter[str] = Counter()
        self._siblings: list[str] = []

    def write(self, path: Path) -> list[Expected]:
        if self._form is GPX:
            return [self._write_file(path, {POINTS: None, LINES: None})]
        if self._form is not SHAPEFILE or not self._is_mixed:
            return [self._write_file(path, {None: self._kind})]
        # A shapefile holds one class of geometry, so each further class gets a file beside it.
        (first, kind), *others = self._classes().items()
        paths = [path.with_name(f"{path.stem}_{name}{path.suffix}") for name, _ in others]
        self._siblings = [each.name for each in paths]
        written = [self._write_file(path, {first: kind})]
        return written + [
            self._write_file(each, dict([other]), takes_blanks=False) for each, other in zip(paths, others)
        ]

    def changes(self) -> list[str]:
        texts = {
            "split": tr("features are split into their parts ({count})", count=self._tally["split"]),
            "dropped": tr("features with no geometry are left out ({count})", count=self._tally["dropped"]),
            "outlined": tr("polygons become their outlines ({count})", count=self._tally["outlined"]),
        }
        said = [text for key, text in texts.items() if self._tally[key]]
        if self._siblings:
            said.append(tr("other classes of geometry are in {names}", names=", ".join(self._siblings)))
        if self._keeps_z_in_field:
            said.append(tr("the heights of the points are in the field “{name}”", name=HEIGHT_FIELD))
        return said

    @property
    def _is_mixed(self) -> bool:
        from osgeo import ogr

        return self._flat_kind in (ogr.wkbUnknown, ogr.wkbGeometryCollection, ogr.wkbNone)

    def _classes(self) -> dict[str | None, int]:
        """The geometry type for each class that the table has, polygons first."""
        from osgeo import ogr

        kinds: dict[int, set[int]] = {}
        for _, geometry in self._rows():
            for part in _parts(geometry, self._form):
                kinds.setdefault(part.GetDimension(), set()).add(part.GetGeometryType())
        found: dict[str | None, int] = {}
        for dimension, types in sorted(kinds.items(), reverse=True):
            is_plain = {ogr.GT_Flatten(each) for each in types} == {ogr.wkbPoint}
            flat = ogr.wkbPoint if is_plain else (ogr.wkbMultiPoint, ogr.wkbLineString, ogr.wkbPolygon)[dimension]
            found[CLASSES[dimension]] = ogr.GT_SetModifier(
                flat, *(any(map(has, types)) for has in (ogr.GT_HasZ, ogr.GT_HasM))
            )
        return found or {None: ogr.wkbPoint}

    def _write_file(self, path: Path, kinds: Mapping[str | None, int | None], *, takes_blanks: bool = True) -> Expected:
        """A layer for each class of geometry in `kinds`, where None is every class."""
        from osgeo import ogr

        expected, options = Expected(path, encoding=self._encoding), list(self._form.file_options)
        # QGIS switches the recoding of shapefiles off for the whole process.
        with created(path, self._form.driver, options, DXF_WRITE_HATCH="NO", SHAPE_ENCODING=self._encoding) as file:
            for name, kind in kinds.items():
                if self._form is GPX:
                    layer_name, kind = (
                        ("waypoints", ogr.wkbPoint) if name == POINTS else ("tracks", ogr.wkbMultiLineString)
                    )
                else:
                    layer_name = path.stem
                layer = file.CreateLayer(layer_name, self._export.reference, kind, self._layer_options())
                if layer is None:
                    raise GdalError(path)
                self._fill(layer, name, expected, takes_blanks=takes_blanks and name == next(iter(kinds)))
        if self._form is DXF:
            dxf.make_cyrillic(path)
        elif self._form is TAB:
            mapinfo.unname_own_datum(path)
        return expected

    def _layer_options(self) -> list[str]:
        options = [*self._form.layer_options, *[f"ENCODING={self._encoding}"] * bool(self._form.text_size)]
        extent = self._table.GetExtent(can_return_null=True) if self._table.GetGeometryColumn() else None
        if self._form in (TAB, MIF):
            limits = mapinfo.bounds(extent or (0, 0, 0, 0), is_in_degrees=self._export.is_in_degrees)
            options.append("BOUNDS=" + ",".join(map(str, limits)))
        return options

    def _add_fields(self, layer: Any, expected: Expected) -> list[int]:
        """Gives the place in the layer of each field of the table, or -1."""
        from osgeo import ogr

        expected.names = columns.stored_names(list(self._fields), self._form, self._encoding)
        places = [-1] * self._table.GetLayerDefn().GetFieldCount()
        for name, stored in expected.names.items():
            at, given = self._fields[name]
            count, places[at] = layer.GetLayerDefn().GetFieldCount(), layer.GetLayerDefn().GetFieldIndex(stored)
            if places[at] < 0 and self._form is not DXF:
                size = self._export.sizes.get(name, (0, 0))
                layer.CreateField(
                    columns.stored_field(given, stored, self._contents[name], self._form, self._encoding, size)
                )
                # Not by its name, which GDAL may now hold in the file's encoding.
                places[at] = count if layer.GetLayerDefn().GetFieldCount() > count else -1
        if self._keeps_z_in_field:
            layer.CreateField(ogr.FieldDefn(HEIGHT_FIELD, ogr.OFTReal))
        elif self._form in (TAB, MIF) and not self._fields:
            layer.CreateField(ogr.FieldDefn("id", ogr.OFTInteger))  # MapInfo needs one
        return places

    def _fill(self, layer: Any, only: str | None, expected: Expected, *, takes_blanks: bool) -> None:
        from osgeo import ogr

        places, definition, first = self._add_fields(layer, expected), layer.GetLayerDefn(), expected.count
        unfit = (at for name, (at, _) in self._fields.items() if not self._contents[name].fits_cp1251)
        foreign = list(unfit) if self._encoding == mapinfo.ENCODING else []
        drops_z = self._form in (TAB, MIF) and ogr.GT_HasZ(self._kind) and not self._keeps_z_in_field
        highest, highest_at = 0.0, -1
        for row, geometry in self._rows():
            for part in self._pieces(geometry, only, is_first_pass=takes_blanks):
                feature = ogr.Feature(definition)
                if places:
                    feature.SetFromWithMap(row, 1, places)
                for at in foreign:
                    if row.IsFieldSetAndNotNull(at):
                        feature.SetField(places[at], columns.nearest_in_cp1251(row.GetField(at)))
                is_multi = only == POINTS and ogr.GT_Flatten(definition.GetGeomType()) == ogr.wkbMultiPoint
                feature.SetGeometry(ogr.ForceToMultiPoint(part) if is_multi and part is not None else part)
                self._dress(feature, row, part)
                height = max(map(abs, part.GetEnvelope3D()[4:])) if drops_z and part is not None else 0
                if expected.count < first + SAMPLE_SIZE or row.GetFID() in self._hard_rows:
                    expected.samples[expected.count] = Sample(self._as_meant(part), sample_of(row).values)
                elif height > highest:  # so that the loss is seen, though the first features are flat
                    expected.samples.pop(highest_at, None)
                    highest, highest_at = height, expected.count
                    expected.samples[expected.count] = Sample(self._as_meant(part), sample_of(row).values)
                if layer.CreateFeature(feature):
                    raise GdalError(expected.path)
                expected.count += 1

    def _as_meant(self, part: Any) -> bytes:
        from osgeo import ogr

        if part is not None and self._keeps_z_in_field:
            part = part.Clone()
            part.Set3D(False)
        return b"" if part is None else bytes(part.ExportToIsoWkb(ogr.wkbNDR))

    def _rows(self) -> Iterator[tuple[Any, Any]]:
        """Each feature of the table, and its geometry in the file's CRS."""
        from osgeo import ogr

        self._table.ResetReading()
        rows = iter(self._table.GetNextFeature, None)
        while batch := list(islice(rows, _BATCH)):
            self._feedback.progress(batch[0].GetFID() / (self._total + 1))
            shapes = [row.GetGeometryRef() for row in batch]
            if self._export.move is not None:
                blobs = [b"" if each is None else bytes(each.ExportToIsoWkb(ogr.wkbNDR)) for each in shapes]
                shapes = [ogr.CreateGeometryFromWkb(blob) if blob else None for blob in self._export.move(blobs)]
            yield from zip(batch, shapes)

    def _pieces(self, geometry: Any, only: str | None, *, is_first_pass: bool) -> Sequence[Any]:
        """The geometries of the features that one becomes; None stands for no geometry."""
        from osgeo import ogr

        parts = _parts(geometry, self._form)
        if not parts:
            is_dropped = self._form in (DXF, GPX, KML)
            self._tally["dropped"] += is_dropped and is_first_pass
            return [None] * (is_first_pass and not is_dropped)
        if self._form is GPX:
            self._tally["outlined"] += is_first_pass and geometry.GetDimension() == 2
            parts = [ogr.ForceToMultiLineString(part) if part.GetDimension() else part for part in parts]
        elif self._form is DXF:
            parts = [ring for part in parts for ring in _rings(part)]
        self._tally["split"] += is_first_pass and len(parts) > 1
        return parts if only is None else [part for part in parts if CLASSES[part.GetDimension()] == only]

    def _dress(self, feature: Any, row: Any, part: Any) -> None:
        """What the format holds besides the geometry and the fields."""
        style = row.GetField(STYLE_FIELD) if self._has_styles else None
        if self._form is DXF:
            if not feature.GetField(dxf.LAYER):
                feature.SetField(dxf.LAYER, self._export.title)
            if not style and not part.GetDimension() and feature.GetField(dxf.TEXT):
                style = str(PLAIN_LABEL.with_text(feature.GetField(dxf.TEXT)))
        elif self._form in (GPX, KML, KMZ) and self._export.name_field and not feature.GetField("name"):
            feature.SetField("name", row.GetFieldAsString(self._export.name_field))
        if self._keeps_z_in_field and part is not None:
            feature.SetField(HEIGHT_FIELD, part.GetZ())
        elif self._form is GPX and part.Is3D() and not part.GetDimension():
            feature.SetField("ele", part.GetZ())
        if style:
            feature.SetStyleString(style)


def _parts(geometry: Any, form: Format) -> list[Any]:
    if geometry is None or geometry.IsEmpty():
        return []
    if geometry.GetGeometryName() not in form.splits:
        return [geometry]
    return [part for at in range(geometry.GetGeometryCount()) for part in _parts(geometry.GetGeometryRef(at), form)]


def _rings(geometry: Any) -> list[Any]:
    """A polygon for each ring or closed line, which a DXF holds as a closed polyline."""
    from osgeo import ogr

    is_long = geometry.GetGeometryName() == "LINESTRING" and geometry.GetPointCount() > 3
    if is_long and geometry.GetPoint(0) == geometry.GetPoint(geometry.GetPointCount() - 1):
        return [ogr.ForceToPolygon(geometry.Clone())]
    if geometry.GetGeometryCount() < 2:
        return [geometry]
    polygons = [ogr.Geometry(geometry.GetGeometryType()) for _ in range(geometry.GetGeometryCount())]
    for at, polygon in enumerate(polygons):
        polygon.AddGeometry(geometry.GetGeometryRef(at))
    return polygons
