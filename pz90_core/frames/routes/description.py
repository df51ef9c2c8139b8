"""What the log says of a route: how it was made, and what to beware of."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...base.arrays import Floats
from ...base.feedback import Feedback
from ...base.messages import tr
from ...formats.records import Record
from ..areas.key_distance import key_warning_in_use
from ..crs.systems import KEEP, NORMAL, System
from ..datums.definitions import SK42, SK95, WGS84
from ..datums.helmert import Helmert
from ..datums.reversals import doubts_of_own_shift
from ..heights.conversion import Quasigeoid, true_kind
from ..heights.kinds import HEIGHT_KINDS
from .datum_path import DatumPath

_FAR_FROM_LEVEL = 500.0  # m
_MOUNTAIN_GRADIENT = 2e-4  # the height anomaly changes by the gravity disturbance over gravity: 200 mGal here


def of_datums(source: System, target: System, path: DatumPath, feedback: Feedback) -> None:
    feedback.note(tr("From {source} to {target}.", source=source.name, target=target.name))
    for identity in dict.fromkeys((source.identity, target.identity)):
        if identity.note:
            feedback.note(identity.note)
        if identity.warning:
            feedback.warn(identity.warning)
    for warning in filter(None, dict.fromkeys(map(key_warning_in_use, (source, target)))):
        feedback.warn(warning)
    is_given = len(path.legs) == 1 and path.legs[0].error is None and path.legs[0].helmert not in _anchors(path)
    for doubt in doubts_of_own_shift(path.legs[0]) if is_given else ():
        feedback.warn(doubt)
    datums, accuracy = path.datums, path.accuracy()
    if len(datums) == 1:
        feedback.note(tr("Both are on {datum}: there is no datum shift.", datum=source.datum.name))
        return
    for link in path.links:
        link.describe(feedback)
    if accuracy is None:
        feedback.note(
            tr("Route: {path}, by {authors}, whose accuracy is not known.", path=path.title, authors=path.authors())
        )
    else:
        feedback.note(
            tr(
                "Route: {path}, by {edition}. Expected accuracy: {accuracy:.2g} m, the stated error of the parameters.",
                path=path.title,
                edition=path.authors(),
                accuracy=accuracy,
            )
        )
    if accuracy is not None and (SK42 in datums or SK95 in datums):
        feedback.note(
            tr(
                "The parameters are exact by decree, but the old networks are not: SK-42 marks can miss by 4-5 m. "
                "For survey accuracy, fit a system on common points."
            )
        )
    if WGS84 in datums and path.legs:
        feedback.note(tr("WGS 84 is taken as the standard's G1150, which is 0.2 m from today's WGS 84."))


def _anchors(path: DatumPath) -> list[Helmert]:
    """The shifts that the CRSs carry, which were judged as they were recognised."""
    return [datum.anchor[1] for datum in path.datums if datum.anchor is not None]


def of_heights(
    source: System, target: System, before: str, after: str, geoid: Quasigeoid | None, feedback: Feedback
) -> None:
    if before == KEEP:
        feedback.note(tr("Heights are kept as they are, as Baltic heights should be."))
        return
    labels = [tr(HEIGHT_KINDS[true_kind(kind, geoid)]) for kind in (before, after)]
    feedback.note(tr("Heights: {before} to {after}.", before=labels[0], after=labels[1]))
    if geoid is None:
        return
    feedback.note(tr("Quasigeoid: {name}, in {datum}.", name=geoid.name, datum=geoid.datum.name))
    for note in geoid.notes:
        feedback.note(note)
    for warning in geoid.warnings:
        feedback.warn(warning)
    if any(true_kind(kind, geoid) != kind for kind in (before, after)):
        feedback.warn(
            tr(
                "{name} gives heights that are {kind}. Normal and orthometric heights differ by up to 2 m.",
                name=geoid.name,
                kind=tr(HEIGHT_KINDS[geoid.kind or NORMAL]),
            )
        )
    if geoid.is_baltic:
        feedback.note(tr("The normal heights are in the Baltic 1977 system (EPSG:5705)."))
    else:
        is_asked = any("Baltic" in side.vertical_name for side in (source, target))
        (feedback.warn if is_asked else feedback.note)(
            tr(
                "{name} is not known to be fitted to Baltic 1977 benchmarks, so its heights may differ from those.",
                name=geoid.name,
            )
        )


def of_kept_heights(record: Record, feedback: Feedback) -> None:
    text = tr(
        "The points came from {datum} with Z kept. That shift is made again with their heights, as if in one run, "
        "which can move them by 2 cm for each kilometre of height."
    )
    feedback.note(text.format(datum=record.datum))


def of_level(geoid: Quasigeoid, heights: Floats) -> Iterator[str]:
    """What is at stake when points lie far above the surface that a grid was computed on."""
    if geoid.level is not None and (np.abs(heights - geoid.level) > _FAR_FROM_LEVEL).any():
        yield tr(
            "{name} was computed at a height of {level:g} m, and some points lie more than {far:g} m from it. In "
            "mountains that costs up to {cost:g} m for each kilometre: use the model itself, or a grid made on a DEM.",
            name=geoid.name,
            level=geoid.level,
            far=_FAR_FROM_LEVEL,
            cost=_MOUNTAIN_GRADIENT * 1000,
        )
