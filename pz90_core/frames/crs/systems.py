"""A CRS taken apart into what a route needs: datum, projection, axis order and kind of height."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import pyproj
from pyproj.exceptions import ProjError

from ...base.messages import tr
from ..datums.definitions import PZ90_11, Datum
from ..datums.editions import GOST_2017
from ..errors import CrsError
from ..operations import pipelines
from . import names
from .built_in import LocalZoning
from .fitted import distortion_steps
from .recognition import Identity, recognise
from .standard import datum_crs
from .tmerc_keys import TmercKey
from .zones import Zoning

GEOGRAPHIC, PROJECTED, GEOCENTRIC = "geographic", "projected", "geocentric"
ELLIPSOIDAL, NORMAL, ORTHOMETRIC, KEEP = "ellipsoidal", "normal", "orthometric", "keep"
# Words in the names of the systems of normal heights, by EPSG's and EUREF's descriptions.
_NORMAL_HEIGHTS = (
    *("baltic", "балтийск", "normal", "нормальн", "quasigeoid", "квазигеоид", "evrf", "caspian", "aioc95"),
    *("black sea", "constanta", "eoma", "kron", "snn76", "dhhn92", "dhhn2016", "gntrans", "ngf-ign", "rh70", "rh2000"),
    *("n2000", "latvia 2000", "las07", "eh2000", "bgs2005", "svs2010", "bscd2000", "yellow sea", "hon dau", "avws"),
)
_LONGITUDE_LATITUDE = {
    "subtype": "ellipsoidal",
    "axis": [
        {"name": "Longitude", "abbreviation": "lon", "direction": "east", "unit": "degree"},
        {"name": "Latitude", "abbreviation": "lat", "direction": "north", "unit": "degree"},
    ],
}


@dataclass(frozen=True)
class System:
    """`steps` lead from longitude and latitude in radians to its own coordinates, east first.

    `height` is the kind that the CRS itself states, if any. With `zoning` it is all zones at once, and has no `crs`.
    """

    name: str
    identity: Identity
    kind: str
    steps: tuple[str, ...] = ()
    is_north_first: bool = False
    height: str | None = None
    vertical_name: str = ""
    crs: pyproj.CRS | None = None
    zoning: Zoning | None = None

    @property
    def datum(self) -> Datum:
        return self.identity.datum

    @property
    def key(self) -> TmercKey | None:
        """If it is plain transverse Mercator in metres."""
        return TmercKey.of_step(self.steps[0]) if len(self.steps) == 1 else None


def system(name: Any, reversed_signs: str | None = None, *, allow_unknown: bool = False) -> System:
    """The system of anything that `crs` takes, or of a name such as `SK-42/gk`."""
    if isinstance(name, System):
        return name
    zoning = names.all_zones(name)
    if zoning is not None:
        identity = (
            Identity.of(zoning.zones, zoning.name()) if isinstance(zoning, LocalZoning) else Identity(zoning.datum)
        )
        return System(zoning.name(), identity, PROJECTED, is_north_first=True, zoning=zoning)
    whole = names.crs(name)
    parts = whole.sub_crs_list or [whole]
    identity = recognise(parts[0], reversed_signs, allow_unknown=allow_unknown)
    plain = parts[0].source_crs if parts[0].is_bound else parts[0]
    found = replace(_horizontal(plain, identity), crs=whole)
    heights = parts[-1].axis_info[-1:] if len(whole.axis_info) > 2 else []
    if any(axis.unit_conversion_factor != 1 or axis.direction == "down" for axis in heights):
        raise CrsError(
            tr("The heights of “{crs}” are not metres upwards, which is all that pz90 handles.", crs=whole.name)
        )
    if len(parts) > 1:
        return replace(found, height=vertical_kind(parts[1].name), vertical_name=parts[1].name)
    return found


def vertical_kind(name: str) -> str:
    """Which heights a vertical CRS holds. Geoid models give orthometric ones; the Baltic systems, normal ones."""
    words = name.casefold()
    return NORMAL if any(word in words for word in _NORMAL_HEIGHTS) else ORTHOMETRIC


def _horizontal(crs: pyproj.CRS, identity: Identity) -> System:
    datum, axes = identity.datum, crs.axis_info
    if crs.is_geocentric:
        return System(
            f"{datum.name}/xyz", identity, GEOCENTRIC, (pipelines.to_geocentric(datum.ellipsoid),), height=ELLIPSOIDAL
        )
    first, second = axes[0], axes[1]
    # PROJ's own rule for always_xy; polar projections have both axes along meridians.
    is_north_first = (first.direction, second.direction) == ("north", "east") or (
        first.direction == second.direction and first.name.casefold().startswith("northing")
    )
    name = datum.name if crs.is_geographic else crs.name
    name = name if identity.saved is None else identity.saved.name
    if name.lower() in ("unknown", "unnamed") and identity.edition in (None, GOST_2017):
        name = next((each.name for each in identity.built_in if each.datum == datum), name)
    kind = GEOGRAPHIC if crs.is_geographic else PROJECTED
    steps = (*_conversion(crs), *distortion_steps(crs))
    return System(name, identity, kind, steps, is_north_first, ELLIPSOIDAL if len(axes) > 2 else None)


def _conversion(crs: pyproj.CRS) -> tuple[str, ...]:
    """Ask PROJ for the projection alone, from longitude and latitude on the CRS's own datum."""
    base = crs.to_json_dict()
    while "base_crs" in base:
        base = base["base_crs"]
    axes = [(axis["direction"], axis.get("unit")) for axis in base.get("coordinate_system", {}).get("axis", ())]
    # From the CRS's own base, PROJ has no need to search its database, which takes 30 ms.
    if sorted(axes, key=str) != [("east", "degree"), ("north", "degree")]:
        datum = {key: base[key] for key in ("datum", "datum_ensemble") if key in base}
        base = {"type": "GeographicCRS", "name": "base", "coordinate_system": _LONGITUDE_LATITUDE, **datum}
    try:
        geographic = pyproj.CRS.from_json_dict({"type": "GeographicCRS", **base})
        conversion = pyproj.Transformer.from_crs(geographic, crs, always_xy=True)
    except ProjError as error:
        raise CrsError(tr("PROJ cannot project into “{crs}”: {reason}", crs=crs.name, reason=error)) from error
    steps = [
        step.replace(" +z_in=m", "").replace(" +z_out=m", "")
        for step in pipelines.from_definition(conversion.definition)
    ]
    return tuple(pipelines.simplified([pipelines.TO_DEGREES, *steps]))


def degrees_system(datum: Datum) -> System:
    """Longitude and latitude on any datum, also one that has no CRS of its own; the CRS here lends only its axes."""
    return System(datum.name, Identity(datum), GEOGRAPHIC, crs=datum_crs(PZ90_11))
