"""The rows of the database, and for each kind a probe by which the host's PROJ is checked."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from ...base.names import in_latin
from ..crs.local_crs import local_crs
from ..crs.saved import AUTHORITY, LocalSystem
from ..crs.standard import zone_crs
from ..crs.systems import system
from ..crs.zones import Zoning
from ..datums.definitions import DATUMS, GSK2011, PZ90, PZ90_02, PZ90_11, SK42, SK95, WGS84, Datum
from ..datums.editions import GOST_2017, Leg, official_chain
from ..datums.helmert import NO_SHIFT, Helmert
from ..heights.conversion import Quasigeoid
from ..operations import pipelines
from ..operations.shift import shift_positions
from .schema import host_database, insert

Reference = tuple[str, Any]  # an authority and a code
_OPERATIONS = "PROJ"  # under any other authority PROJ does not look for them
_RUSSIAN = (SK42, SK95, GSK2011, PZ90, PZ90_02, PZ90_11)
_METHODS = {
    "geographic_code": (9607, "Coordinate Frame rotation (geog2D domain)"),
    "geographic_3d_code": (1038, "Coordinate Frame rotation (geog3D domain)"),
    "geocentric_code": (1032, "Coordinate Frame rotation (geocentric domain)"),
}
_WORLD: Reference = ("EPSG", 1262)
_RUSSIA: Reference = ("EPSG", 1198)  # a smaller area would rank below EPSG's own operations
# Other countries have their own ways from SK-42 to WGS 84, and EPSG's Russia reaches south past Baku.
_MAINLAND, _FORMER_USSR = (AUTHORITY, 1), (AUTHORITY, 2)
_EXTENTS = {_MAINLAND: ("Russia north of 41.18°N", 41.18), _FORMER_USSR: ("Former USSR", 35.14)}
# Codes are part of the stored format: a zone or an EPSG code is added to these.
SIX_DEGREE, THREE_DEGREE, NORMAL_HEIGHT, COMPOUND = 1100, 1200, 2000, 20_000
_BALTIC: Reference = ("EPSG", 5705)


def _reference(prefix: str, reference: Reference) -> dict[str, Any]:
    return {f"{prefix}auth_name": reference[0], f"{prefix}code": reference[1]}


@dataclass
class Rows:
    database: sqlite3.Connection
    _usages: int = 0
    _known: set[int] = field(default_factory=set)

    def add_routes(self) -> None:
        with closing(host_database()) as host:
            self._known = {code for (code,) in host.execute("SELECT code FROM geodetic_crs WHERE auth_name = 'EPSG'")}
        for extent, (title, south) in _EXTENTS.items():
            box = {"south_lat": south, "north_lat": 85.19, "west_lon": 18.92, "east_lon": -168.97, "deprecated": 0}
            insert(self.database, "extent", {**_reference("", extent), "name": title, "description": title, **box})
        for source, target in combinations(DATUMS, 2):
            for form in _METHODS if source in _RUSSIAN else ():
                if {getattr(source, form), getattr(target, form)} <= self._known:
                    self._add_shift(source, target, form)

    def add_zones(self) -> None:
        for zoning, first_code in ((Zoning(PZ90_11, 6), SIX_DEGREE), (Zoning(PZ90_11, 3), THREE_DEGREE)):
            for zone in range(24 // zoning.width, 192 // zoning.width + 1):
                crs = zone_crs(zoning, zone)
                self._add(
                    "projected_crs", (AUTHORITY, first_code + zone), crs.name, _RUSSIA, text_definition=crs.to_wkt()
                )

    def add_system(self, saved: LocalSystem) -> None:
        crs = local_crs(saved if saved.plane is None else replace(saved, plane=None))
        if saved.plane is not None:
            # The database has no table for a derived CRS, so the plane goes into the projection's method.
            steps = pipelines.simplified(system(local_crs(saved)).steps)
            definition = crs.to_json_dict()
            method = {"name": f"PROJ-based operation method: {pipelines.as_text(steps)}"}
            definition.get("source_crs", definition)["conversion"] = {"name": "plane", "method": method}
            crs = type(crs).from_json_dict(definition)
        name, text = in_latin(saved.name), crs.to_wkt()
        if crs.is_projected:
            self._add("projected_crs", (AUTHORITY, saved.code), name, _WORLD, text_definition=text)
        else:
            kind = "geocentric" if crs.is_geocentric else "geographic 2D"
            self._add("geodetic_crs", (AUTHORITY, saved.code), name, _WORLD, type=kind, text_definition=text)

    def add_heights(self, geoid: Quasigeoid, grid: Path) -> None:
        vertical = _BALTIC if geoid.is_baltic else (AUTHORITY, NORMAL_HEIGHT)
        title = "Baltic 1977 height" if geoid.is_baltic else f"{geoid.kind or 'normal'} height ({in_latin(geoid.name)})"
        if not geoid.is_baltic:
            self._add("vertical_datum", vertical, title, _WORLD)
            links = {**_reference("coordinate_system_", ("EPSG", 6499)), **_reference("datum_", vertical)}
            self._add("vertical_crs", vertical, title, _WORLD, **links)
        self._add(
            "grid_transformation",
            (_OPERATIONS, "PZ90_HEIGHTS"),
            f"{geoid.datum.name} to {title}",
            _WORLD,
            **_reference("method_", ("EPSG", 9665)),
            method_name="Geographic3D to GravityRelatedHeight (gtx)",
            **_reference("source_crs_", ("EPSG", geoid.datum.geographic_3d_code)),
            **_reference("target_crs_", vertical),
            **_reference("grid_param_", ("EPSG", 8666)),
            grid_param_name="Geoid (height correction) model file",
            grid_name=grid.as_posix(),
            accuracy=0.1,
        )
        for datum in dict.fromkeys((GSK2011, PZ90_11, WGS84, SK42, SK95, geoid.datum)):
            parts = {
                **_reference("horiz_crs_", ("EPSG", datum.geographic_code)),
                **_reference("vertical_crs_", vertical),
            }
            self._add("compound_crs", (AUTHORITY, compound_code(datum)), f"{datum.name} + {title}", _WORLD, **parts)

    def _add_shift(self, source: Datum, target: Datum, form: str) -> None:
        legs, (method, method_name) = official_chain(source, target), _METHODS[form]
        if not self.database.execute("SELECT 1 FROM coordinate_operation_method WHERE code = ?", (method,)).fetchone():
            insert(
                self.database, "coordinate_operation_method", {**_reference("", ("EPSG", method)), "name": method_name}
            )
        codes = getattr(source, form), getattr(target, form)
        self._add(
            "helmert_transformation_table",
            (_OPERATIONS, f"PZ90_{codes[0]}_TO_{codes[1]}"),
            f"{source.name} to {target.name} ({GOST_2017.title})",
            _extent(source, target),
            **_reference("method_", ("EPSG", method)),
            **_reference("source_crs_", ("EPSG", codes[0])),
            **_reference("target_crs_", ("EPSG", codes[1])),
            accuracy=round(float(np.linalg.norm([leg.error or 0.0 for leg in legs])), 3),
            **dict(zip(("tx", "ty", "tz", "rx", "ry", "rz", "scale_difference"), _as_one(legs).values)),
            **_reference("translation_uom_", ("EPSG", 9001)),
            **_reference("rotation_uom_", ("EPSG", 9104)),
            **_reference("scale_difference_uom_", ("EPSG", 9202)),
        )

    def _add(self, table: str, reference: Reference, name: str, extent: Reference, **columns: Any) -> None:
        insert(self.database, table, {**_reference("", reference), "name": name, "deprecated": 0, **columns})
        self._usages += 1
        usage = {**_reference("", (AUTHORITY, self._usages)), "object_table_name": table.removesuffix("_table")}
        usage.update(
            **_reference("object_", reference), **_reference("extent_", extent), **_reference("scope_", ("EPSG", 1024))
        )
        insert(self.database, "usage", usage)


def compound_code(datum: Datum) -> int:
    return COMPOUND + (datum.geographic_code or 0)


def _as_one(legs: tuple[Leg, ...]) -> Helmert:
    """Small rotations and scales add; the translation is where the origin goes."""
    total = NO_SHIFT
    for leg in legs:
        total = total.plus(leg.helmert, -1 if leg.is_inverse else 1)
    return replace(total, translation=tuple(shift_positions(legs, np.zeros(3)).round(6).tolist()))


def _extent(source: Datum, target: Datum) -> Reference:
    if source == SK42:
        return _MAINLAND if target == WGS84 else _FORMER_USSR
    return _RUSSIA if source.area or target.area else _WORLD
