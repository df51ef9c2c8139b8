"""From a dropped file to its place on the map, in the real QGIS window. Each walk gives the layer it ends with."""

from __future__ import annotations

from typing import Any

from qgis import utils
from qgis.core import QgsPointXY
from qgis.PyQt.QtWidgets import QDialogButtonBox

from .user import User


def shapefile_to_its_place(user: User, name: str = "parcels-msk.shp") -> Any:
    user.drop(name)
    offer = user.offer()
    user.photograph("offer")
    user.click(offer)
    dialog = user.open_dialog()
    user.wait(dialog.list.topLevelItemCount)
    user.photograph("placing", dialog)
    user.click(dialog.place)
    user.wait()
    return user.iface.activeLayer()


def gnss_list_to_msk(user: User, name: str = "survey.csv") -> Any:
    user.drop(name)
    user.click(user.offer())
    dialog, before = user.open_dialog(), set(user.project.mapLayers())
    user.click(dialog.convert)
    user.photograph("catalogue", dialog)
    user.click(dialog.buttons.button(QDialogButtonBox.StandardButton.Ok))
    user.wait(lambda: set(user.project.mapLayers()) - before and user.iface.activeLayer().id() not in before)
    return user.iface.activeLayer()


def extract_to_the_map(user: User) -> Any:
    user.drop("extract.zip")
    user.wait(user.project.layerTreeRoot().findGroups)
    user.wait()
    return user.iface.activeLayer()


def open_calculator(user: User) -> Any:
    dock = utils.plugins["pz90"].dock
    dock.show()
    user.wait(lambda: dock.calculator)
    return dock.calculator


def pick_on_the_map(user: User, layer: Any, index: int = 0) -> Any:
    """Click a little beside a feature's first vertex. Gives the calculator."""
    calculator, canvas = open_calculator(user), user.iface.mapCanvas()
    if not calculator.pick.isChecked():
        user.click(calculator.pick)
    user.wait(lambda: not canvas.isDrawing())
    vertex = QgsPointXY(list(layer.getFeatures())[index].geometry().vertexAt(0))
    pixel = canvas.getCoordinateTransform().transform(canvas.mapSettings().layerToMapCoordinates(layer, vertex))
    user.click(canvas.viewport(), QgsPointXY(pixel.x() + 4, pixel.y() - 3).toQPointF().toPoint())
    user.wait(lambda: not calculator.is_busy)
    return calculator
