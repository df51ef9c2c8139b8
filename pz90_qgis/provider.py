"""The Processing provider."""

from __future__ import annotations

import pkgutil

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from pz90_core.base.messages import tr

from . import algorithms, resources
from .running.algorithm import Algorithm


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
    def id(self) -> str:
        return "pz90"

    def name(self) -> str:
        return tr("PZ-90 geodesy")

    def icon(self) -> QIcon:
        return resources.icon()

    def svgIconPath(self) -> str:
        return str(resources.ICON)

    def loadAlgorithms(self) -> None:
        for algorithm in algorithm_classes():
            self.addAlgorithm(algorithm())
