from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputNumber, QgsProcessingParameterBoolean

from pz90_core.base.messages import phrase, tr
from pz90_core.jobs.systems.system_lists import import_systems

from ...configuration.crs_picker import update_picker
from ...parameters import route_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.run import Run


class ImportSystems(Algorithm):
    ID = "importsystems"
    TITLE = phrase("Import local systems")
    GROUP = "setup"
    HELP = (
        phrase(
            "Saves the systems of a list: MapInfo's .prj or CoordSys, PROJ strings, or WKT of any kind. One that "
            "carries an official SK-42 or SK-95 shift is put on that datum; any other shift is kept as given."
        ),
        phrase(
            "Many public lists have the signs of the rotations reversed, which costs some 25 m. The import then stops, "
            "and you choose once for the whole list."
        ),
    )
    EXAMPLE = phrase('a file with the line: "MSK zone 2", 8, 1001, 7, 38.483333333, 0, 1, 2250000, -5712900.566')
    TAGS = "msk, mapinfo, prj, wkt, import, мск, местные, импорт, список, ск-63"
    IN_MAIN_THREAD = True

    def define(self) -> None:
        self.add(definitions.file("INPUT", tr("List of systems")), route_parameters.reversed_signs_parameter())
        self.add_advanced(
            QgsProcessingParameterBoolean("SKIP_BAD", tr("Go on past entries that cannot be imported"), False),
            route_parameters.replace_parameter(),
        )
        self.addOutput(QgsProcessingOutputNumber("COUNT", tr("Systems saved")))

    def execute(self, run: Run) -> dict[str, Any]:
        choice = run.choice("REVERSED_SIGNS", route_parameters.REVERSED_SIGNS)
        flags = {"overwrite": run.flag("REPLACE"), "skip_bad": run.flag("SKIP_BAD")}
        systems = run.core(import_systems, run.file("INPUT"), choice, run.feedback, **flags)
        update_picker(run.worker)
        return {"COUNT": len(systems)}
