"""The parameters that name an input layer's CRS and swap its axes, and the refusals that point to them."""

from __future__ import annotations

import re
from itertools import islice
from typing import Any

import numpy as np
from qgis.core import QgsProcessingAlgorithm, QgsProcessingParameterBoolean, QgsProcessingParameterCrs

from pz90_core.base.arrays import Floats
from pz90_core.base.errors import Pz90Error
from pz90_core.base.messages import phrase, tr
from pz90_core.formats.wkb import Geometries
from pz90_core.frames.areas.candidates import candidates
from pz90_core.frames.areas.coverage import settled_name
from pz90_core.frames.areas.regions import region_numbered
from pz90_core.frames.crs.names import all_zones
from pz90_core.frames.operations.stages import Points
from pz90_core.frames.routes.links import any_system
from pz90_core.frames.routes.route import Route

from .. import compat
from .crs import crs_text
from .sources import Source
from .worker import Worker

CRS, SWAP = "SOURCE_CRS", "SWAP_AXES"
_LABELS = {
    CRS: phrase("Source CRS, if the layer's is missing or wrong"),
    SWAP: phrase("Swap the layer's X and Y"),
}
_ZONE_PREFIX = 1_000_000
_SAMPLE_FEATURES, _SAMPLE_VERTICES, _WITH_PLACES = 200, 400, 6
_CADASTRAL_NUMBER = re.compile(r"(\d\d):\d\d:\d{6,7}\b")
_FITTING = {
    False: phrase("The coordinates fit: {systems}."),
    True: phrase("With X and Y swapped, the coordinates fit: {systems}."),
}


def main_layer(algorithm: QgsProcessingAlgorithm) -> str | None:
    """The parameter that these serve: the first layer outside the advanced ones."""
    layers = (each for each in algorithm.parameterDefinitions() if each.type() == "source")
    return next((each.name() for each in layers if not each.flags() & compat.ADVANCED), None)


def source_parameters() -> list[Any]:
    return [
        QgsProcessingParameterCrs(CRS, tr(_LABELS[CRS]), optional=True),
        QgsProcessingParameterBoolean(SWAP, tr(_LABELS[SWAP]), False),
    ]


def sample(source: Source) -> tuple[Floats, Floats]:
    shapes = [bytes(each.geometry().asWkb()) for each in islice(source.getFeatures(), _SAMPLE_FEATURES)]
    x, y, _ = Geometries(shapes).coordinates()
    chosen = np.flatnonzero(np.isfinite(x + y))[:: 1 + len(x) // _SAMPLE_VERTICES]
    return x[chosen], y[chosen]


def settled(name: str, x: Floats, y: Floats) -> str:
    """The one CRS that a name such as `MSK-50` or `SK-42/gk` means for these points, if they are in one zone."""
    name = settled_name(name, x, y)
    zoning = all_zones(name)
    zones = set((x // _ZONE_PREFIX).astype(int).tolist())
    return zoning.name(zones.pop()) if zoning is not None and len(zones) == 1 and min(zones) > 0 else name


def remedy(source: Source, worker: Worker) -> str:
    """What to add to a refusal if the layer's CRS is missing, unknown or not where its coordinates are."""
    crs, (x, y) = source.sourceCrs(), sample(source)
    if crs.isValid() and worker.call(_fits, crs_text(crs), x, y):
        return ""
    text = tr(
        "Among the advanced parameters, set “{crs}” (SOURCE_CRS); if the northing stands first, also “{swap}” "
        "(SWAP_AXES).",
        crs=tr(_LABELS[CRS]),
        swap=tr(_LABELS[SWAP]),
    )
    x, y = (y, x) if source.is_swapped else (x, y)  # as they are in the layer
    if crs.isValid() and not source.is_swapped and worker.call(_fits, crs_text(crs), y, x):
        return tr("The coordinates fit this CRS with X and Y swapped.") + f" {text}"
    return f"{text} {worker.call(_likely_systems, x, y, _region_number(source))}".strip()


def _region_number(source: Source) -> int | None:
    """By the first cadastral number among the attributes."""
    texts = (str(value) for each in islice(source.getFeatures(), _SAMPLE_FEATURES) for value in each.attributes())
    return next((int(found[1]) for found in map(_CADASTRAL_NUMBER.match, texts) if found), None)


def _fits(crs: str, x: Floats, y: Floats) -> bool:
    try:
        if any_system(crs, "as-written").kind == "geocentric":
            return True
        return 2 * len(Route.staying(crs).apply(Points(x, y, 0 * x)).failures) <= len(x)
    except Pz90Error:
        return False


def _likely_systems(x: Floats, y: Floats, region_number: int | None) -> str:
    """Most regions' zones overlap in their numbers, so a long list has names alone, among which users find theirs."""
    region = None if region_number is None else region_numbered(region_number)
    found = (region and candidates(x, y, region)) or candidates(x, y)
    names: dict[bool, list[str]] = {}
    for each in found:
        names.setdefault(each.is_swapped, []).append(each.system + f" ({each.place})" * (len(found) <= _WITH_PLACES))
    lists = [tr(_FITTING[is_swapped], systems=", ".join(each)) for is_swapped, each in names.items()]
    return " ".join(lists + [tr("“Which system is this?” shows them on the map.")] * (len(found) > 1))
