"""Which kind of height goes in and which comes out: by the call, by the CRSs, and by what the data record."""

from __future__ import annotations

from dataclasses import replace

from ...base.errors import UsageError
from ...base.messages import phrase, tr
from ...formats.records import NO_RECORD, Record
from ..crs.systems import ELLIPSOIDAL, GEOCENTRIC, KEEP, NORMAL, ORTHOMETRIC, System
from .conversion import Quasigeoid

HEIGHT_KINDS = {
    ELLIPSOIDAL: phrase("ellipsoidal"),
    NORMAL: phrase("normal"),
    ORTHOMETRIC: phrase("orthometric"),
    KEEP: phrase("kept as they are"),
}


def height_kinds(
    source: System,
    target: System,
    from_height: str | None,
    to_height: str | None,
    geoid: Quasigeoid | None,
    record: Record = NO_RECORD,
) -> tuple[str, str]:
    """Both are KEEP if Z is not to change. `geoid` is the one that the call names, if it names one."""
    before, after = _stated(source, from_height), _stated(target, to_height)
    if KEEP in (before, after):
        if GEOCENTRIC in (source.kind, target.kind) or geoid or {from_height, to_height} - {KEEP, None}:
            raise UsageError(tr("Heights cannot be both kept and converted, nor kept with geocentric coordinates."))
        return KEEP, KEEP
    if before is None and after is None:
        if geoid is not None:
            raise UsageError(
                tr("Say which way the quasigeoid is to be applied: give the kind of the source or target heights.")
            )
        return KEEP, KEEP
    if before is None and record.height and ELLIPSOIDAL in (record.height, to_height):
        before = record.height
    if before is None or after is None:
        known = before or after or ELLIPSOIDAL
        if known == ELLIPSOIDAL:
            other = known if geoid is None else geoid.kind or NORMAL
        else:
            other = known if geoid is None and to_height is None else ELLIPSOIDAL
        before, after = before or other, after or other
    if source.kind != GEOCENTRIC:
        _refuse_contradiction(before, after, record)
    if ELLIPSOIDAL not in (before, after):
        _check_same_vertical(source, target, before, after)
        return KEEP, KEEP
    if ORTHOMETRIC in (before, after) and geoid is None:
        raise UsageError(
            tr("Orthometric heights need a geoid's grid (--geoid): the built-in one gives normal heights.")
        )
    if before == after and geoid is not None:
        if record.height and not from_height:
            raise _already(after)
        raise UsageError(tr("A quasigeoid is given, but the heights are ellipsoidal on both sides."))
    return before, after


def contradicts(record: Record, kind: str) -> bool:
    """Normal and orthometric heights pass for each other, as users and titles call both by either name."""
    return bool(record.height) and kind != KEEP and (record.height == ELLIPSOIDAL) != (kind == ELLIPSOIDAL)


def with_crs_heights(record: Record, side: System) -> Record:
    """The record, filled in with what a 3D or compound CRS says."""
    return record if record.height or not side.height else replace(record, height=side.height)


def check_same_grid(record: Record, geoid: Quasigeoid) -> None:
    """Heights go back to the ellipsoid only through the surface that they came by."""
    if record.grid and record.grid.casefold() != geoid.name.casefold():
        text = tr(
            "These heights were made with {made}, and {name} would not bring them back. Give that quasigeoid "
            "(--geoid), or accept this one (--no-check)."
        )
        raise UsageError(text.format(made=record.grid, name=geoid.name))


def _stated(system: System, option: str | None) -> str | None:
    if option is not None and option not in HEIGHT_KINDS:
        raise UsageError(tr("“{kind}” is not a kind of height: {known}.", kind=option, known=", ".join(HEIGHT_KINDS)))
    is_fixed = system.kind == GEOCENTRIC or bool(system.vertical_name)
    if is_fixed and option not in (None, KEEP, system.height):
        raise UsageError(
            tr("{crs} does not hold heights that are {kind}.", crs=system.name, kind=tr(HEIGHT_KINDS[option]))
        )
    return option or system.height


def _refuse_contradiction(before: str, after: str, record: Record) -> None:
    if not contradicts(record, before):
        return
    if not contradicts(record, after):
        raise _already(str(record.height))
    text = tr(
        "The data say that their heights are {stated}, but this call takes them as {taken}. Give the source heights "
        "as {stated} (--from-height), or, if the data are mislabelled, turn the checks off (--no-check)."
    )
    raise UsageError(text.format(stated=tr(HEIGHT_KINDS[str(record.height)]), taken=tr(HEIGHT_KINDS[before])))


def _already(kind: str) -> UsageError:
    text = tr(
        "The data say that their heights are already {kind}, and converting them again would spoil them. Ask for "
        "no other kind of height, or, if the data are mislabelled, turn the checks off (--no-check)."
    )
    return UsageError(text.format(kind=tr(HEIGHT_KINDS[kind])))


def _check_same_vertical(source: System, target: System, before: str, after: str) -> None:
    if before != after or len({source.vertical_name, target.vertical_name} - {""}) > 1:
        raise UsageError(
            tr(
                "Going from one height system to another takes two runs: to ellipsoidal heights through the first "
                "one's grid, and on through the second one's."
            )
        )
