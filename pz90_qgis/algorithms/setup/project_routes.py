from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputNumber, QgsProcessingParameterBoolean

from pz90_core.base.errors import UsageError
from pz90_core.base.messages import phrase, tr
from pz90_core.frames.routes.options import RouteOptions

from ...configuration.project_routes import all_routes, layer_moves, routes_undone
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
            "moves on the map. No data is changed. Unlike the routes that are set automatically, these also replace "
            "operations that you chose."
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
        for layer in project.mapLayers().values():
            if layer.isSpatial() and not layer.crs().isValid() and not run.flag("UNDO"):
                text = tr("The layer “{name}” has no CRS. Assign one in the layer's properties.", name=layer.name())
                run.feedback.warn(text)
        plan = routes_undone(project) if run.flag("UNDO") else all_routes(run.worker, project, options)
        for name, metres in layer_moves(project, project.transformContext(), plan.context):
            run.feedback.note(tr("The layer “{name}” moves by {metres:.3f} m.", name=name, metres=metres))
        plan.carry_out(project)
        run.feedback.note(tr("Operations changed in the project: {count}.", count=plan.count))
        return {"COUNT": plan.count}
