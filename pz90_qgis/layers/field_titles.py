"""What the fields that the algorithms add are called in an attribute table. Their names, which scripts read, stay."""

from __future__ import annotations

import re

from pz90_core.base.messages import phrase, tr
from pz90_core.gravity.field.quantities import QUANTITIES

_TITLES = {
    "name": phrase("Name"),
    "error": phrase("Cause of the failure"),
    "value": phrase("Value"),
    "group": phrase("Group"),
    "zone": phrase("Zone"),
    "scale": phrase("Scale"),
    "h_normal": phrase("Normal height, m"),
    "h_ellipsoi": phrase("Ellipsoidal height, m"),
    "h_orthomet": phrase("Orthometric height, m"),
    # Routes and epochs
    "route": phrase("Route"),
    "north": phrase("To the north, m"),
    "east": phrase("To the east, m"),
    "distance": phrase("Distance, m"),
    "vn_mm": phrase("Velocity to the north, mm/yr"),
    "ve_mm": phrase("Velocity to the east, mm/yr"),
    "vu_mm": phrase("Velocity upwards, mm/yr"),
    "sigma_mm": phrase("RMS error, mm/yr"),
    "new_epoch": phrase("Epoch of the result"),
    "sigma": phrase("RMS error of the move, m"),
    # Candidate systems
    "number": phrase("Number"),
    "system": phrase("System"),
    "swapped": phrase("Axes are swapped"),
    "place": phrase("Place"),
    "note": phrase("Note"),
    "label": phrase("Label"),
    # Fits
    "before": phrase("Misfit before, m"),
    "residual": phrase("Residual, m"),
    "left_out": phrase("Misfit when left out, m"),
    "dH": phrase("Residual in height, m"),
    "H_left_out": phrase("Misfit in height when left out, m"),
    "suspect": phrase("Suspected blunder"),
    # Geodetic problems
    "length": phrase("Length, m"),
    "chord": phrase("Chord, m"),
    "geodesic": phrase("Geodesic, m"),
    "azimuth": phrase("Azimuth, °"),
    "azimuth12": phrase("Forward azimuth, °"),
    "azimuth21": phrase("Back azimuth, °"),
    "zenith12": phrase("Forward zenith distance, °"),
    "zenith21": phrase("Back zenith distance, °"),
    "geodesic_azimuth12": phrase("Forward azimuth of the geodesic, °"),
    "geodesic_azimuth21": phrase("Back azimuth of the geodesic, °"),
    "grid_distance": phrase("Distance on the plane, m"),
    "grid_bearing": phrase("Grid bearing, °"),
    "convergence": phrase("Meridian convergence, °"),
    "excess": phrase("Spherical excess, ″"),
    "misclosure": phrase("Angular misclosure, ″"),
    "plane_angle1": phrase("Plane angle 1, °"),
    "plane_angle2": phrase("Plane angle 2, °"),
    "plane_angle3": phrase("Plane angle 3, °"),
    "side13": phrase("Side 1–3, m"),
    "side23": phrase("Side 2–3, m"),
    "side13_quick": phrase("Side 1–3 by the short method, m"),
    "side23_quick": phrase("Side 2–3 by the short method, m"),
    "closure": phrase("Gap at the third vertex, m"),
    # Measured gravity
    "start": phrase("From station"),
    "end": phrase("To station"),
    "astronomical": phrase("Astronomical difference, m"),
    "correction": phrase("Gravimetric correction, m"),
    "zeta_error": phrase("RMS error of the height anomaly, m"),
    "coverage": phrase("Share of the cap with gravity"),
    "miss": phrase("Miss, mGal"),
    "anomaly": phrase("Mean anomaly, mGal"),
    "inner_km": phrase("Inner radius, km"),
    "outer_km": phrase("Outer radius, km"),
}
_CONVERTED = "_new"
UNTITLED = re.compile(r"column(\d+)")  # of a catalogue


def field_title(name: str) -> str:
    """Empty for a symbol, such as B2, which needs no words."""
    if name.endswith(_CONVERTED):
        return tr("{name}, converted", name=name[: -len(_CONVERTED)])
    if untitled := UNTITLED.fullmatch(name):
        return tr("Column {number}", number=untitled[1])
    if quantity := QUANTITIES.get(name.replace("_", "-")):
        return f"{tr(quantity.title)}, {tr(quantity.unit.symbol)}"
    return tr(_TITLES[name]) if name in _TITLES else ""
