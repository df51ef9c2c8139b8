"""Which datum a CRS is on, by its name, the shift that it carries, or its key; and which built-in system it is."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import pyproj

from ...base.ellipsoids import KRASOVSKY, Ellipsoid
from ...base.errors import UsageError
from ...base.messages import tr
from ...base.names import name_key
from ..datums.definitions import DATUMS, WGS84, Datum, find_datum
from ..datums.editions import EDITIONS, Edition
from ..datums.helmert import Helmert
from ..datums.reversals import find_reversal, ground_miss, is_same_ellipsoid, official_values
from ..errors import CrsError
from .built_in import BuiltIn, built_in_systems, with_key
from .local_crs import local_crs
from .lost_shifts import altered_ellipsoid, shifts_in_name, unknown_datum
from .saved import LocalSystem, find_saved, saved_behind, saved_datum, saved_systems
from .tmerc_keys import TmercKey

REVERSED_SIGN_CHOICES = ("official", "as-written")
# Published sums are rounded to these: metres, arc-seconds, ppm.
_ROUNDING = np.array([0.006] * 3 + [0.0051] * 3 + [0.0051])
_SIGN_ERRORS = [np.array([1] * 3 + [rotation] * 3 + [scale]) for rotation, scale in ((-1, 1), (-1, -1), (1, -1))]
_USUAL_ROTATION = 5.0  # arc-seconds
_MISCOPIED_ORIGIN = 100.0  # m


@dataclass(frozen=True)
class Identity:
    """`edition` is the one whose parameters the CRS carries. `built_in` are the systems that have its key.

    If it is one of those by name too, its key is ours, and `key_error` is that key's stated error in metres.
    `saved` is the fitted system that it is.
    """

    datum: Datum
    edition: Edition | None = None
    note: str = ""
    warning: str = ""
    built_in: tuple[BuiltIn, ...] = ()
    key_error: float = 0.0
    has_reversed_shift: bool = False
    saved: LocalSystem | None = None

    @classmethod
    def of(cls, zones: tuple[BuiltIn, ...], name: str) -> Identity:
        """Of built-in zones that were asked for by name."""
        weakest = min(zones, key=lambda each: (not each.doubts, each.lists[0]))
        note = f"{name}: {weakest.attestation}."
        return cls(weakest.datum, None, note, weakest.warning, zones, weakest.key_error)


@dataclass(frozen=True)
class KnownShift:
    """An official set, as a CRS carries it: faithfully, or with the signs of its rotations or scale reversed."""

    datum: Datum
    edition: Edition
    is_reversed: bool


def recognise(crs: pyproj.CRS, reversed_signs: str | None = None, *, allow_unknown: bool = False) -> Identity:
    """The datum of a horizontal or geocentric CRS. `reversed_signs` settles a set with wrong signs."""
    if reversed_signs not in (None, *REVERSED_SIGN_CHOICES):
        raise UsageError(tr("For reversed signs choose “official” or “as-written”."))
    plain = crs.source_crs if crs.is_bound else crs
    key = TmercKey.of(plain)
    if plain.ellipsoid is None and plain.source_crs is not None:  # PROJ 8 does not look through a derived CRS
        plain = plain.source_crs
    ellipsoid = ellipsoid_of(plain)
    identity = _by_datum(crs, plain, ellipsoid, reversed_signs) or _by_key(plain, ellipsoid, key)
    if identity is None and not allow_unknown:
        raise unknown_datum(plain, ellipsoid, key)
    identity = identity or Identity(Datum(plain.datum.name, ellipsoid))
    identity = replace(identity, saved=_fitted_system(crs, identity.datum))
    return identity if key is None else _with_built_in(identity, plain, key)


def named_datum(crs: pyproj.CRS) -> Datum | None:
    """The known datum that a plain CRS names, if its ellipsoid agrees."""
    datum = find_datum(crs.datum.name)
    return datum if datum is not None and is_same_ellipsoid(datum.ellipsoid, ellipsoid_of(crs)) else None


def known_shift(ellipsoid: Ellipsoid, hub: Datum, helmert: Helmert) -> KnownShift | None:
    """The official set from a datum on this ellipsoid to `hub` that `helmert` is, if any."""
    datums = [datum for datum in DATUMS if is_same_ellipsoid(datum.ellipsoid, ellipsoid)]
    official = [
        (datum, edition, official_values(datum, hub, edition))
        for edition in EDITIONS
        for datum in datums
        if edition.has(datum) and edition.has(hub)
    ]
    for index, signs in enumerate([np.ones(7), *_SIGN_ERRORS]):
        for datum, edition, values in official:
            if np.all(np.abs(signs * helmert.values - values) <= _ROUNDING):
                return KnownShift(datum, edition, index > 0)
    return None


def carried_shift(crs: pyproj.CRS) -> tuple[Datum, Helmert]:
    """The datum that a bound CRS is tied to, and the shift to it."""
    hub, values = named_datum(crs.target_crs), crs.coordinate_operation.towgs84
    if hub is None or not values:
        raise CrsError(
            tr(
                "The CRS “{crs}” is tied to “{hub}” in a way that pz90 cannot follow.",
                crs=crs.name,
                hub=crs.target_crs.name,
            )
        )
    # pyproj gives the numbers as they stand, whichever way they rotate.
    is_frame = "coordinate frame" in crs.coordinate_operation.method_name.lower()
    return hub, Helmert.from_values(values, "coordinate-frame" if is_frame else "position-vector")


def ellipsoid_of(crs: pyproj.CRS) -> Ellipsoid:
    ellipsoid = crs.ellipsoid
    if ellipsoid is None or not ellipsoid.inverse_flattening or crs.prime_meridian.longitude:
        raise CrsError(tr("The CRS “{crs}” is not on an ellipsoid of the Earth counted from Greenwich.", crs=crs.name))
    return Ellipsoid(ellipsoid.name, ellipsoid.semi_major_metre, ellipsoid.inverse_flattening)


def _fitted_system(crs: pyproj.CRS, datum: Datum) -> LocalSystem | None:
    """A name is not enough, as a layer may have been made before the system was replaced."""
    is_registered = crs.to_json_dict().get("id", {}).get("authority") == "EPSG"
    namesakes = (
        [] if is_registered else [each for each in saved_behind(crs.name) if each.fitted and each.datum == datum]
    )

    def plain(whole: pyproj.CRS) -> pyproj.CRS:
        return whole.source_crs if whole.is_bound else whole

    return next((each for each in namesakes if plain(crs).equals(plain(local_crs(each)))), None)


def _by_datum(crs: pyproj.CRS, plain: pyproj.CRS, ellipsoid: Ellipsoid, reversed_signs: str | None) -> Identity | None:
    named, datum_name = named_datum(plain), plain.datum.name
    stored = None if named else saved_datum(datum_name) or _built_in_datum(datum_name)
    if stored is not None:
        return Identity(stored)
    if crs.is_bound:
        return _by_shift(plain, ellipsoid, *carried_shift(crs), reversed_signs)
    if named is not None:
        namesakes = [] if "id" in crs.to_json_dict() else saved_behind(crs.name)
        return Identity(named, next((each.edition for each in namesakes if each.datum == named), None))
    shift = _only_sensible(shifts_in_name(datum_name), ellipsoid)
    return None if shift is None else _by_shift(plain, ellipsoid, WGS84, shift, reversed_signs)


def _built_in_datum(name: str) -> Datum | None:
    key = name_key(name.removeprefix("D_"))
    return next((each.datum for each in _on_own_datums() if name_key(each.datum.name) == key), None)


def _on_own_datums() -> list[BuiltIn]:
    return [each for each in built_in_systems() if each.datum.anchor is not None]


def _only_sensible(readings: list[Helmert], ellipsoid: Ellipsoid) -> Helmert | None:
    """Of the ways to read a shift whose decimal points are lost: a known set, or else the only one of usual size."""
    if len(readings) < 2:
        return next(iter(readings), None)
    stored = [each.datum for each in _on_own_datums()] + [each.datum for each in saved_systems()]
    tests = (
        lambda shift: known_shift(ellipsoid, WGS84, shift),
        lambda shift: any(_has_shift(datum, shift) for datum in stored),
        lambda shift: max(map(abs, shift.values[3:6])) < _USUAL_ROTATION and _is_usual(shift, ellipsoid),
    )
    found = next(filter(None, (list(filter(test, readings)) for test in tests)), [])
    return found[0] if len(found) == 1 else None


def _is_usual(shift: Helmert, ellipsoid: Ellipsoid) -> bool:
    """On Krassovsky's ellipsoid, every set in use is within some metres and an arc-second of SK-42's."""
    if not is_same_ellipsoid(ellipsoid, KRASOVSKY):
        return True
    return bool(np.all(np.abs(shift.values) <= (60, 200, 150, 1.5, 1.5, 1.5, 3)) and abs(shift.values[2]) > 40)


def _has_shift(datum: Datum, shift: Helmert) -> bool:
    anchor = datum.anchor
    return anchor is not None and anchor[0] == WGS84 and np.allclose(anchor[1].values, shift.values, atol=1e-4)


def _by_shift(
    plain: pyproj.CRS, ellipsoid: Ellipsoid, hub: Datum, helmert: Helmert, reversed_signs: str | None
) -> Identity:
    known, named = known_shift(ellipsoid, hub, helmert), named_datum(plain)
    own = Datum(plain.datum.name, ellipsoid, fixed_epoch=named.fixed_epoch if named else None, anchor=(hub, helmert))
    if known is None:
        reversal = find_reversal(ellipsoid, hub, helmert)
        if reversal is None:
            return _with_own_shift(plain, own, hub, helmert)
        text = tr("The shift of the CRS “{crs}” {doubt}.", crs=plain.name, doubt=reversal.text)
        return _settled(Identity(reversal.datum), own, text, reversed_signs)
    names = {"crs": plain.name, "datum": known.datum.name, "edition": known.edition.title}
    if not known.is_reversed:
        text = tr("The CRS “{crs}” carries the {datum} parameters of {edition}, so it is {datum}.", **names)
        return Identity(known.datum, known.edition, note=text)
    text = tr(
        "The CRS “{crs}” carries the {datum} parameters of {edition} with the signs of the rotations or the scale "
        "reversed, which puts points some {miss:.2g} m off.",
        miss=ground_miss(np.array(helmert.values), official_values(known.datum, hub, known.edition)),
        **names,
    )
    return _settled(Identity(known.datum, known.edition), own, text, reversed_signs)


def _with_own_shift(plain: pyproj.CRS, own: Datum, hub: Datum, helmert: Helmert) -> Identity:
    text = tr("The CRS “{crs}” carries its own shift to {hub}, which is used as given.", crs=plain.name, hub=hub.name)
    doubt = altered_ellipsoid(plain, own.ellipsoid)
    if hub == WGS84 and not any(helmert.values) and is_same_ellipsoid(own.ellipsoid, KRASOVSKY):
        doubt = tr("That shift is zero, which puts points of SK-42 or SK-95 up to some 150 m off.")
    if doubt or named_datum(plain):
        return Identity(own, warning=f"{text} {doubt}".strip())
    return Identity(own, note=text)


def _settled(official: Identity, own: Datum, text: str, reversed_signs: str | None) -> Identity:
    if reversed_signs is None:
        raise CrsError(f"{text} " + tr("Choose the official route or the shift as written (--reversed-signs)."))
    if reversed_signs == "official":
        return replace(official, note=f"{text} " + tr("The official route is taken."), has_reversed_shift=True)
    return Identity(own, warning=f"{text} " + tr("The shift is used as written."), has_reversed_shift=True)


def _by_key(plain: pyproj.CRS, ellipsoid: Ellipsoid, key: TmercKey | None) -> Identity | None:
    """A .prj has no place for a shift, and the key of a built-in system tells its datum."""
    # Whoever typed a PROJ string can name the system.
    name = plain.datum.name.lower()
    is_typed = name.startswith("unknown based") or name == ellipsoid.name.lower() == "unknown"
    alike = [] if key is None or is_typed else _alike(key, ellipsoid)
    if not alike or len({each.datum for each in alike}) > 1 or altered_ellipsoid(plain, ellipsoid):
        return None
    datum = alike[0].datum
    text = tr(
        "The CRS “{crs}” names no datum. It has the key of {system}, so it is taken to be on that system's: {datum}.",
        crs=plain.name,
        system=alike[0].title,
        datum=alike[0].datum_name,
    )
    return Identity(datum, warning=text)


def _alike(key: TmercKey, ellipsoid: Ellipsoid) -> list[BuiltIn]:
    return [each for each in with_key(key) if each.datum.ellipsoid.semimajor_axis == ellipsoid.semimajor_axis]


def _with_built_in(identity: Identity, plain: pyproj.CRS, key: TmercKey) -> Identity:
    alike = _alike(key, identity.datum.ellipsoid)
    if not alike:
        return replace(identity, warning=identity.warning or _miscopied_origin(identity.datum, plain.name, key))
    ours = [each for each in alike if each.datum == identity.datum and name_key(each.name) == name_key(plain.name)]
    if ours and not identity.has_reversed_shift and find_saved(plain.name) is None:
        return replace(Identity.of((ours[0],), ours[0].title), edition=identity.edition)
    text = tr("The CRS “{crs}” has the key of {systems}.", crs=plain.name, systems=", ".join(e.title for e in alike))
    return replace(identity, built_in=tuple(alike), note=f"{identity.note} {text}".strip())


def _miscopied_origin(datum: Datum, name: str, key: TmercKey) -> str:
    """A city's own shift was found together with its false origin, which many lists round to zero."""
    for city in _on_own_datums() if datum.anchor is not None else ():
        apart = math.hypot(key.false_easting - city.key.false_easting, key.equator - city.key.equator)
        is_near = abs(key.meridian - city.key.meridian) < 1e-6 and apart < _MISCOPIED_ORIGIN
        if is_near and datum.anchor is not None and _has_shift(city.datum, datum.anchor[1]):
            text = tr(
                "The CRS “{crs}” is {system} with a false origin that is {apart:.1f} m off. Take {system} itself."
            )
            return text.format(crs=name, system=city.title, apart=apart)
    return ""
