"""A second copy of a quasigeoid, in a format that QGIS does not offer for a raster output."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from pz90_core.base.messages import tr
from pz90_core.jobs.gravity.field_conversion import copy_grid

from ..running import definitions
from ..running.run import Run

_NAME = "CONTROLLER_FILE"


def controller_parameter() -> Any:
    label = tr("The quasigeoid for a field controller or another program")
    return definitions.file_output(_NAME, label, "ggf", "gsf", "gtx", "isg", optional=True)


def write_for_controller(run: Run, grid: Path) -> None:
    """`grid` is the draft of the run's own result."""
    draft = run.outputs.file(_NAME)
    if draft is not None:
        run.core(copy_grid, grid, draft, run.feedback)
