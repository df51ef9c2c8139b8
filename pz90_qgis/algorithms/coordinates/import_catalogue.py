from __future__ import annotations

from collections.abc import Iterator
from contextlib import nullcontext

from qgis.core import QgsFields, QgsProcessingParameterCrs

from pz90_core.base.errors import DataError
from pz90_core.base.messages import phrase, tr
from pz90_core.formats.catalogue.columns import Rows
from pz90_core.frames.operations.stages import Points
from pz90_core.jobs.catalogue_stream import rejecting
from pz90_core.jobs.coordinates.catalogues import checked_points

from ... import compat
from ...layers import features
from ...parameters.catalogue_parameters import read_options, reading_parameters
from ...running import definitions as parameters
from ...running.algorithm import Algorithm
from ...running.crs import crs_text
from ...running.run import Run


class ImportCatalogue(Algorithm):
    ID = "importcatalogue"
    TITLE = phrase("Import catalogue")
    GROUP = "coordinates"
    HELP = (
        phrase(
            "Makes a point layer of a list of coordinates: text in any usual encoding and layout, or .xlsx. X is "
            "north unless the header says otherwise. Angles may be in degrees, minutes and seconds."
        ),
        phrase(
            "The log says how the file was read. Where two readings are possible, the run stops and names the "
            "advanced parameter that settles it."
        ),
    )
    EXAMPLE = phrase("rows such as “Rp12; 6182347,54; 7413219,36; 151,2” with the CRS EPSG:28407.")
    TAGS = "catalogue, csv, txt, xlsx, points, import, каталог, координаты, импорт, точки, ведомость"

    def define(self) -> None:
        self.add(
            parameters.file("INPUT", tr("Catalogue")),
            QgsProcessingParameterCrs("CRS", tr("CRS of the coordinates")),
        )
        self.add_advanced(*reading_parameters(), parameters.check())
        self.add(
            parameters.sink("OUTPUT", tr("Points"), compat.POINTS),
            parameters.file_output("REJECTS", tr("Bad rows, which otherwise stop the run"), "txt", optional=True),
        )

    def execute(self, run: Run) -> None:
        path, crs, rejects = run.file("INPUT"), run.crs("CRS"), run.outputs.file("REJECTS")
        shown = run.outputs.results.get("REJECTS", "")
        with rejecting(rejects, shown, run.feedback) if rejects else nullcontext() as reject:
            batches = checked_points(
                str(path), crs_text(crs), read_options(run), run.feedback, reject, checks=run.flag("CHECK")
            )
            sink = None
            for rows, points, has_z in _in_worker(run, batches):
                texts = [*[("name", rows.names)] * (rows.names is not None), *rows.others]
                if sink is None:
                    fields = QgsFields()
                    for header, _ in texts:
                        fields = features.with_fields(fields, {header: str})
                    sink = run.outputs.sink("OUTPUT", fields, compat.wkb_type("PointZ" if has_z else "Point"), crs)
                shapes = features.point_geometries(points.x, points.y, points.z if has_z else None)
                sink.add(features.new_features(shapes, *(cells for _, cells in texts)))
        if sink is None:
            raise DataError(tr("The catalogue has no good rows."))


def _in_worker(run: Run, batches: Iterator[tuple[Rows, Points, bool]]) -> Iterator[tuple[Rows, Points, bool]]:
    return iter(lambda: run.core(next, batches, None), None)  # type: ignore[arg-type]
