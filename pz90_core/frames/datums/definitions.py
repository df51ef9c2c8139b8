"""The datums that pz90 knows, and how to recognise them."""

from __future__ import annotations

from dataclasses import dataclass

from ...base import ellipsoids
from ...base.ellipsoids import Ellipsoid
from ...base.names import name_key
from .helmert import Helmert


@dataclass(frozen=True)
class Datum:
    """A datum and the EPSG codes of its CRSs.

    Coordinates in a datum with no `fixed_epoch` move with the plates. `area` is where its parameters hold:
    west, south, east, north, in degrees. A user's own datum has an `anchor`: a known datum, and the shift to it.
    One that is `same_as` another has that one's geocentric coordinates.
    """

    name: str
    ellipsoid: Ellipsoid
    geographic_code: int | None = None
    geographic_3d_code: int | None = None
    geocentric_code: int | None = None
    aliases: tuple[str, ...] = ()
    fixed_epoch: float | None = None
    area: tuple[float, float, float, float] | None = None
    anchor: tuple[Datum, Helmert] | None = None
    same_as: Datum | None = None


_RUSSIA = (18.92, 39.87, 191.03, 85.19)  # EPSG's extent, onshore and offshore
_FORMER_USSR = (18.92, 35.14, 191.03, 85.19)

# "Russia SK42" is how GDAL names MapInfo's datum in a .prj.
_SK42_NAMES = ("Pulkovo 1942", "SK-1942", "Russia SK42")
_SK95_NAMES = ("Pulkovo 1995", "SK-1995", "Russia SK95")
# SK-42 and SK-95 have no epoch of their own: they take that of their parameters.
SK42 = Datum("SK-42", ellipsoids.KRASOVSKY, 4284, None, None, _SK42_NAMES, 2010.0, _FORMER_USSR)
SK95 = Datum("SK-95", ellipsoids.KRASOVSKY, 4200, None, None, _SK95_NAMES, 2010.0, _RUSSIA)
GSK2011 = Datum(
    "GSK-2011", ellipsoids.GSK2011, 7683, 7682, 7681, ("Geodezicheskaya Sistema Koordinat 2011",), 2011.0, _RUSSIA
)
PZ90 = Datum("PZ-90", ellipsoids.PZ90, 4740, 4923, 4922, ("Parametry Zemli 1990", "Parametrop Zemp 1990"))
PZ90_02 = Datum("PZ-90.02", ellipsoids.PZ90, 9474, 7678, 7677, ("Parametry Zemli 1990.02",))
PZ90_11 = Datum("PZ-90.11", ellipsoids.PZ90, 9475, 7680, 7679, ("Parametry Zemli 1990.11",))
WGS84 = Datum(
    "WGS 84",
    ellipsoids.WGS84,
    4326,
    4979,
    4978,
    ("World Geodetic System 1984", "World Geodetic System 1984 ensemble", "WGS 1984"),
)


def _itrf(year: int, codes: tuple[int, int, int], *igs_names: str) -> Datum:
    """The IGS frames share the origin, scale and axes of their ITRF."""
    aliases = (f"International Terrestrial Reference Frame {year}", f"ITRF{year % 100:02}", *igs_names)
    return Datum(f"ITRF{year}", ellipsoids.GRS80, *codes, aliases)


def _wgs84(week: str, codes: tuple[int, int, int], same_as: Datum) -> Datum:
    aliases = (f"World Geodetic System 1984 ({week})", f"WGS 1984 ({week})", week)
    return Datum(f"WGS 84 ({week})", ellipsoids.WGS84, *codes, aliases, same_as=same_as)


# An old PROJ lacks the codes of ITRF2020, G2139 and G2296; `standard.datum_crs` then builds their CRSs.
ITRF2000 = _itrf(2000, (8997, 7909, 4919), "IGS00", "IGb00")
ITRF2005 = _itrf(2005, (8998, 7910, 4896), "IGS05")
ITRF2008 = _itrf(2008, (8999, 7911, 5332), "IGS08", "IGb08")
ITRF2014 = _itrf(2014, (9000, 7912, 7789), "IGS14", "IGb14")
ITRF2020 = _itrf(2020, (9990, 9989, 9988), "IGS20", "IGb20", "IGc20")
WGS84_REALISATIONS = (
    _wgs84("G1150", (9055, 7661, 7660), WGS84),
    _wgs84("G1674", (9056, 7663, 7662), ITRF2008),
    _wgs84("G1762", (9057, 7665, 7664), ITRF2008),
    _wgs84("G2139", (9755, 9754, 9753), ITRF2014),
    _wgs84("G2296", (10606, 10605, 10604), ITRF2020),
)
ITRFS = (ITRF2000, ITRF2005, ITRF2008, ITRF2014, ITRF2020)

DATUMS = (SK42, SK95, GSK2011, PZ90, PZ90_02, PZ90_11, WGS84, *ITRFS, *WGS84_REALISATIONS)

_BY_KEY = {name_key(name): datum for datum in DATUMS for name in (datum.name, *datum.aliases)}


def find_datum(name: str) -> Datum | None:
    """The datum of this name, in our spelling, EPSG's or ESRI's."""
    return _BY_KEY.get(name_key(name[2:] if name.startswith("D_") else name))
