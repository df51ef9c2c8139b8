"""What all algorithms share: their names, their help, and how a run starts and fails."""

from __future__ import annotations

import html
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback
from qgis.PyQt.QtGui import QIcon

from pz90_core.base.errors import Pz90Error
from pz90_core.base.messages import phrase, tr

from .. import compat, resources
from ..manual.pages import help_url
from . import definitions
from .field_names import with_field_names
from .garbage import sparing_older_objects

if TYPE_CHECKING:  # what brings the core with it is imported when it is used, not as QGIS starts
    from .run import Run

# The everyday ones first.
GROUPS = {
    "coordinates": phrase("Coordinates and epochs"),
    "heights": phrase("Heights and quasigeoid"),
    "setup": phrase("Systems and set-up"),
    "problems": phrase("Geodetic problems"),
    "gravity": phrase("Gravity field"),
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
    TAKES_LAYER_CRS: ClassVar[bool] = True  # whether the user may name the CRS of its main layer, and swap its axes
    NEEDS: ClassVar[tuple[str, ...]] = ()  # libraries without which it is not offered at all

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
        self.add(*map(definitions.advanced, parameters))

    def initAlgorithm(self, config: Any = None) -> None:
        from . import source_crs

        self.define()
        if self.TAKES_LAYER_CRS and source_crs.main_layer(self) and self.parameterDefinition(source_crs.CRS) is None:
            self.add_advanced(*source_crs.source_parameters())

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> tuple[bool, str]:
        from .mending import openable

        # QGIS 3.22 refuses a CRS parameter that is left out, though it has a default.
        defaults = {each.name(): each.defaultValue() for each in self.parameterDefinitions() if each.type() == "crs"}
        layers = {each.name() for each in self.parameterDefinitions() if each.type() == "source"}
        given = {name: openable(value) if name in layers else value for name, value in parameters.items()}
        return super().checkParameterValues({**defaults, **given}, context)

    @sparing_older_objects()
    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> dict[str, Any]:
        from .run import Run

        try:
            with Run(self, parameters, context, feedback or QgsProcessingFeedback()) as run:
                results = self.execute(run) or {}
            return {**run.outputs.results, **results}
        except Pz90Error as error:
            message = with_field_names(str(error), self)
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
        # The toolbox sorts groups by their titles.
        return f"{list(GROUPS).index(self.GROUP) + 1}. {tr(GROUPS[self.GROUP])}"

    def tags(self) -> list[str]:
        return [self.TITLE, *(tag.strip() for tag in self.TAGS.split(","))]

    def icon(self) -> QIcon:
        return resources.icon()

    def helpUrl(self) -> str:
        return help_url(self)

    def shortHelpString(self) -> str:
        paragraphs = [*map(tr, self.HELP), tr("Example: {text}", text=tr(self.EXAMPLE))]
        return "\n\n".join(html.escape(paragraph, quote=False) for paragraph in paragraphs)

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        from .system_picker import dialog_with_pickers  # qgis_process has no widgets

        has_crs = any(each.type() == "crs" for each in self.parameterDefinitions())
        return dialog_with_pickers(self, parent) if has_crs else None
