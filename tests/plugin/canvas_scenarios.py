"""Played inside the real QGIS window by test_canvas.py. Only `as_a_user` has the plugin."""

import json

from qgis import utils
from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import QgsDatumTransform, QgsPointXY, QgsSettings
from qgis.PyQt.QtWidgets import QPushButton

MAPS = ("EPSG:3857", "EPSG:4326")


def drawn(user, layer):
    """Where the canvas puts the layer's first vertex."""
    user.wait()
    vertex = QgsPointXY(next(layer.getFeatures()).geometry().vertexAt(0))
    return list(user.iface.mapCanvas().mapSettings().layerToMapCoordinates(layer, vertex))


def questions(user):
    user.wait()
    return [item for item in user.iface.messageBar().items() if "-90" in item.title()]


def answer(user):
    (item,) = questions(user)
    item.findChild(QPushButton).click()


def open_parcel(user, crs):
    user.start_again()
    layer = user.open_layer("esri_msk.shp")
    user.wait()
    user.project.setCrs(Crs(crs))
    return layer


def reopen(user, name):
    user.iface.addProject(str(user.folder / name))
    return user.project.mapLayersByName("esri_msk")[0]


def as_a_user(user):
    # QGIS's own question about operations would block this scenario, so the plugin must come first.
    QgsSettings().setValue("app/projections/promptWhenMultipleTransformsExist", True)
    seen = {}
    for crs in MAPS:
        parcel = open_parcel(user, crs)
        seen[crs] = drawn(user, parcel)
        other = user.open_layer("parcels-sk42.geojson")
        assert drawn(user, parcel) == seen[crs]
        seen[f"next {crs}"] = drawn(user, other)
        assert ["1,87" in item.text() for item in questions(user)] == [True]
        other.setCrs(Crs("EPSG:20007"))
        seen[f"assigned {crs}"] = drawn(user, other)
        user.project.write(str(user.folder / f"{crs[5:]}.qgz"))
    user.photograph("moved")
    QgsSettings().setValue("app/projections/promptWhenMultipleTransformsExist", False)
    official = seen["EPSG:4326"]

    answer(user)  # Undo
    default = drawn(user, parcel)
    user.open_layer("sheet-sk42.tif")
    assert default != official and not questions(user) and not user.project.transformContext().coordinateOperations()

    switch = next(action for action in utils.plugins["pz90"].menu.menu.actions()[1:] if action.isCheckable())
    switch.trigger()
    assert drawn(user, open_parcel(user, "EPSG:4326")) == default
    user.project.write(str(user.folder / "old.qgz"))
    user.start_again()
    switch.trigger()

    parcel = reopen(user, "old.qgz")
    assert not user.project.isDirty()
    user.open_layer("parcels-sk42.geojson")
    assert drawn(user, parcel) == default
    user.photograph("offer")
    answer(user)
    assert drawn(user, parcel) == official
    assert drawn(user, reopen(user, "4326.qgz")) == official and not questions(user) and not user.project.isDirty()

    user.start_again()
    user.project.setCrs(Crs())  # QGIS then deletes the operation to WGS 84 as it adds a layer
    parcel, *_ = (user.open_layer("esri_msk.shp") for _ in range(3))
    user.wait()
    user.project.setCrs(Crs("EPSG:4326"))
    assert drawn(user, parcel) == official

    user.start_again()
    context, ends = user.project.transformContext(), (parcel_crs := Crs("EPSG:28407"), Crs("EPSG:4326"))
    chosen = QgsDatumTransform.operations(*ends)[-1].proj
    context.addCoordinateOperation(*ends, chosen)
    user.project.setTransformContext(context)
    user.open_layer("esri_msk.shp").setCrs(parcel_crs)
    assert user.project.transformContext().calculateCoordinateOperation(*ends) == chosen
    (user.folder / "seen.json").write_text(json.dumps(seen))


def as_a_colleague(user):
    assert "pz90" not in utils.plugins
    seen = {crs: drawn(user, reopen(user, f"../{crs[5:]}.qgz")) for crs in MAPS}
    (user.folder / "seen.json").write_text(json.dumps(seen))
