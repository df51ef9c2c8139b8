"""Saving a local system from its key."""

from __future__ import annotations

from typing import Any

from ...base.feedback import Feedback
from ...base.messages import tr
from ...frames.areas.key_distance import key_warning
from ...frames.crs.names import all_zones
from ...frames.crs.saved import save_systems
from ...frames.local.keys import from_key
from ...frames.local.town_keys import IssuedKey


def define_system(name: str, issued: IssuedKey, frame: Any, feedback: Feedback, *, overwrite: bool) -> None:
    """`frame` is any CRS on the datum, and that of the key's origin."""
    key, zoning = issued.as_key(frame), all_zones(frame)
    saved = from_key(name, key, frame if zoning is None else zoning.name(zoning.first))
    save_systems([saved], overwrite=overwrite)
    if issued.meridian is None:
        text = tr("The key gives no meridian of its own, so that of the origin's zone is kept: {meridian:g}°.")
        feedback.note(text.format(meridian=key.central_meridian))
    if doubt := key_warning(saved):
        feedback.warn(doubt)
    feedback.note(tr("The system is saved as “{name}”.", name=name))
