from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from typing import Any

import numpy as np
from qgis.core import QgsFields, QgsGeometry, QgsLineString, QgsPolygon, QgsProcessingParameterCrs

from pz90_core.base.arrays import Floats
from pz90_core.base.errors import DataError
from pz90_core.base.messages import phrase, tr
from pz90_core.formats.catalogue.columns import GROUP, Rows
from pz90_core.frames.operations.stages import Points
from pz90_core.jobs.catalogue_stream import rejecting
from pz90_core.jobs.coordinates.catalogue_input import CatalogueImport
from pz90_core.jobs.coordinates.joining import Joiner

from ... import compat
from ...layers import features
from ...layers.field_titles import UNTITLED
from ...parameters.catalogue_parameters import read_options, reading_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.crs import crs_text
from ...running.run import Run

_SHAPES = {"LINES": ("MultiLineString", 2), "POLYGONS": ("MultiPolygon", 3)}  # and the least points of one


class ImportCatalogue(Algorithm):
    ID = "importcatalogue"
    TITLE = phrase("Import catalogue")
    GROUP = "coordinates"
    HELP = (
        phrase(
            "Makes a point layer of a list of coordinates: text in any usual encoding and layout, a workbook, an "
            "RTKLIB solution, an NMEA log, or the file of a Sokkia, Leica or Nikon total station. X is north unless "
            "the header says otherwise. Angles may be in degrees, minutes and seconds."
        ),
        phrase(
            "Once a file is chosen, the dialog shows how it will be read and where its points lie. The role of a "
            "column can be changed there."
        ),
        phrase(
            "For lines or polygons, choose those outputs. Points are joined in their order, by group: a column, or "
            "the headings between the rows. A ring inside another is a hole."
        ),
    )
    EXAMPLE = phrase("rows such as “Rp12; 6182347,54; 7413219,36; 151,2” with the CRS EPSG:28407.")
    TAGS = (
        "catalogue, csv, txt, xlsx, points, import, rtklib, nmea, sdr, gsi, "
        "каталог, координаты, импорт, точки, ведомость, тахеометр"
    )

    def define(self) -> None:
        self.add(
            definitions.file("INPUT", tr("Catalogue")),
            QgsProcessingParameterCrs("CRS", tr("CRS of the coordinates")),
        )
        self.add_advanced(*reading_parameters(), definitions.check())
        self.add_advanced(definitions.text("GROUP_BY", tr("Column of groups, for lines and polygons"), optional=True))
        self.add(
            definitions.sink("OUTPUT", tr("Points"), compat.POINTS),
            definitions.file_output("REJECTS", tr("Bad rows, which otherwise stop the run"), "txt", optional=True),
            definitions.sink("LINES", tr("Lines through the points"), compat.LINES, optional=True),
            definitions.sink("POLYGONS", tr("Polygons through the points"), compat.POLYGONS, optional=True),
        )

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        from ...parameters.catalogue_dialogs import dialog_with_preview  # qgis_process has no widgets

        return dialog_with_preview(self, parent)

    def execute(self, run: Run) -> None:
        path, crs, rejects = run.file("INPUT"), run.crs("CRS"), run.outputs.file("REJECTS")
        job = run.core(CatalogueImport, crs_text(crs), read_options(run), run.feedback)
        shapes, joiner = [name for name in _SHAPES if run.is_given(name)], Joiner(run.text("GROUP_BY"))
        shown, sink, has_z = run.outputs.results.get("REJECTS", ""), None, False
        with rejecting(rejects, shown, run.feedback) if rejects else nullcontext() as reject:
            for rows, points, has_z in _in_worker(run, job.batches(str(path), reject)):
                texts = [*[("name", rows.names)] * (rows.names is not None), *rows.others]
                if sink is None:
                    fields, run.outputs.usual_record = QgsFields(), job.record
                    for header, _ in texts:
                        is_ours = header == "name" or bool(UNTITLED.fullmatch(header))
                        fields = features.with_fields(fields, {header: str}, are_ours=is_ours)
                    sink = run.outputs.sink("OUTPUT", fields, compat.wkb_type("PointZ" if has_z else "Point"), crs)
                geometries = features.point_geometries(points.x, points.y, points.z if has_z else None)
                sink.add(features.new_features(geometries, *(cells for _, cells in texts)))
                if shapes:
                    joiner.add(rows, points)
        if sink is None:
            raise DataError(tr("The catalogue has no good rows."))
        for name in shapes:
            _write_shapes(run, name, joiner, crs, has_z)
        run.core(job.conclude)


def _in_worker(run: Run, batches: Iterator[tuple[Rows, Points, bool]]) -> Iterator[tuple[Rows, Points, bool]]:
    return iter(lambda: run.core(next, batches, None), None)  # type: ignore[arg-type]


def _write_shapes(run: Run, name: str, joiner: Joiner, crs: Any, has_z: bool) -> None:
    kind, least = _SHAPES[name]
    fields = features.with_fields(QgsFields(), {GROUP: str})
    sink = run.outputs.sink(name, fields, compat.wkb_type(kind + "Z" * has_z), crs)
    for label, paths in joiner.groups():
        run.feedback.check()
        usable = [path[:, : 2 + has_z] for path in paths if len(np.unique(path[:, :2], axis=0)) >= least]
        if len(usable) < len(paths):
            run.warn_once(tr("In the group “{group}” some points are too few to join.", group=label or "—"))
        if usable:
            parts = _polygons(usable) if name == "POLYGONS" else [QgsGeometry(_line(path)) for path in usable]
            shape = QgsGeometry.collectGeometry(parts)
            if name == "POLYGONS" and not shape.isGeosValid():
                text = tr("The outline of “{group}” crosses itself. Check the order of its points, and the groups.")
                run.feedback.warn(text.format(group=label or "—"))
            sink.add(features.new_features([shape], [label]))


def _line(path: Floats) -> QgsLineString:
    return QgsLineString(*path.T.tolist())


def _polygons(paths: Sequence[Floats]) -> list[QgsGeometry]:
    """A ring inside a polygon is its hole, and one inside that hole is a polygon again."""
    rings = [path if (path[0, :2] == path[-1, :2]).all() else np.vstack([path, path[:1]]) for path in paths]
    shapes: list[QgsGeometry] = []
    for shape in sorted((QgsGeometry(QgsPolygon(_line(ring))) for ring in rings), key=QgsGeometry.area, reverse=True):
        around = next((other for other in shapes if other.contains(shape)), None)
        if around is None:
            shapes.append(shape)
        else:
            around.get().addInteriorRing(shape.constGet().exteriorRing().clone())
    return shapes
