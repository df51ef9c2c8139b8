from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsFields, QgsProcessingOutputNumber, QgsProcessingOutputString, QgsProcessingParameterCrs

from pz90_core.base.messages import phrase, tr
from pz90_core.base.names import split_names
from pz90_core.frames.local.fit import KINDS, SEVEN, kept_points
from pz90_core.frames.operations.stages import Points
from pz90_core.frames.routes.arrows import arrows
from pz90_core.jobs.systems.common_points import FittedSystem, fit_system

from ... import compat
from ...configuration.crs_picker import update_picker
from ...layers import features
from ...parameters import route_parameters
from ...running import definitions as parameters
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
    )
    EXAMPLE = phrase("five GNSS points with their catalogue x and y in fields, saved as “Site”.")
    TAGS = "calibration, localization, helmert, similarity, калибровка, локализация, общие точки, гельмерт, ключ, мск"
    IN_MAIN_THREAD = True

    def define(self) -> None:
        self.add(
            parameters.layer("INPUT", tr("Common points"), compat.POINTS),
            parameters.field("NORTHING", tr("Field of local x (north)")),
            parameters.field("EASTING", tr("Field of local y (east)")),
            parameters.choice("KIND", tr("Transformation"), KINDS),
            parameters.text("NAME", tr("Save the system as"), optional=True),
        )
        self.add_advanced(
            QgsProcessingParameterCrs("NOMINAL_CRS", tr("Nominal CRS of the local coordinates"), optional=True),
            parameters.field("HEIGHT", tr("Field of ellipsoidal heights in it, for seven parameters"), optional=True),
            parameters.exclude(),
            route_parameters.replace_parameter(),
        )
        self.add(parameters.sink("OUTPUT", tr("Residuals"), compat.LINES))
        self.addOutput(QgsProcessingOutputString("CRS", tr("CRS")))
        self.addOutput(QgsProcessingOutputNumber("RMS", tr("RMS of the residuals, m")))

    def execute(self, run: Run) -> dict[str, Any]:
        source = run.source("INPUT")
        crs, marks = run.source_crs(source), features.everything(run, source)
        names, first = features.names(marks, features.name_index(source)), features.points(marks)
        second = Points.of(features.column(run, source, marks, name) for name in ("EASTING", "NORTHING", "HEIGHT"))
        kind, excluded = run.choice("KIND", KINDS), split_names(run.text("EXCLUDE"))
        nominal = crs_text(run.crs("NOMINAL_CRS")) if kind == SEVEN or run.is_given("NOMINAL_CRS") else None
        fitted = run.core(fit_system, kind, names, (first, second), (crs, nominal), run.feedback, excluded)
        kept = kept_points(names, excluded)
        report = fitted.fit.report(fitted.axes)
        _write_arrows(run, fitted, report["residuals"], first.take(kept), source)
        name = run.text("NAME")
        if name:
            fitted.save(name, run.feedback, overwrite=run.flag("REPLACE"))
        return {"RMS": report["rms"], "CRS": name and update_picker(run.worker).get(name, name)}


def _write_arrows(run: Run, fitted: FittedSystem, rows: list[dict[str, Any]], marks: Points, source: Any) -> None:
    fit = fitted.fit
    # A plane fit's residuals lie along the local axes, which may be turned from north.
    offsets = fit.residuals[:, :2] if fit.kind == SEVEN else fit.residuals @ np.linalg.inv(fit.matrix).T
    tips, scale = run.core(arrows, run.source_crs(source), marks, offsets)
    run.feedback.note(tr("The arrows are {scale:g} times as long as the values.", scale=scale))
    kinds = {key: type(value) for key, value in rows[0].items()}
    fields = features.with_fields(QgsFields(), {**kinds, "suspect": int})
    sink = run.outputs.sink("OUTPUT", fields, compat.wkb_type("LineString"), source.sourceCrs())
    flags = [int(index in fit.suspects) for index in range(len(rows))]
    sink.add(
        features.new_features(
            features.line_geometries(marks, tips), *([row[key] for row in rows] for key in kinds), flags
        )
    )
    run.outputs.style("OUTPUT", style_arrows)
