from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsFields,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
)

from pz90_core.base.errors import UsageError
from pz90_core.base.messages import phrase, tr
from pz90_core.base.names import split_names
from pz90_core.frames.crs.systems import ELLIPSOIDAL
from pz90_core.frames.local.fit import KINDS, SEVEN, SITE
from pz90_core.frames.operations.stages import Points
from pz90_core.frames.routes.arrows import arrows
from pz90_core.gravity.field.quasigeoids import open_quasigeoid
from pz90_core.jobs.systems.common_points import FitRequest, fit_system
from pz90_core.jobs.systems.fitted_system import FittedSystem
from pz90_core.jobs.systems.point_pairs import Marks
from pz90_core.regional.corrections import SURFACES

from ... import compat
from ...configuration.crs_picker import update_picker
from ...layers import features
from ...layers.heights import points_with_heights
from ...parameters import route_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.crs import crs_text
from ...running.run import Run
from ...styles.vector_styles import style_arrows


class FitSystem(Algorithm):
    ID = "fitsystem"
    TITLE = phrase("Fit a local system on common points")
    GROUP = "setup"
    HELP = (
        phrase(
            "Finds the transformation from the layer's CRS to the coordinates in two of its fields, and saves it as a "
            "system that works like any other. The log gives the parameters with their errors, the RMS with each point "
            "left out, and suspected blunders. The result is a layer of residuals, drawn as magnified arrows."
        ),
        phrase(
            "A similarity suits a site. If the local system is a known grid that is merely distorted, name that grid "
            "as the nominal CRS; seven parameters always need it."
        ),
        phrase(
            "A site calibration also fits the GNSS heights to the local ones, and the saved system then gives x, y and "
            "H. A key search finds the meridian and the false origin. A distortion surface passes exactly through the "
            "points; its arrows show by how much it misses each point that is left out."
        ),
    )
    EXAMPLE = phrase("five GNSS points with their catalogue x and y in fields, saved as “Site”.")
    TAGS = "calibration, localization, helmert, similarity, калибровка, локализация, общие точки, гельмерт, ключ, мск"
    TAGS += ", site, key, distortion, tinshift, площадка, восстановление ключа, деформации, искажения"
    IN_MAIN_THREAD = True

    def define(self) -> None:
        self.add(
            definitions.layer("INPUT", tr("Common points"), compat.POINTS),
            definitions.field("NORTHING", tr("Field of local x (north)")),
            definitions.field("EASTING", tr("Field of local y (east)")),
            definitions.choice("KIND", tr("Transformation"), KINDS),
            definitions.field("NORMAL_FIELD", tr("Field of local heights, H, for a site calibration"), optional=True),
            definitions.text("NAME", tr("Save the system as"), optional=True),
        )
        self.add_advanced(
            QgsProcessingParameterCrs("NOMINAL_CRS", tr("Nominal CRS of the local coordinates"), optional=True),
            definitions.field("HEIGHT", tr("Field of ellipsoidal heights in it, for seven parameters"), optional=True),
            definitions.field("HEIGHT_FIELD", tr("Field of GNSS heights, h, if they are not in Z"), optional=True),
            definitions.choice("SURFACE", tr("Surface of the height fit"), SURFACES),
            definitions.file("GEOID", tr("Quasigeoid to start it from, if not EGM2008"), optional=True),
            definitions.exclude(),
            QgsProcessingParameterBoolean("CHECK", tr("Refuse to save a fit that is plainly wrong"), True),
            route_parameters.replace_parameter(),
        )
        self.add(definitions.sink("OUTPUT", tr("Residuals"), compat.LINES))
        self.addOutput(QgsProcessingOutputString("CRS", tr("CRS")))
        self.addOutput(QgsProcessingOutputNumber("RMS", tr("RMS of the residuals, m")))
        self.addOutput(QgsProcessingOutputNumber("ERROR", tr("RMS with each point left out, m")))

    def execute(self, run: Run) -> dict[str, Any]:
        source, kind, geoid = run.source("INPUT"), run.choice("KIND", KINDS), run.file("GEOID")
        if run.is_given("NORMAL_FIELD") and kind != SITE:
            text = tr("Local heights are given, so choose the site calibration in “{label}”.")
            raise UsageError(text.format(label=run.label("KIND")))
        request = FitRequest(
            kind,
            run.source_crs(source),
            crs_text(run.crs("NOMINAL_CRS")) if kind == SEVEN or run.is_given("NOMINAL_CRS") else None,
            split_names(run.text("EXCLUDE")),
            run.flag("CHECK"),
            run.core(open_quasigeoid, geoid, feedback=run.feedback) if geoid else None,
            run.choice("SURFACE", SURFACES),
        )
        fitted = run.core(fit_system, _marks(run, source, kind), request, run.feedback)
        _write_arrows(run, fitted, source)
        name = run.text("NAME")
        run.core(fitted.finish, name, run.feedback, overwrite=run.flag("REPLACE"), checks=request.checks)
        return {"RMS": fitted.fit.rms, "ERROR": fitted.error, "CRS": name and update_picker(run.worker).get(name, name)}


def _marks(run: Run, source: Any, kind: str) -> Marks:
    rows = features.everything(run, source)
    first = points_with_heights(run, source, rows, ELLIPSOIDAL) if kind == SITE else features.points(rows)
    fields = ("EASTING", "NORTHING", "NORMAL_FIELD" if kind == SITE else "HEIGHT")
    second = Points.of(features.column(run, source, rows, name) for name in fields)
    return Marks(features.names(rows, features.name_index(source)), first, second)


def _write_arrows(run: Run, fitted: FittedSystem, source: Any) -> None:
    marks, columns = fitted.marks, fitted.columns()
    tips, scale = run.core(arrows, run.source_crs(source), marks.first, fitted.ground_vectors())
    run.feedback.note(tr("The arrows are {scale:g} times as long as the values.", scale=scale))
    fields = features.with_fields(QgsFields(), {"name": str, **dict.fromkeys(columns, float), "suspect": int})
    sink = run.outputs.sink("OUTPUT", fields, compat.wkb_type("LineString"), source.sourceCrs())
    suspects = set(fitted.suspects)
    flags = [int(index in suspects) for index in range(len(marks.names))]
    sink.add(features.new_features(features.line_geometries(marks.first, tips), marks.names, *columns.values(), flags))
    run.outputs.style("OUTPUT", style_arrows)
