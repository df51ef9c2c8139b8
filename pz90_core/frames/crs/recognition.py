"""Which datum a CRS is on, by its name or by the shift that it carries."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pyproj

from ...base.ellipsoids import Ellipsoid
from ...base.errors import UsageError
from ...base.messages import tr
from ..datums.definitions import DATUMS, Datum, find_datum
from ..datums.editions import EDITIONS, Edition, official_chain
from ..datums.helmert import Helmert
from ..errors import CrsError
from .saved import find_saved, saved_datum

REVERSED_SIGN_CHOICES = ("official", "as-written")
# Published sums are rounded to these: metres, arc-seconds, ppm.
_ROUNDING = np.array([0.006] * 3 + [0.0051] * 3 + [0.0051])
_SIGN_ERRORS = [np.array([1] * 3 + [rotation] * 3 + [scale]) for rotation, scale in ((-1, 1), (-1, -1), (1, -1))]


@dataclass(frozen=True)
class Identity:
    """`edition` is the one whose parameters the CRS carries."""

    datum: Datum
    edition: Edition | None = None
    note: str = ""
    warning: str = ""


@dataclass(frozen=True)
class KnownShift:
    """An official set, as a CRS carries it: faithfully, or with the signs of its rotations or scale reversed."""

    datum: Datum
    edition: Edition
    is_reversed: bool


def identify(crs: pyproj.CRS, reversed_signs: str | None = None, *, allow_unknown: bool = False) -> Identity:
    """The datum of a horizontal or geocentric CRS. `reversed_signs` settles a set with wrong signs."""
    if reversed_signs not in (None, *REVERSED_SIGN_CHOICES):
        raise UsageError(tr("For reversed signs choose “official” or “as-written”."))
    plain = crs.source_crs if crs.is_bound else crs
    if plain.ellipsoid is None and plain.source_crs is not None:  # PROJ 8 does not look through a derived CRS
        plain = plain.source_crs
    ellipsoid, named = ellipsoid_of(plain), named_datum(plain)
    fitted = None if named else saved_datum(plain.datum.name)
    if fitted is not None:
        return Identity(fitted)
    if crs.is_bound:
        return _by_shift(crs, ellipsoid, named, reversed_signs)
    if named is not None:
        saved = None if "id" in crs.to_json_dict() else find_saved(crs.name)
        return Identity(named, saved.edition if saved and saved.datum == named else None)
    if allow_unknown:
        return Identity(Datum(plain.datum.name, ellipsoid))
    raise CrsError(
        tr(
            "The CRS “{crs}” is on the datum “{datum}”, for which there is no official route. "
            "Assign a CRS on one of {known}, or give your own seven parameters.",
            crs=crs.name,
            datum=plain.datum.name,
            known=", ".join(datum.name for datum in DATUMS),
        )
    )


def named_datum(crs: pyproj.CRS) -> Datum | None:
    """The known datum that a plain CRS names, if its ellipsoid agrees."""
    datum = find_datum(crs.datum.name)
    return datum if datum is not None and is_same_ellipsoid(datum.ellipsoid, ellipsoid_of(crs)) else None


def is_same_ellipsoid(first: Ellipsoid, second: Ellipsoid) -> bool:
    """To 0.1 mm in both axes, which tells GRS80 from WGS 84 but forgives a rounded flattening."""
    return (
        max(abs(first.semimajor_axis - second.semimajor_axis), abs(first.semiminor_axis - second.semiminor_axis)) < 1e-4
    )


def known_shift(ellipsoid: Ellipsoid, hub: Datum, helmert: Helmert) -> KnownShift | None:
    """The official set from a datum on this ellipsoid to `hub` that `helmert` is, if any."""
    official = [
        (
            datum,
            edition,
            sum((np.array(leg.helmert.values) * (-1 if leg.is_inverse else 1) for leg in chain), np.zeros(7)),
        )
        for edition in EDITIONS
        for datum in DATUMS
        if is_same_ellipsoid(datum.ellipsoid, ellipsoid) and edition.has(datum) and edition.has(hub)
        for chain in [official_chain(datum, hub, edition)]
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


def _by_shift(crs: pyproj.CRS, ellipsoid: Ellipsoid, named: Datum | None, reversed_signs: str | None) -> Identity:
    hub, helmert = carried_shift(crs)
    known = known_shift(ellipsoid, hub, helmert)
    own = Datum(
        crs.source_crs.datum.name, ellipsoid, fixed_epoch=named.fixed_epoch if named else None, anchor=(hub, helmert)
    )
    if known is None:
        text = tr("The CRS “{crs}” carries its own shift to {hub}, which is used as given.", crs=crs.name, hub=hub.name)
        return Identity(own, warning=text) if named else Identity(own, note=text)
    names = {"crs": crs.name, "datum": known.datum.name, "edition": known.edition.title}
    if not known.is_reversed:
        text = tr("The CRS “{crs}” carries the {datum} parameters of {edition}, so it is {datum}.", **names)
        return Identity(known.datum, known.edition, note=text)
    text = tr(
        "The CRS “{crs}” carries the {datum} parameters of {edition} with the signs of the rotations or the scale "
        "reversed, which puts points up to some 25 m wrong.",
        **names,
    )
    if reversed_signs is None:
        raise CrsError(f"{text} " + tr("Choose the official route or the shift as written (--reversed-signs)."))
    if reversed_signs == "official":
        return Identity(known.datum, known.edition, note=f"{text} " + tr("The official route is taken."))
    return Identity(own, warning=f"{text} " + tr("The shift is used as written."))


def ellipsoid_of(crs: pyproj.CRS) -> Ellipsoid:
    ellipsoid = crs.ellipsoid
    if ellipsoid is None or not ellipsoid.inverse_flattening or crs.prime_meridian.longitude:
        raise CrsError(tr("The CRS “{crs}” is not on an ellipsoid of the Earth counted from Greenwich.", crs=crs.name))
    return Ellipsoid(ellipsoid.name, ellipsoid.semi_major_metre, ellipsoid.inverse_flattening)
