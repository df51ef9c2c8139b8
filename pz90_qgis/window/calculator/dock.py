"""The panel that holds the calculator, which is made when it is first shown."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsSettings
from qgis.gui import QgsDockWidget
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer

from pz90_core.base.messages import tr

from ... import resources

_WIDTH = 36  # lines of text


class CalculatorDock(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__(tr("Coordinate calculator"), iface.mainWindow())
        self._iface, self._timer = iface, QTimer(self)
        self.calculator: Any = None
        self.setObjectName("pz90_point")  # by which QGIS remembers its place
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._fill)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self)
        self.hide()
        self.toggleViewAction().setIcon(resources.icon())
        iface.addToolBarIcon(self.toggleViewAction())

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._timer.start(0)  # after QGIS's start, if it was left open

    def remove(self) -> None:
        if self.calculator is not None:
            self.calculator.shut()
        self._iface.removeToolBarIcon(self.toggleViewAction())
        self._iface.removeDockWidget(self)
        sip.delete(self)

    def _fill(self) -> None:
        from .panel import Calculator
        from .state import SETTING

        if self.calculator is None:
            is_new, self.calculator = not QgsSettings().contains(SETTING), Calculator(self._iface)
            self.setWidget(self.calculator)
            if is_new:
                wanted = _WIDTH * self.fontMetrics().height()
                self._iface.mainWindow().resizeDocks([self], [wanted], Qt.Orientation.Horizontal)
