from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from qgis.core import QgsFeature, QgsGeometry, QgsProcessingParameterBoolean, QgsProcessingParameterCrs, QgsWkbTypes

from pz90_core.base.messages import phrase, tr
from pz90_core.formats.catalogue.columns import NAME
from pz90_core.formats.catalogue.options import CSV, EXCEL, WriteOptions
from pz90_core.formats.catalogue.writer import NumberTexts, Table, form_of, table_writer
from pz90_core.formats.records import write_beside
from pz90_core.frames.operations.stages import Points
from pz90_core.frames.routes.route import Route
from pz90_core.frames.routes.summary import RouteTally
from pz90_core.jobs.catalogue_stream import unique_header
from pz90_core.jobs.coordinates.catalogues import catalogue_coordinates, catalogue_record

from ...layers import features
from ...parameters import route_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.crs import crs_text
from ...running.run import Run

_FORMS = {EXCEL: phrase("for Russian Excel: semicolons and decimal commas"), CSV: phrase("plain CSV")}


class ExportCatalogue(Algorithm):
    ID = "exportcatalogue"
    TITLE = phrase("Export catalogue")
    GROUP = "coordinates"
    HELP = (
        phrase(
            "Writes points, or the vertices of lines and polygons, as a list of coordinates, north first, with the "
            "layer's attributes. Vertices are numbered after the feature's name; a ring's last one is not repeated."
        ),
        phrase("A name that ends in .sdr or .gsi gives a file for a total station: Sokkia SDR33, or Leica GSI-16."),
    )
    EXAMPLE = phrase("the corners of parcels, in a local system, to corners.xlsx.")
    TAGS = "catalogue, csv, xlsx, excel, sdr, gsi, vertices, export, каталог, координаты, экспорт, вершины, ведомость"

    def define(self) -> None:
        self.add(
            definitions.layer("INPUT", tr("Input layer")),
            definitions.field("NAME_FIELD", tr("Field of names"), optional=True),
            QgsProcessingParameterCrs("TARGET_CRS", tr("CRS of the catalogue (the layer's if not set)"), optional=True),
            QgsProcessingParameterBoolean("DMS", tr("Angles as degrees, minutes and seconds"), False),
            definitions.choice("FORM", tr("Form of a text file"), _FORMS),
        )
        self.add_advanced(*route_parameters.datum_parameters())
        self.add(definitions.file_output("OUTPUT", tr("Catalogue"), "csv", "xlsx", "txt", "sdr", "gsi"))

    def execute(self, run: Run) -> None:
        source = run.source("INPUT")
        own = run.source_crs(source)
        target = crs_text(run.crs("TARGET_CRS")) if run.is_given("TARGET_CRS") else None
        options = route_parameters.datum_options(run).for_data(run.record())
        route = run.core(Route, own, target, options) if target else run.core(Route.staying, own, options)
        route.describe(run.feedback)
        name = features.name_index(source, run.text("NAME_FIELD"))
        # A GeoPackage adds its own "fid", which is no part of a catalogue.
        others = {at: header for at, header in enumerate(source.fields().names()) if at != name and header != "fid"}
        path = run.outputs.needed_file("OUTPUT")
        form = run.choice("FORM", _FORMS) if form_of(path) == CSV else None
        has_z = QgsWkbTypes.hasZ(source.wkbType())
        tally = RouteTally(route)
        with table_writer(path, WriteOptions(form, run.flag("DMS")), run.feedback) as writer:
            writer.write(_table(run, route, tally, [], name, others, has_z))
            for batch in features.batches(run, source, 500):
                writer.write(_table(run, route, tally, batch, name, others, has_z))
        write_beside(path, catalogue_record(route, has_z))
        run.core(tally.conclude, run.feedback)


def _table(
    run: Run,
    route: Route,
    tally: RouteTally,
    batch: list[QgsFeature],
    name: int | None,
    others: dict[int, str],
    has_z: bool,
) -> Table:
    owners: list[QgsFeature] = []
    names, places = [], []
    for feature, label in zip(batch, features.names(batch, name)):
        corners = list(_corners(feature.geometry()))
        if not corners:
            run.feedback.warn(tr("Feature {name} has no coordinates.", name=features.feature_name(feature)))
        names += [label] if len(corners) == 1 else [f"{label}/{number + 1}" for number in range(len(corners))]
        owners += [feature] * len(corners)
        places += corners
    moved = run.core(route.apply, Points(*np.array(places, dtype=float).reshape(-1, 3).T))
    for index, reason in sorted(moved.failures.items())[:1]:
        raise features.feature_error(owners[index], reason)
    for warning in moved.warnings:
        run.warn_once(warning)
    tally.add(moved)
    coordinates = catalogue_coordinates(route, moved, has_z)
    taken = {NAME, *(column.key for column, _ in coordinates)}
    attributes = [(unique_header(header, taken), _cells(owners, index)) for index, header in others.items()]
    return [(NAME, names), *coordinates, *attributes]


def _cells(owners: list[QgsFeature], index: int) -> list[str]:
    """Long whole numbers are codes, which a spreadsheet would round."""
    texts = features.texts(owners, index)
    values = [owner.attribute(index) for owner, text in zip(owners, texts) if text]
    are_numbers = all(type(value) is float or (type(value) is int and abs(value) < 10**11) for value in values)
    return NumberTexts(texts) if are_numbers else texts


def _corners(geometry: QgsGeometry) -> Iterator[tuple[float, float, float]]:
    for part in () if geometry.isEmpty() else geometry.constGet().coordinateSequence():
        for ring in part:
            for vertex in ring[:-1] if geometry.constGet().dimension() == 2 else ring:
                yield vertex.x(), vertex.y(), vertex.z()
