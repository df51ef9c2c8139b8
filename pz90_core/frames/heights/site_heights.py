"""The height fit of a calibrated site, which takes the place of the usual quasigeoid."""

from __future__ import annotations

from dataclasses import replace

from ...base.messages import tr
from ...formats.records import Record
from ..crs.fitted import surface_path
from ..crs.systems import ELLIPSOIDAL, NORMAL, System
from .conversion import Quasigeoid
from .geoid_grids import grid_quasigeoid


def site_quasigeoid(side: System) -> Quasigeoid | None:
    saved = side.identity.saved
    return grid_quasigeoid(surface_path(saved.heights, saved.name), is_site=True) if saved and saved.heights else None


def with_site_heights(source: System, target: System, record: Record) -> tuple[System, System]:
    """A site's heights are those of its benchmarks, unless the data say otherwise."""
    return (
        replace(source, height=NORMAL) if _has_height_fit(source) and record.height != ELLIPSOIDAL else source,
        replace(target, height=NORMAL) if _has_height_fit(target) else target,
    )


def unused_height_fit(source: System, target: System, record: Record) -> str:
    """A warning for a call that says nothing of heights, and so keeps them."""
    if not _has_height_fit(target) or _has_height_fit(source) or source.height or record.height:
        return ""
    return tr(
        "The heights are kept as they are, though “{name}” has a height fit. To turn GNSS heights into its "
        "own, ask for normal ones (--to-height).",
        name=target.name,
    )


def _has_height_fit(side: System) -> bool:
    return side.identity.saved is not None and bool(side.identity.saved.heights)
