"""Expected values are those of `Transformer`, which is tested against the standard, and of the sheets' definition."""

import threading

import pyproj
import pytest
from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsMapRendererParallelJob,
    QgsMapSettings,
    QgsPalLayerSettings,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QSize

from pz90_core import Transformer

from .support import make_layer, native

PLACE = (55.6, 37.9, 160.0)
Y, X = Transformer.from_crs("WGS84", "MSK-50/2").transform(*PLACE[:2])
H = Transformer.from_crs("WGS84/3d", "WGS84", to_height="normal").transform(*PLACE)[2]


def gnss_layer():
    return make_layer("PointZ", "EPSG:4326", ["PointZ (37.9 55.6 160)"], h=[160.0])


def evaluated(text, layer=None):
    expression, context = QgsExpression(text), QgsExpressionContext()
    if layer is not None:
        context.appendScope(QgsExpressionContextUtils.layerScope(layer))
        context.setFeature(next(layer.getFeatures()))
    value = expression.evaluate(context)
    return expression.parserErrorString() or expression.evalErrorString() or value


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("pz90_north($geometry, 'МСК-50 зона 2')", pytest.approx(X, abs=1e-4)),
        ("pz90_east($geometry, 'MSK')", pytest.approx(Y, abs=1e-4)),
        ("pz90_coordinates($geometry, 'мск50', separator:='; ')", f"{X:.2f}; {Y:.2f}"),
        ("pz90_coordinates($geometry, 'WGS84', 0)", "55°36'00\" 37°54'00\""),
        ("pz90_normal_height($geometry)", pytest.approx(H, abs=1e-4)),
        ('pz90_normal_height(make_point($x, $y, "h" + 1))', pytest.approx(H + 1, abs=1e-4)),
        ("pz90_zone($geometry) || ' ' || pz90_zone($geometry, 'SK-42/3gk') || pz90_zone($geometry, 'MSK')", "7 132"),
        ("pz90_msk(buffer($geometry, 0.001))", "MSK-50 zone 2"),
        ("pz90_sheet($geometry) || ' ' || pz90_sheet($geometry, 25000)", "N-37-16 N-37-16-Б-б"),
        ("pz90_sheet(make_point(7413219, 6182347), '1:200 000', crs:='EPSG:28407')", "N-37-II"),
        ("coalesce(pz90_north(NULL, 'MSK'), pz90_north($geometry, NULL), 'none')", "none"),
    ],
)
def test_values(text, expected, project):
    assert evaluated(text, project.addMapLayer(gnss_layer())) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("pz90_north(make_point(37, 55), 'SK-42')", "no layer"),
        ("pz90_north(5, 'SK-42', 'WGS84')", "must be a geometry"),
        ("pz90_north(make_point(37, 55), 'SK-43', 'WGS84')", "not a CRS"),
        ("pz90_north(make_point(2220000, 470000), 'SK-42', 'WGS84')", "not degrees"),
        ("pz90_north(make_point(82.9, 55), 'MSK-50/2', 'WGS84')", "MSK-50"),
        ("pz90_normal_height(make_point(37, 55), crs:='WGS84')", "no Z"),
        ("pz90_normal_height(make_point(2, 48, 0), crs:='WGS84')", "outside the quasigeoid"),
        ("pz90_sheet(make_point(37, 55), 7, crs:='WGS84')", "no sheets"),
        ("pz90_coordinates(make_point(37, 55), 'SK-42', 'a', crs:='WGS84')", "must be a number"),
    ],
)
def test_errors_name_the_cause(text, cause):
    assert cause in evaluated(text)


def test_heights_are_not_converted_twice(run, project, tmp_path):
    path = run("convertheights", INPUT=gnss_layer(), OUTPUT=str(tmp_path / "normal.gpkg"))["OUTPUT"]
    assert evaluated("pz90_normal_height($geometry)", project.addMapLayer(QgsVectorLayer(path))) == pytest.approx(H)
    added = native(
        "fieldcalculator", INPUT=path, FIELD_NAME="n", FIELD_PRECISION=6, FORMULA="pz90_normal_height($geometry)"
    )
    assert next(added.getFeatures())["n"] == pytest.approx(H, abs=1e-4)


def test_each_has_help_with_an_example_that_parses():
    functions = [each for each in QgsExpression.Functions() if each.name().startswith("pz90_")]
    assert len(functions) == 7
    for each in functions:
        example = each.helpText().rpartition("<code>")[2].partition("<")[0]
        assert QgsExpression(example.replace("&#x27;", "'").replace("&quot;", '"')).isValid(), example


def test_labels_are_drawn_in_parallel_with_pyproj_in_our_own_thread_only(project, monkeypatch):
    threads, transform = set(), pyproj.Transformer.transform

    def watched(*arguments, **keywords):
        threads.add(threading.current_thread().name.partition("_")[0])
        return transform(*arguments, **keywords)

    monkeypatch.setattr(pyproj.Transformer, "transform", watched)
    settings, labels = QgsMapSettings(), QgsPalLayerSettings()
    labels.fieldName, labels.isExpression, labels.displayAll = "pz90_coordinates($geometry, 'SK-42/gk7')", True, True
    for turn in range(3):
        shapes = [[f"Point ({37 + row / 9 + turn / 999} {55 + at / 20})" for at in range(20)] for row in range(4)]
        layers = project.addMapLayers([make_layer("Point", "EPSG:4326", each) for each in shapes])
        for layer in layers:
            layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
            layer.setLabelsEnabled(True)
        settings.setLayers(layers)
        settings.setDestinationCrs(layers[0].crs())
        settings.setOutputSize(QSize(600, 600))
        settings.setExtent(settings.fullExtent().buffered(1))
        job = QgsMapRendererParallelJob(settings)
        job.start()
        job.waitForFinished()
        drawn = job.takeLabelingResults()
        assert len({each.labelText for each in drawn.labelsWithinRect(settings.extent())}) == 80
    assert threads == {"pz90-core"}
