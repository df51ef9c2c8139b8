"""The manual's longer tutorials in the real QGIS window: `make docs` keeps their pictures, and a test checks them."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFillSymbol
from qgis.PyQt.QtWidgets import QDockWidget

from . import walks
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
    moved = user.run("reproject", INPUT=marks, TARGET_CRS="EPSG:20907", OUTPUT=_file(user, "marks-gsk2011.gpkg"))[
        "OUTPUT"
    ]
    user.run("exportcatalogue", INPUT=moved, OUTPUT=_file(user, "catalogue-gsk2011.csv"))
    user.look_at(_labelled(moved), 1.5)
    calculator = walks.pick_on_the_map(user, moved)
    user.click(calculator.copy)
    (user.folder / "copied.txt").write_text(user.clipboard(), encoding="utf-8")
    user.iface.messageBar().clearWidgets()
    user.photograph("sheet")
    calculator.entry.clear()
    calculator.parent().close()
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
    grid = user.run("fitquasigeoid", INPUT=control, NORMAL_FIELD="H_baltic", OUTPUT=_file(user, "baltic.tif"))["OUTPUT"]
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
    user.look_at(user.run("gravityraster", EXTENT="28,60,44,62 [EPSG:4326]", FRAME="EPSG:7683", **outputs)["OUTPUT"])
    user.show_toolbox()
    user.photograph("quasigeoid")


def all_three(user: User) -> None:
    user.iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    for tutorial in (sk42_to_gsk2011, gnss_to_local, quasigeoid_raster):
        tutorial(user)


def short_walks(user: User) -> None:
    """The first tutorials, and the README's picture."""
    user.iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    user.iface.mainWindow().resize(1400, 760)
    parcels = walks.shapefile_to_its_place(user)
    survey = walks.gnss_list_to_msk(user)
    walks.open_calculator(user)
    parcels.renderer().setSymbol(QgsFillSymbol.createSimple({"color": "#fdf0c2", "outline_color": "#8a6d1c"}))
    user.iface.layerTreeView().refreshLayerSymbology(parcels.id())
    labels = survey.labeling().settings()
    labels.fieldName = (
        "name || '\\n' || pz90_coordinates($geometry, 'MSK', 2, '\\n') || '\\nH ' || format_number(z($geometry), 2)"
    )
    labels.isExpression, labels.dist = True, 1.5
    survey.labeling().setSettings(labels)
    user.look_at(survey, 1.3)
    walks.pick_on_the_map(user, survey, 2)
    user.iface.messageBar().clearWidgets()
    user.photograph("window")
