from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputNumber, QgsProcessingParameterBoolean

from pz90_core.base.errors import UsageError
from pz90_core.base.messages import phrase, tr
from pz90_core.frames.routes.options import RouteOptions

from ...configuration.project_routes import set_routes, undo_routes
from ...parameters import route_parameters
from ...running.algorithm import Algorithm
from ...running.run import Run


class ProjectRoutes(Algorithm):
    ID = "projectroutes"
    TITLE = phrase("Official routes in this project")
    GROUP = "setup"
    HELP = (
        phrase(
            "Puts the official operations between the CRSs of the project and its layers into the project, so that "
            "the map and QGIS's own tools use them. Each is verified on a point, and the log says how far each layer "
            "moves on the map. No data is changed. Run it again after adding a layer in another CRS."
        ),
    )
    EXAMPLE = phrase("an SK-42 layer in a GSK-2011 project moves to where the standard puts it.")
    TAGS = "project, transformation, datum, canvas, проект, преобразование, параметры, карта, гост"
    IN_MAIN_THREAD = True

    def define(self) -> None:
        self.add(QgsProcessingParameterBoolean("UNDO", tr("Undo: put back the operations that the project had"), False))
        self.add_advanced(route_parameters.edition_parameter(), route_parameters.reversed_signs_parameter())
        self.addOutput(QgsProcessingOutputNumber("COUNT", tr("Operations changed")))

    def execute(self, run: Run) -> dict[str, Any]:
        project = run.context.project()
        if project is None:
            raise UsageError(tr("There is no project to change."))
        options = RouteOptions(
            edition=run.choice("EDITION", route_parameters.EDITIONS),
            reversed_signs=run.choice("REVERSED_SIGNS", route_parameters.REVERSED_SIGNS),
        )
        count = undo_routes(project) if run.flag("UNDO") else set_routes(run, project, options)
        run.feedback.note(tr("Operations changed in the project: {count}.", count=count))
        return {"COUNT": count}
