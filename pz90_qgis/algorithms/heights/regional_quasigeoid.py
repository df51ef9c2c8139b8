from __future__ import annotations

from functools import partial

from qgis.core import QgsFields

from pz90_core.base.messages import phrase, tr
from pz90_core.gravity.field.quantities import QUANTITIES as TITLES
from pz90_core.jobs.heights.regional_quasigeoid import REPORT, write_quasigeoid
from pz90_core.regional.quasigeoid import COVERAGE, QUANTITIES

from ... import compat
from ...layers import features
from ...layers.contours import contours_parameter, interval_parameter, write_contours
from ...parameters import field_parameters
from ...parameters.gravity_parameters import chosen_gravity, gravity_parameters
from ...parameters.method_parameters import chosen_method, method_parameters
from ...parameters.model_parameters import model_parameters
from ...running import definitions as parameters
from ...running.algorithm import Algorithm
from ...running.crs import qgis_crs
from ...running.run import Run
from ...styles.raster_styles import style_coverage, style_quantity

_GRIDS = dict(zip(("OUTPUT", "XI", "ETA"), QUANTITIES))


class RegionalQuasigeoid(Algorithm):
    ID = "quasigeoid"
    TITLE = phrase("Regional quasigeoid and deflections")
    GROUP = "heights"
    HELP = (
        phrase(
            "Computes height anomalies and deflections on the ground from measured gravity, a DEM and a global model, "
            "to a few centimetres. Take a model of degree 200 or more, and gravity for 1.5° around the extent."
        ),
        phrase(
            "Duplicate points are merged, and blunders are listed and left out. For Baltic heights, then run “Fit "
            "quasigeoid to benchmarks”."
        ),
    )
    EXAMPLE = phrase("free-air anomalies of a survey, an SRTM DEM and EIGEN-6C4, at a step of 1′.")
    TAGS = "geoid, stokes, molodensky, gravimetric, геоид, квазигеоид, стокс, молоденский, гравиметрический"

    def define(self) -> None:
        self.add(*gravity_parameters(), *model_parameters(), *field_parameters.extent_parameters())
        self.add(field_parameters.step_parameter(), field_parameters.frame_parameter())
        self.add_advanced(*method_parameters(), interval_parameter())
        self.add(
            parameters.geotiff("OUTPUT", tr("Quasigeoid")),
            *(parameters.geotiff(name, tr(TITLES[_GRIDS[name]].title), optional=True) for name in ("XI", "ETA")),
            parameters.geotiff("COVERAGE", tr("Share of each node's cap that has data"), optional=True),
            parameters.sink("BLUNDERS", tr("Blunders"), compat.POINTS, optional=True),
            contours_parameter(),
            parameters.file_output("REPORT", tr("Report"), "html", optional=True),
        )

    def execute(self, run: Run) -> None:
        frame = field_parameters.chosen_frame(run)
        lattice, data, dem = (
            field_parameters.chosen_lattice(run, frame),
            chosen_gravity(run, frame),
            run.raster_file("DEM"),
        )
        field, crs = field_parameters.chosen_field(run, frame), qgis_crs(run.worker, frame.name)
        wanted = {**_GRIDS, "COVERAGE": COVERAGE, "REPORT": REPORT}
        paths = {key: path for name, key in wanted.items() if (path := run.outputs.file(name))}
        regional = run.core(write_quasigeoid, paths, data, field, dem, lattice, chosen_method(run), run.feedback)
        for name, quantity in _GRIDS.items():
            run.outputs.style(name, partial(style_quantity, quantity=quantity))
        run.outputs.style("COVERAGE", style_coverage)
        write_contours(run, paths[QUANTITIES[0]], crs)
        fields = features.with_fields(QgsFields(), {"name": str, "miss": float})
        sink = run.outputs.optional_sink("BLUNDERS", fields, compat.wkb_type("Point"), crs)
        if sink is not None and regional.residuals.blunders:
            indices, misses = map(list, zip(*regional.residuals.blunders))
            shapes = features.point_geometries(data.longitude[indices], data.latitude[indices])
            sink.add(features.new_features(shapes, list(map(data.name, indices)), misses))
