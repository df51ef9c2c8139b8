"""The Processing provider."""

from __future__ import annotations

import pkgutil
from importlib.util import find_spec

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from pz90_core.base.messages import tr

from . import algorithms, resources
from .running.algorithm import Algorithm
from .stand_ins import stand_ins


def algorithm_classes() -> list[type[Algorithm]]:
    names = [module.name for module in pkgutil.walk_packages(algorithms.__path__, f"{algorithms.__name__}.")]
    # Not importlib: QGIS watches `__import__` to know which modules to forget when it reloads or upgrades a plugin.
    modules = [__import__(name, fromlist=["__name__"]) for name in names]
    return [
        member
        for module in modules
        for member in vars(module).values()
        if isinstance(member, type) and issubclass(member, Algorithm) and member.__module__ == module.__name__
    ]


class Provider(QgsProcessingProvider):
    def __init__(self, *, is_lazy: bool = False) -> None:
        super().__init__()
        self._is_lazy = is_lazy

    def id(self) -> str:
        return "pz90"

    def name(self) -> str:
        return tr("PZ-90 geodesy")

    def icon(self) -> QIcon:
        return resources.icon()

    def svgIconPath(self) -> str:
        return str(resources.ICON)

    def loadAlgorithms(self) -> None:
        for algorithm in stand_ins() if self._is_lazy else (kind() for kind in algorithm_classes()):
            if all(map(find_spec, algorithm.NEEDS)):
                self.addAlgorithm(algorithm)
