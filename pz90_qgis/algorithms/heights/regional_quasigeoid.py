from __future__ import annotations

from functools import partial

from qgis.core import QgsFields

from pz90_core.base.messages import phrase, tr
from pz90_core.gravity.field.quantities import QUANTITIES as TITLES
from pz90_core.jobs.heights.regional_quasigeoid import REPORT, write_quasigeoid
from pz90_core.regional.quasigeoid import COVERAGE, ERROR, QUANTITIES

from ... import compat
from ...layers import features
from ...layers.contours import contours_parameter, interval_parameter, write_contours
from ...parameters import field_parameters
from ...parameters.gravity_parameters import gravity_parameters
from ...parameters.method_parameters import benchmark_parameters, chosen_request, method_parameters
from ...parameters.model_parameters import model_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.crs import qgis_crs
from ...running.run import Run
from ...styles.raster_styles import style_coverage, style_quantity, style_raster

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
            "The model and the survey are weighted by their errors, degree by degree, and the report plots the "
            "weights. The grid's second band is its RMS error. Benchmarks, under Advanced, show whether the local "
            "gravity helped."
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
        self.add_advanced(*benchmark_parameters(), *method_parameters(), interval_parameter())
        self.add(
            definitions.geotiff("OUTPUT", tr("Quasigeoid")),
            *(definitions.geotiff(name, tr(TITLES[_GRIDS[name]].title), optional=True) for name in ("XI", "ETA")),
            definitions.geotiff("ERROR", tr("RMS error of the height anomaly, m"), optional=True),
            definitions.geotiff("COVERAGE", tr("Share of each node's cap that has data"), optional=True),
            definitions.sink("BLUNDERS", tr("Blunders"), compat.POINTS, optional=True),
            contours_parameter(),
            definitions.file_output("REPORT", tr("Report"), "html", optional=True),
        )

    def execute(self, run: Run) -> None:
        frame = field_parameters.chosen_frame(run)
        lattice, request = field_parameters.chosen_lattice(run, frame), chosen_request(run, frame)
        data, crs = request.data, qgis_crs(run.worker, frame.name)
        wanted = {**_GRIDS, "COVERAGE": COVERAGE, "ERROR": ERROR, "REPORT": REPORT}
        paths = {key: path for name, key in wanted.items() if (path := run.outputs.file(name))}
        regional = run.core(write_quasigeoid, paths, request, lattice, run.feedback).regional
        for name, quantity in _GRIDS.items():
            run.outputs.style(name, partial(style_quantity, quantity=quantity))
        run.outputs.style("COVERAGE", style_coverage)
        run.outputs.style("ERROR", partial(style_raster, unit=tr("m"), is_anomaly=False))
        write_contours(run, paths[QUANTITIES[0]], crs)
        fields = features.with_fields(QgsFields(), {"name": str, "miss": float})
        sink = run.outputs.optional_sink("BLUNDERS", fields, compat.wkb_type("Point"), crs)
        if sink is not None and regional.residuals.blunders:
            indices, misses = map(list, zip(*regional.residuals.blunders))
            shapes = features.point_geometries(data.longitude[indices], data.latitude[indices])
            sink.add(features.new_features(shapes, list(map(data.name, indices)), misses))
