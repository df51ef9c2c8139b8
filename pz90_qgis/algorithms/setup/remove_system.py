from __future__ import annotations

from pz90_core.base.messages import phrase, tr
from pz90_core.base.names import split_names
from pz90_core.frames.crs.saved import remove_systems

from ...configuration.crs_picker import update_picker
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.run import Run


class RemoveSystem(Algorithm):
    ID = "removesystem"
    TITLE = phrase("Remove local systems")
    GROUP = "setup"
    HELP = (phrase("Takes saved systems off the list. Layers in them keep their coordinates and their own CRS."),)
    EXAMPLE = phrase("Site 1; Site 2. A star stands for any ending: MSK-5*")
    TAGS = "msk, local, delete, мск, местная, удалить"
    IN_MAIN_THREAD = True

    def define(self) -> None:
        self.add(definitions.text("NAMES", tr("Names, apart by semicolons")))

    def execute(self, run: Run) -> None:
        remove_systems(split_names(run.text("NAMES") + ";"))
        update_picker(run.worker)
