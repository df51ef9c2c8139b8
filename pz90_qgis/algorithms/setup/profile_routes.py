from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterRasterLayer,
    QgsSettings,
)

from pz90_core.base.errors import UsageError
from pz90_core.base.messages import phrase, tr
from pz90_core.frames.provider.build import current_database
from pz90_core.frames.provider.check import VARIABLE

from ...configuration.crs_picker import WITH_ZONES, update_picker
from ...parameters import route_parameters
from ...running.algorithm import Algorithm
from ...running.run import Run

_IS_ON, _VARIABLES = "qgis/customEnvVarsUse", "qgis/customEnvVars"


class ProfileRoutes(Algorithm):
    ID = "profileroutes"
    TITLE = phrase("Official routes in every project")
    GROUP = "setup"
    HELP = (
        phrase(
            "Builds a database of the official routes, Gauss-Kruger zones on PZ-90.11 and your saved systems, tests "
            "it, and names it in this profile's environment settings. After a restart, QGIS and its tools take the "
            "routes within Russia, unless a project or your own default transformations choose otherwise."
        ),
        phrase(
            "The map does not need this: the plugin sets a project's routes by itself. The database slows QGIS's "
            "search for a new CRS or transformation, by up to several seconds each."
        ),
    )
    EXAMPLE = phrase("run it once, and restart QGIS.")
    TAGS = "provider, database, proj, profile, default, провайдер, база, профиль, по умолчанию, гост"
    IN_MAIN_THREAD = True

    def define(self) -> None:
        self.add(QgsProcessingParameterBoolean("REMOVE", tr("Remove the database from the profile"), False))
        self.add_advanced(
            QgsProcessingParameterRasterLayer("GEOID", tr("Quasigeoid grid"), optional=True),
            *route_parameters.quasigeoid_details(),
        )
        self.addOutput(QgsProcessingOutputString("DATABASE", tr("Database")))

    def execute(self, run: Run) -> dict[str, Any]:
        settings = QgsSettings()
        entries = settings.value(_VARIABLES, [], type=list) or []
        others = [entry for entry in entries if f"|{VARIABLE}=" not in entry or "pz90-" not in entry]
        path, is_on = "", settings.value(_IS_ON, False, type=bool)
        if not run.flag("REMOVE"):
            if (others and not is_on) or any(f"|{VARIABLE}=" in entry for entry in others):
                raise UsageError(
                    tr(
                        "The profile has environment variables of its own that this would switch on or override. "
                        "Review them in Settings, Options, System, and run this again."
                    )
                )
            grid, frame = run.raster_file("GEOID"), route_parameters.geoid_frame(run)
            # With names, QGIS would label layers with our codes and save those into projects.
            path = str(run.core(current_database, run.feedback, grid, frame, run.flag("BALTIC"), has_names=False))
            if path.startswith("\\\\"):
                text = tr(
                    "The database is on a network share, and whenever that is out of reach QGIS will find no CRS. "
                    "To avoid that, set the variable PZ90_HOME to a local folder and run this again."
                )
                run.feedback.warn(text)
            others.append(f"overwrite|{VARIABLE}={path}")
        settings.setValue(_VARIABLES, others)
        settings.setValue(_IS_ON, bool(path) or (is_on and bool(others)))
        settings.setValue(WITH_ZONES, bool(path))
        update_picker(run.worker)
        run.feedback.note(tr("Restart QGIS for the change to take effect."))
        return {"DATABASE": path}
