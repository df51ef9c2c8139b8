"""Every difference between QGIS 3.22 and 4, and between Qt 5 and 6."""

from __future__ import annotations

from contextlib import suppress
from importlib import import_module
from typing import Any

from qgis.core import (
    Qgis,
    QgsColorRampShader,
    QgsCoordinateReferenceSystem,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsMapLayer,
    QgsPalLayerSettings,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingFeatureSource,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterField,
    QgsProcessingParameterNumber,
    QgsSnappingConfig,
    QgsSymbolLayer,
    QgsWkbTypes,
)
from qgis.PyQt import QtCore


def enum(new: str, old_owner: Any, old: str) -> Any:
    """`Qgis.<new>` where this QGIS has it, and otherwise the member `old` of the class that held it before."""
    scope, member = new.split(".")
    return getattr(getattr(Qgis, scope), member) if hasattr(Qgis, scope) else getattr(old_owner, old)


ADVANCED = enum("ProcessingParameterFlag.Advanced", QgsProcessingParameterDefinition, "FlagAdvanced")
OPTIONAL = enum("ProcessingParameterFlag.Optional", QgsProcessingParameterDefinition, "FlagOptional")
HIDDEN = enum("ProcessingParameterFlag.Hidden", QgsProcessingParameterDefinition, "FlagHidden")
NO_THREADING = enum("ProcessingAlgorithmFlag.NoThreading", QgsProcessingAlgorithm, "FlagNoThreading")
SKIP_VALIDITY_CHECKS = enum(
    "ProcessingFeatureSourceFlag.SkipGeometryValidityChecks",
    QgsProcessingFeatureSource,
    "FlagSkipGeometryValidityChecks",
)
DOUBLE = enum("ProcessingNumberParameterType.Double", QgsProcessingParameterNumber, "Double")
INTEGER = enum("ProcessingNumberParameterType.Integer", QgsProcessingParameterNumber, "Integer")
ANY_FIELD = enum("ProcessingFieldParameterDataType.Any", QgsProcessingParameterField, "Any")

ANY_GEOMETRY = enum("ProcessingSourceType.VectorAnyGeometry", QgsProcessing, "TypeVectorAnyGeometry")
POINTS = enum("ProcessingSourceType.VectorPoint", QgsProcessing, "TypeVectorPoint")
LINES = enum("ProcessingSourceType.VectorLine", QgsProcessing, "TypeVectorLine")
POLYGONS = enum("ProcessingSourceType.VectorPolygon", QgsProcessing, "TypeVectorPolygon")
TABLE = enum("ProcessingSourceType.Vector", QgsProcessing, "TypeVector")
INFO, WARNING, SUCCESS = Qgis.MessageLevel.Info, Qgis.MessageLevel.Warning, Qgis.MessageLevel.Success

DISCRETE_RAMP = enum("ShaderInterpolationMethod.Discrete", QgsColorRampShader, "Discrete")
ALONG_LINES = enum("LabelPlacement.Line", QgsPalLayerSettings, "Line")
OVER_CENTRE = enum("LabelPlacement.OverPoint", QgsPalLayerSettings, "OverPoint")
FILL_COLOUR = getattr(QgsSymbolLayer.Property, "FillColor", None) or QgsSymbolLayer.PropertyFillColor
SNAP_TO_ALL_LAYERS = enum("SnappingMode.AllLayers", QgsSnappingConfig, "AllLayers")
VECTOR_LAYER = enum("LayerType.Vector", QgsMapLayer, "VectorLayer")
RASTER_LAYER = enum("LayerType.Raster", QgsMapLayer, "RasterLayer")
VIRTUAL_FIELD = enum("FieldOrigin.Expression", QgsFields, "OriginExpression")
FAST_INSERT = QgsFeatureSink.Flag.FastInsert
WKT2 = enum("CrsWktVariant.Preferred", QgsCoordinateReferenceSystem, "WKT_PREFERRED")


def wkb_type(name: str) -> Any:
    """A geometry type by its name, such as `PointZ` or `NoGeometry`."""
    return enum(f"WkbType.{name}", QgsWkbTypes, name)


def field(name: str, kind: type) -> QgsField:
    """A field of `str`, `float` or `int`."""
    if Qgis.QGIS_VERSION_INT >= 33800:
        types = QtCore.QMetaType.Type
        return QgsField(name, {str: types.QString, float: types.Double, int: types.LongLong}[kind])
    variant = QtCore.QVariant
    return QgsField(name, {str: variant.String, float: variant.Double, int: variant.LongLong}[kind])


def is_null(value: Any) -> bool:
    """An empty attribute is None under Qt 6, and a null QVariant under Qt 5."""
    return value is None or (hasattr(value, "isNull") and value.isNull())


def algorithm_dialog(algorithm: QgsProcessingAlgorithm, parent: Any, **wrappers: Any) -> Any:
    """Processing's own dialog, which QGIS 4.2 renamed. None if it is under neither name.

    `wrappers` are widgets for parameters in this dialog alone: models and batches keep QGIS's own.
    """
    shown = algorithm.create()
    for parameter, wrapper in wrappers.items():
        shown.parameterDefinition(parameter).setMetadata({"widget_wrapper": wrapper})
    for module, name in (("AlgorithmDialog", "AlgorithmDialog"), ("algorithm_widget", "AlgorithmWidget")):
        with suppress(ImportError):
            return getattr(import_module(f"processing.gui.{module}"), name)(shown, parent=parent)
    return None
