from __future__ import annotations

from qgis.core import QgsProcessingParameterCrs, QgsWkbTypes

from pz90_core.base.errors import UsageError
from pz90_core.base.messages import phrase, tr
from pz90_core.frames.crs.systems import GEOCENTRIC
from pz90_core.gravity.field.conversion import CONVERTIBLE
from pz90_core.gravity.field.quantities import QUANTITIES
from pz90_core.jobs.gravity.field_conversion import PointConverter

from ... import compat
from ...layers import features
from ...layers.failures import Failures, failures_parameter
from ...parameters import field_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.crs import crs_text
from ...running.run import Run

_FIELDS = {name: name.upper().replace("-", "_") for name in CONVERTIBLE}


class ConvertFieldPoints(Algorithm):
    ID = "convertfieldpoints"
    TITLE = phrase("Convert field values at points")
    GROUP = "gravity"
    HELP = (
        phrase(
            "Reprojects points, and adds fields with their height anomalies and deflections in the new frame, or their "
            "gravity anomalies in the other gravity system. Choose the fields that the layer has."
        ),
    )
    EXAMPLE = phrase("astronomical points with ξ and η in SK-42, to GSK-2011.")
    TAGS = "frame, 1971, deflection, anomaly, система 1971 года, пересчёт, уклонение, аномалия"

    def define(self) -> None:
        self.add(
            definitions.layer("INPUT", tr("Points"), compat.POINTS),
            *(definitions.field(key, tr(QUANTITIES[name].title), optional=True) for name, key in _FIELDS.items()),
            QgsProcessingParameterCrs("TARGET_CRS", tr("Target CRS"), "EPSG:7683"),
            field_parameters.gravity_system_parameter(),
            definitions.sink("OUTPUT", tr("Converted field"), compat.POINTS),
            failures_parameter(),
        )

    def execute(self, run: Run) -> None:
        source, crs = run.source("INPUT"), run.crs("TARGET_CRS")
        names = [name for name, key in _FIELDS.items() if run.is_given(key)]
        if not names:
            raise UsageError(tr("Choose at least one quantity."))
        gravity = run.choice("TO_GRAVITY", field_parameters.GRAVITY_SYSTEMS)
        converter = run.core(
            PointConverter, run.source_crs(source), crs_text(crs), names, gravity, run.feedback, run.record()
        )
        fields = features.with_fields(source.fields(), {run.text(_FIELDS[name]) + "_new": float for name in names})
        has_z = QgsWkbTypes.hasZ(source.wkbType()) or converter.route.target.kind == GEOCENTRIC
        sink = run.outputs.sink("OUTPUT", fields, compat.wkb_type("PointZ" if has_z else "Point"), crs)
        run.outputs.records["OUTPUT"] = converter.route.record
        with Failures(run, source) as failures:
            for batch in features.batches(run, source):
                given = {name: features.column(run, source, batch, _FIELDS[name]) for name in names}
                moved, values = run.core(converter.convert, features.points(batch), given)
                shapes = features.point_geometries(moved.x, moved.y, moved.z if has_z else None)
                good, shapes, *columns = failures.set_aside(
                    moved.failures, batch, shapes, *(each.tolist() for each in values.values())
                )
                sink.add(features.new_features(shapes, *zip(*(feature.attributes() for feature in good)), *columns))
        run.core(converter.conclude)
