"""Whether a file that nobody has described is a catalogue, and which CRS it may be in."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.errors import Pz90Error
from ...base.feedback import SILENT
from ...formats.catalogue.options import ReadOptions
from ...formats.catalogue.reader import Catalogue
from ...formats.catalogue.readings import Question
from ...frames.areas.candidates import candidates
from ...frames.crs.columns import coordinate_columns
from ...frames.crs.names import crs_definition
from ...frames.crs.systems import ELLIPSOIDAL, KEEP, PROJECTED, system
from ...frames.datums.definitions import WGS84
from ...frames.operations.stages import Points
from ..coordinates.catalogue_input import CatalogueImport
from ..systems.identification import Match, catalogue_points
from .named_systems import own_zone, system_for
from .place_search import Degrees
from .placement import hinted_region, likely_systems, usual_target

_KINDS = ("SK-42/gk7", "WGS84")  # any plane and any degrees, for their columns
_LEAST_METRES = 10_000.0  # smaller numbers fit some town's grid, whatever they count


@dataclass(frozen=True)
class Guess:
    """`crs` is empty unless the file states it, or its name or the map points to one; degrees are taken for WGS 84."""

    crs: str = ""
    matches: tuple[Match, ...] = ()


@dataclass(frozen=True)
class Content:
    """Of a catalogue whose CRS is known. `msk` is the CRS of the place's own MSK, unless it is in one already."""

    msk: str = ""
    has_heights: bool = False
    heights: str | None = None
    is_projected: bool = False

    @property
    def has_gnss_heights(self) -> bool:
        return self.has_heights and (self.heights == ELLIPSOIDAL or (self.heights is None and not self.is_projected))


def is_catalogue(path: str) -> bool:
    """A table of other numbers is none: it takes a known format, known titles, or numbers that lie in Russia."""
    for name in _KINDS:
        with (
            suppress(Pz90Error),
            Catalogue(path, coordinate_columns(system(name), KEEP), ReadOptions(), SILENT) as file,
        ):
            if file.dialect is not None:
                return True
            if file.preamble.is_known:
                with suppress(Question):
                    file.layout()
                return True
    points = _points(path)
    if points is None:
        return False
    size = float(np.maximum(abs(points.x), abs(points.y)).min())
    is_fine = size > _LEAST_METRES or (size <= 360 and bool((np.round(points.x, 3) != points.x).any()))
    return is_fine and any(each.doubt == 0 for each in candidates(points.x, points.y, None, points.z))


def has_points(path: str) -> bool:
    return _points(path) is not None or is_catalogue(path)


def guess_crs(path: str, name: str, view: Degrees | None) -> Guess:
    points = _points(path)
    if points is None:
        return Guess()
    with suppress(Pz90Error):
        stated = _stated_frame(path)
        if stated or max(abs(points.x[0]), abs(points.y[0])) <= 360:
            side = own_zone(system_for(stated or WGS84.name, points), points.take([0]))
            return Guess(crs_definition(side.crs))
    region = hinted_region(name, ())
    choices = likely_systems(points, "" if region is None else str(region.number), view)
    choices = choices if choices.matches else likely_systems(points, "", view)
    matches = tuple(each for each in choices.matches if not each.swapped) or choices.matches
    return Guess(crs_definition(choices.matches[0].system) if choices.is_clear else "", matches)


def content(path: str, crs: Any, options: ReadOptions) -> Content:
    with suppress(Pz90Error):
        job = CatalogueImport(crs, options, SILENT)
        for _, points, has_heights in job.batches(path, lambda _: None):
            msk = usual_target(crs, points.take(points.representatives(32)))
            kind = job.system.height or job.record.height
            return Content(crs_definition(msk) if msk else "", has_heights, kind, job.system.kind == PROJECTED)
    return Content()


def _points(path: str) -> Points | None:
    """By the first reading, where there are several."""
    options = ReadOptions()
    for _ in range(2):
        try:
            points = catalogue_points(path, options, SILENT, lambda _: None)
        except Question as question:
            options = ReadOptions(columns=next(iter(question.choices)))
        except Pz90Error:
            break
        else:
            return points.take(np.flatnonzero(points.are_finite)) if points.are_finite.any() else None
    return None


def _stated_frame(path: str) -> str | None:
    for name in _KINDS:
        with (
            suppress(Pz90Error),
            Catalogue(path, coordinate_columns(system(name), KEEP), ReadOptions(), SILENT) as file,
        ):
            for rows in file.batches(file.layout(), lambda _: None):
                return rows.stated.frame
    return None
