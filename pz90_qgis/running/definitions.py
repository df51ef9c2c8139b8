"""Short forms of the parameter definitions that most algorithms need. Labels arrive translated."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterString,
)

from pz90_core.base.messages import tr

from .. import compat
from .field_names import VALUES


def layer(name: str, label: str, *kinds: Any, optional: bool = False) -> Any:
    return QgsProcessingParameterFeatureSource(name, label, list(kinds or [compat.ANY_GEOMETRY]), optional=optional)


def field(name: str, label: str, of: str = "INPUT", *, optional: bool = False) -> Any:
    return QgsProcessingParameterField(name, label, None, of, compat.ANY_FIELD, optional=optional)


def number(name: str, label: str, default: float | None = None, *, optional: bool = False, **limits: float) -> Any:
    """`limits` are `minValue` and `maxValue`."""
    return QgsProcessingParameterNumber(name, label, compat.DOUBLE, default, optional, **limits)


def integer(name: str, label: str, default: int | None = None, *, optional: bool = False, **limits: int) -> Any:
    return QgsProcessingParameterNumber(name, label, compat.INTEGER, default, optional, **limits)


def text(name: str, label: str, default: str | None = None, *, optional: bool = False) -> Any:
    return QgsProcessingParameterString(name, label, default, optional=optional)


def file(name: str, label: str, *, optional: bool = False) -> Any:
    return QgsProcessingParameterFile(name, label, optional=optional)


def choice(name: str, label: str, options: Mapping[Any, str], default: int = 0) -> Any:
    """`options` maps values to phrases. Saved models hold the position, so options are only ever appended."""
    parameter = QgsProcessingParameterEnum(name, label, [tr(each) for each in options.values()], defaultValue=default)
    parameter.setMetadata({VALUES: list(map(str, options))})
    return parameter


def sink(
    name: str, label: str, kind: Any = compat.ANY_GEOMETRY, *, optional: bool = False, by_default: bool = False
) -> Any:
    is_made = by_default or not optional
    return QgsProcessingParameterFeatureSink(name, label, kind, optional=optional, createByDefault=is_made)


def geotiff(name: str, label: str, *, optional: bool = False) -> Any:
    return QgsProcessingParameterRasterDestination(name, label, optional=optional, createByDefault=not optional)


def file_output(name: str, label: str, *suffixes: str, optional: bool = False) -> Any:
    kinds = ";;".join(f"{suffix.upper()} (*.{suffix})" for suffix in suffixes)
    return QgsProcessingParameterFileDestination(name, label, kinds, optional=optional, createByDefault=not optional)


def check() -> Any:
    return QgsProcessingParameterBoolean(
        "CHECK", tr("Refuse a call that the coordinates, or the data's own record, contradict"), True
    )


def exclude() -> Any:
    return text("EXCLUDE", tr("Names of points to leave out"), optional=True)


def normal_heights() -> Any:
    return field("HEIGHT_FIELD", tr("Field of normal heights (or else Z, or the ground)"), optional=True)


def for_scripts(parameter: Any) -> Any:
    """A released parameter that the dialog has a better field for."""
    parameter.setFlags(parameter.flags() | compat.HIDDEN)
    return parameter


def advanced(parameter: Any) -> Any:
    parameter.setFlags(parameter.flags() | compat.ADVANCED)
    return parameter
