"""A module a command, in its task's folder, with `SUMMARY`, `configure(parser)` and `run(arguments, feedback)`."""

import pkgutil
from pathlib import Path


def command_modules() -> dict[str, str]:
    """Each command's module by the command's name. None of them is imported."""
    return {
        module.name.replace("_", "-"): f"{__name__}.{task.name}.{module.name}"
        for task in pkgutil.iter_modules(__path__)
        for module in pkgutil.iter_modules([str(Path(__file__).with_name(task.name))])
    }
