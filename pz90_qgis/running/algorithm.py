"""What all algorithms share: their names, their help, and how a run starts and fails."""

from __future__ import annotations

import html
from typing import Any, ClassVar

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback
from qgis.PyQt.QtGui import QIcon

from pz90_core.base.errors import Pz90Error
from pz90_core.base.messages import phrase, tr

from .. import compat, resources
from .run import Run

GROUPS = {
    "coordinates": phrase("Coordinates and epochs"),
    "heights": phrase("Heights and quasigeoid"),
    "gravity": phrase("Gravity field"),
    "problems": phrase("Geodetic problems"),
    "setup": phrase("Systems and set-up"),
}


class Algorithm(QgsProcessingAlgorithm):
    """A subclass sets the constants, each text a `phrase`, and writes `define` and `execute`."""

    ID: ClassVar[str]
    TITLE: ClassVar[str]
    GROUP: ClassVar[str]
    HELP: ClassVar[tuple[str, ...]]  # plain paragraphs
    EXAMPLE: ClassVar[str]
    TAGS: ClassVar[str]  # comma-separated, English and Russian together, so that either finds it
    IN_MAIN_THREAD: ClassVar[bool] = False  # for those that change the project or the profile

    def define(self) -> None:
        """Add the parameters and outputs."""
        raise NotImplementedError

    def execute(self, run: Run) -> dict[str, Any] | None:
        """Do the work. Sinks and files are results by themselves; return any others."""
        raise NotImplementedError

    def add(self, *parameters: Any) -> None:
        for parameter in parameters:
            self.addParameter(parameter)

    def add_advanced(self, *parameters: Any) -> None:
        for parameter in parameters:
            parameter.setFlags(parameter.flags() | compat.ADVANCED)
        self.add(*parameters)

    def initAlgorithm(self, config: Any = None) -> None:
        self.define()

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> tuple[bool, str]:
        # QGIS 3.22 refuses a CRS parameter that is left out, though it has a default.
        defaults = {each.name(): each.defaultValue() for each in self.parameterDefinitions() if each.type() == "crs"}
        return super().checkParameterValues({**defaults, **parameters}, context)

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> dict[str, Any]:
        try:
            with Run(self, parameters, context, feedback or QgsProcessingFeedback()) as run:
                results = self.execute(run) or {}
            return {**run.outputs.results, **results}
        except Pz90Error as error:
            message = str(error)
        except MemoryError:
            message = tr("There is not enough memory. Take a smaller extent or a longer step.")
        # Raised out here so that no traceback keeps the run's layers, and their files, open.
        raise QgsProcessingException(message)

    def createInstance(self) -> Algorithm:
        return type(self)()

    def flags(self) -> Any:
        return super().flags() | compat.NO_THREADING if self.IN_MAIN_THREAD else super().flags()

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return tr(self.TITLE)

    def groupId(self) -> str:
        return self.GROUP

    def group(self) -> str:
        return tr(GROUPS[self.GROUP])

    def tags(self) -> list[str]:
        return [self.TITLE, *(tag.strip() for tag in self.TAGS.split(","))]

    def icon(self) -> QIcon:
        return resources.icon()

    def shortHelpString(self) -> str:
        paragraphs = [*map(tr, self.HELP), tr("Example: {text}", text=tr(self.EXAMPLE))]
        return "\n\n".join(html.escape(paragraph, quote=False) for paragraph in paragraphs)
