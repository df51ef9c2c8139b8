"""Played inside the real QGIS window, in Russian, by test_window.py. What is seen goes to seen.json."""

import json
import sys
import threading
from pathlib import Path

from osgeo import ogr
from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsExpression,
    QgsField,
    QgsLocatorContext,
    QgsPointXY,
    QgsVectorLayer,
)
from qgis.gui import QgsLocatorWidget
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent
from qgis.PyQt.QtWidgets import QAction, QDialogButtonBox, QDockWidget, QWidget

from tools import walks

EAST, NORTH = 2_223_450, 447_850
CASES = Path(__file__).parents[1] / "cases" / "layers"


def in_wgs84(user, crs, point):
    transform = QgsCoordinateTransform(crs, QgsCoordinateReferenceSystem("EPSG:4326"), user.project)
    return list(transform.transform(QgsPointXY(point)))


def described(user, layer):
    """The clicks so far, and the first vertex: as it is, in WGS 84, and whether it is in view."""
    user.wait()
    vertex, canvas = next(layer.getFeatures()).geometry().vertexAt(0), user.iface.mapCanvas()
    on_map = canvas.mapSettings().layerToMapCoordinates(layer, QgsPointXY(vertex))
    assert canvas.extent().contains(on_map) and layer in canvas.layers(), layer.name()
    return {
        "clicks": user.clicks,
        "name": layer.name(),
        "vertex": [vertex.x(), vertex.y(), vertex.z()],
        "degrees": in_wgs84(user, layer.crs(), vertex),
    }


def bare_shapefile(user, name, x, y):
    file = ogr.GetDriverByName("ESRI Shapefile").CreateDataSource(str(user.folder / name))
    layer = file.CreateLayer("bare", None, ogr.wkbLineString)
    feature = ogr.Feature(layer.GetLayerDefn())
    feature.SetGeometry(ogr.CreateGeometryFromWkt(f"LINESTRING({x} {y},{x + 90} {y + 40})"))
    layer.CreateFeature(feature)
    return name


def our_messages(user):
    user.wait()
    return [item.text() for item in user.iface.messageBar().items() if "-90" in item.title()]


def choose_moscow_oblast(user, dialog):
    user.wait(dialog.list.topLevelItemCount)
    assert not dialog.place.isEnabled()
    items = map(dialog.list.topLevelItem, range(dialog.list.topLevelItemCount()))
    item = next(item for item in items if item.text(0).startswith("МСК-50 зона 2"))
    dialog.list.scrollToItem(item)
    user.click(dialog.list.viewport(), dialog.list.visualItemRect(item).center())
    user.click(dialog.place)


def other_arrivals(user, seen):
    user.start_again()
    user.drop(bare_shapefile(user, "roads.shp", EAST, NORTH), bare_shapefile(user, "pipes.shp", EAST, NORTH))
    user.click(user.offer())
    choose_moscow_oblast(user, user.open_dialog())
    seen["no hint"] = [described(user, layer) for layer in user.project.mapLayers().values()]

    user.drop(bare_shapefile(user, "swapped.shp", NORTH, EAST))
    user.click(user.offer())
    user.click(user.open_dialog().place)
    user.wait(lambda: user.iface.activeLayer().name().startswith("swapped —"))
    seen["swapped"] = described(user, user.iface.activeLayer())

    user.iface.messageBar().clearWidgets()
    (user.folder / "prices.csv").write_text("product,price,weight\ntea,55.75,37.62\n")
    user.drop("prices.csv", "parcels-sk42.geojson")
    user.wait(lambda: user.project.mapLayersByName("prices"))
    assert not [text for text in our_messages(user) if "«prices" in text or "слоя «parcels-sk42» не" in text]
    point = {"type": "Point", "coordinates": [EAST, NORTH]}
    (user.folder / "metres.geojson").write_text(json.dumps({"type": "Feature", "properties": {}, "geometry": point}))
    user.drop("metres.geojson")
    user.wait(lambda: any("невозможны" in text for text in our_messages(user)))
    user.project.removeMapLayers([layer.id() for layer in user.project.mapLayersByName("metres")])
    user.wait(lambda: not any("невозможны" in text for text in our_messages(user)))

    user.start_again()
    # GDAL takes rows of numbers for a raster.
    rows = f"1 {NORTH}.25 {EAST}.50 151.2\n2 {NORTH + 30}.25 {EAST}.75 151.3\n3 {NORTH + 7}.5 {EAST + 9}.1 151.4\n"
    (user.folder / "station.txt").write_text(rows)
    user.drop("station.txt")
    dialog = user.open_dialog()
    assert not dialog.crs.crs().isValid() and dialog.preview.table.item(1, 1).text() == f"{NORTH}.25"
    dialog.fitting.setCurrentIndex(dialog.fitting.findData("MSK-50/2"))
    dialog.fitting.activated.emit(dialog.fitting.currentIndex())
    user.click(dialog.buttons.button(QDialogButtonBox.StandardButton.Ok))
    user.wait(user.project.count)
    seen["text file"] = described(user, user.iface.activeLayer())


def mapinfo_arrivals(user, seen):
    def add(name):
        user.start_again()
        return user.project.addMapLayer(QgsVectorLayer(f"{CASES / name}.tab|geometrytype=Polygon", name))

    layer, button = add("mi1013_t"), user.offer()
    assert "смещён на 15" in user.iface.messageBar().currentItem().text()
    user.click(button)
    seen["misread"] = described(user, layer)
    add("minon_t")
    user.offer()
    user.iface.messageBar().pushCritical("", "as QGIS reports of such a plan")
    assert user.offer().text() == "Найти его место…"


def right_click(user, layer, title):
    """Gives the parameters that the dialog opens with."""
    user.iface.setActiveLayer(layer)
    menu = user.iface.layerTreeView().menuProvider().createContextMenu()
    (action,) = [each for each in menu.actions() if each.text().startswith(title) and each.isVisible()]
    action.trigger()
    menu.deleteLater()
    dialog = user.open_dialog()
    found = dialog.createProcessingParameters() if hasattr(dialog, "algorithm") else {}
    dialog.close()
    user.wait()
    return found


def layer_menu(user, parcels, survey):
    right_click(user, parcels, "Какая это система")
    marks = user.open_layer("gnss-itrf2014.geojson")
    given = right_click(user, marks, "Перепроецировать")
    assert given["INPUT"] in (marks.id(), marks.source()) and given["TARGET_CRS"] == parcels.crs(), given
    assert given["TO_HEIGHT"] == 2  # normal, as its CRS holds ellipsoidal ones
    assert right_click(user, survey, "Пересчитать высоты")["DIRECTION"] == 1  # they are normal already
    given = right_click(user, parcels, "Экспорт каталога")
    assert given["NAME_FIELD"] == "cad_number" and given["OUTPUT"] == str(user.folder / "parcels-msk.xlsx"), given
    user.project.removeMapLayer(marks)


def calculator(user, survey, seen):
    panel = walks.pick_on_the_map(user, survey)
    user.click(panel.copy)
    seen["picked"] = user.clipboard()
    panel.source.activated.emit(panel.source.setCurrentIndex(panel.source.findData("WGS84")) or 0)
    panel.entry.setPlainText("A 55.75 37.62 701 165.231\nB 55.76 37.63 702 168.100")
    user.wait(panel.readings.isVisible)
    panel.readings.activated.emit(panel.readings.setCurrentIndex(2) or 2)
    user.wait(panel.model.rowCount)
    panel.entry.setPlainText((user.folder / "survey.csv").read_text(encoding="utf-8"))
    assert not panel.model.rowCount()
    user.wait(lambda: not panel.is_busy)
    user.click(panel.copy)
    seen["pasted"] = user.clipboard()
    user.iface.mapCanvas().zoomScale(10)
    user.click(panel.zoom)
    user.click(panel.add)
    seen["added"] = described(user, user.project.mapLayersByName("Точки")[0])


def search_bar(user):
    (widget,) = [each for each in user.iface.mainWindow().findChildren(QWidget) if each.inherits("QgsLocatorWidget")]
    return sip.cast(widget, QgsLocatorWidget).locator()


def locate(user, text):
    """Gives the first result's title, and the middle of the map in WGS 84."""
    locator, results = search_bar(user), []
    locator.foundResult.connect(results.append)
    locator.fetchResults(text, QgsLocatorContext())
    user.wait(lambda: any(each.filter.name() == "pz90" for each in results) and not locator.isRunning())
    locator.foundResult.disconnect(results.append)
    first = max((each for each in results if each.filter.name() == "pz90"), key=lambda each: each.score)
    first.filter.triggerResult(first)
    return [first.displayString, *in_wgs84(user, user.project.crs(), user.iface.mapCanvas().center())]


def remains(user):
    """What there is of the plugin."""
    QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    window = user.iface.mainWindow()
    return [
        *(
            each.text()
            for each in window.findChildren(QAction)
            if each.text() in ("Геодезия ПЗ-90", "Пересчитать высоты…")
        ),
        *(each.objectName() for each in window.findChildren(QDockWidget) if "pz90" in each.objectName()),
        *(each.name() for each in search_bar(user).filters() if "pz90" in each.name()),
        *(each.name() for each in QgsExpression.Functions() if "pz90" in each.name()),
        *(each.name for each in threading.enumerate() if "pz90" in each.name),
        *(each.id() for each in QgsApplication.processingRegistry().providers() if "pz90" in each.id()),
        *(name for name, module in sys.modules.items() if name.startswith("pz90.") and not hasattr(module, "__path__")),
    ]


def unload_and_load(user, survey, seen):
    survey.addExpressionField("pz90_sheet($geometry)", QgsField("sheet", survey.fields()[0].type()))
    assert next(survey.getFeatures())["sheet"] == "N-37-17"
    user.drop(bare_shapefile(user, "late.shp", EAST, NORTH))
    user.offer()
    utils.unloadPlugin("pz90")
    user.wait()
    assert not remains(user), remains(user)
    assert not next(survey.getFeatures())["sheet"] and not any("late" in text for text in our_messages(user))
    user.drop("survey.csv", "late.shp")
    user.wait(lambda: len(user.project.mapLayersByName("late")) == 2)
    assert utils.loadPlugin("pz90") and utils.startPlugin("pz90")
    assert next(survey.getFeatures())["sheet"] == "N-37-17"
    panel = walks.open_calculator(user)
    user.wait(lambda: not panel.is_busy)
    user.click(panel.copy)
    assert user.clipboard() == seen["pasted"]


def as_a_user(user):
    seen = {"at the start": [name for name in sys.modules if name.startswith("pz90.")]}
    locate(user, "N-37")
    assert user.iface.mapCanvas().isVisible()  # in place of the welcome page
    seen["extract"] = described(user, walks.extract_to_the_map(user))
    other_arrivals(user, seen)
    mapinfo_arrivals(user, seen)
    user.start_again()
    parcels = walks.shapefile_to_its_place(user)
    seen["shapefile"] = described(user, parcels)
    survey = walks.gnss_list_to_msk(user)
    seen["gnss"] = described(user, survey)
    assert user.iface.messageBar().currentItem().text().startswith("Общая СКП: 4,2 м")
    assert not user.project.mapLayersByName("survey")[0].isSpatial()  # QGIS has opened the table as ever
    layer_menu(user, parcels, survey)
    calculator(user, survey, seen)
    seen["located"] = [locate(user, text) for text in ("мск50 470000 2220000", "N-37-4", "55.75 38.1")]
    unload_and_load(user, survey, seen)
    (user.folder / "seen.json").write_text(json.dumps(seen), encoding="utf-8")
