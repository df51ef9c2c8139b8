"""The manual's tutorials in the real QGIS window: `make docs` keeps their pictures, and a test checks them."""

from __future__ import annotations

from typing import Any

from qgis import utils
from qgis.core import QgsPointXY
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDockWidget

from .user import User


def _file(user: User, name: str) -> str:
    return str(user.folder / name)


def _labelled(layer: Any) -> Any:
    __import__("pz90.pz90_qgis.styles.vector_styles", fromlist=["label"]).label(layer, "name")
    return layer


def sk42_to_gsk2011(user: User) -> None:
    sheet = user.open_layer("sheet-sk42.tif")
    user.run("reprojectraster", INPUT=sheet, TARGET_CRS="EPSG:20907", OUTPUT=_file(user, "sheet-gsk2011.tif"))
    user.project.removeMapLayer(sheet)
    marks = user.run(
        "importcatalogue",
        "import",
        INPUT=_file(user, "catalogue-sk42.csv"),
        CRS="EPSG:28407",
        OUTPUT=_file(user, "marks-sk42.gpkg"),
    )["OUTPUT"]
    moved = user.run(
        "reproject", "reproject", INPUT=marks, TARGET_CRS="EPSG:20907", OUTPUT=_file(user, "marks-gsk2011.gpkg")
    )["OUTPUT"]
    user.run("exportcatalogue", INPUT=moved, OUTPUT=_file(user, "catalogue-gsk2011.csv"))
    user.look_at(_labelled(moved), 1.5)
    menu = utils.plugins["pz90"].menu
    menu.menu.actions()[1].trigger()
    menu.menu.actions()[0].trigger()
    menu.dock.pick.click()
    menu.dock.tool.canvasClicked.emit(
        QgsPointXY(next(moved.getFeatures()).geometry().asPoint()), Qt.MouseButton.LeftButton
    )
    user.wait(menu.dock.table.rowCount)
    menu.dock.copy.click()
    (user.folder / "copied.txt").write_text(user.clipboard(), encoding="utf-8")
    user.iface.messageBar().clearWidgets()
    user.photograph("sheet")
    menu.dock.close()
    user.start_again()


def gnss_to_local(user: User) -> None:
    given = {
        name: user.run(
            "importcatalogue", INPUT=_file(user, f"{name}.csv"), CRS="EPSG:7912", OUTPUT=_file(user, f"{name}.gpkg")
        )["OUTPUT"]
        for name in ("control", "survey")
    }
    control = user.run(
        "reproject",
        INPUT=given["control"],
        TARGET_CRS="EPSG:7682",
        FROM_EPOCH="2025.5",
        OUTPUT=_file(user, "control-gsk2011.gpkg"),
    )["OUTPUT"]
    grid = user.run(
        "fitquasigeoid", "benchmarks", INPUT=control, NORMAL_FIELD="H_baltic", OUTPUT=_file(user, "baltic.tif")
    )["OUTPUT"]
    fit = user.run(
        "fitsystem",
        "fit",
        INPUT=control,
        NORTHING="x_local",
        EASTING="y_local",
        NAME="Площадка",
        OUTPUT=_file(user, "residuals.gpkg"),
    )
    heights = {"TO_HEIGHT": 2, "GEOID": grid, "FROM_EPOCH": "2025.5"}
    local = user.run(
        "reproject", INPUT=given["survey"], TARGET_CRS=fit["CRS"], OUTPUT=_file(user, "survey-local.gpkg"), **heights
    )["OUTPUT"]
    user.run("exportcatalogue", INPUT=local, OUTPUT=_file(user, "survey-local.csv"))
    for layer in (grid, *given.values()):
        user.project.removeMapLayer(layer)
    user.look_at(_labelled(local), 2.8)
    user.iface.messageBar().clearWidgets()
    user.photograph("site")
    user.start_again()


def quasigeoid_raster(user: User) -> None:
    outputs = {"OUTPUT": _file(user, "quasigeoid.tif"), "CONTOURS": _file(user, "contours.gpkg")}
    user.look_at(
        user.run("gravityraster", "raster", EXTENT="28,60,44,62 [EPSG:4326]", FRAME="EPSG:7683", **outputs)["OUTPUT"]
    )
    user.show_toolbox()
    user.photograph("quasigeoid")


def all_three(user: User) -> None:
    user.iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    for tutorial in (sk42_to_gsk2011, gnss_to_local, quasigeoid_raster):
        tutorial(user)
