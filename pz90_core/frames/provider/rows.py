"""The rows of the database."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from ...base.names import in_latin, name_key
from ..crs.built_in import built_in_systems
from ..crs.local_crs import local_crs
from ..crs.saved import AUTHORITY, LocalSystem
from ..crs.standard import zone_crs
from ..crs.systems import system
from ..crs.zones import Zoning
from ..datums.definitions import DATUMS, GSK2011, PZ90_11, SK42, SK95, WGS84, WGS84_REALISATIONS, Datum
from ..datums.editions import GOST_2017, Leg, official_chain
from ..datums.helmert import NO_SHIFT, Helmert
from ..heights.conversion import Quasigeoid
from ..operations import pipelines
from ..operations.shift import shift_positions
from ..routes.links import RUSSIAN_DATUMS
from .codes import NORMAL_HEIGHT, SIX_DEGREE, THREE_DEGREE, built_in_code, compound_code
from .schema import host_database, insert

Reference = tuple[str, Any]  # an authority and a code
_OPERATIONS = "PROJ"  # under any other authority PROJ does not look for them
_METHODS = {
    "geographic_code": (9607, "Coordinate Frame rotation (geog2D domain)"),
    "geographic_3d_code": (1038, "Coordinate Frame rotation (geog3D domain)"),
    "geocentric_code": (1032, "Coordinate Frame rotation (geocentric domain)"),
}
_WORLD: Reference = ("EPSG", 1262)
_RUSSIA: Reference = ("EPSG", 1198)  # a smaller area would rank below EPSG's own operations
_FORMER_USSR, _SOUTH_OF_RUSSIA, _MAINLAND = ((AUTHORITY, code) for code in (2, 3, 4))
_SIDES = ("west_lon", "south_lat", "east_lon", "north_lat")
_EXTENTS = {
    _FORMER_USSR: ("Former USSR", (18.92, 35.14, -168.97, 85.19)),
    _SOUTH_OF_RUSSIA: ("Former USSR south of 41.18°N", (18.92, 35.14, -168.97, 41.18)),
    _MAINLAND: ("Russia south of 78°N", (19.58, 41.19, -168.97, 78.0)),
}
_EPSG_SK42_TO_WGS84 = 15865
_BALTIC: Reference = ("EPSG", 5705)


def _reference(prefix: str, reference: Reference) -> dict[str, Any]:
    return {f"{prefix}auth_name": reference[0], f"{prefix}code": reference[1]}


@dataclass
class Rows:
    """PROJ gives a code to any CRS that has a row's name. Without `has_names` the codes serve only when asked for."""

    database: sqlite3.Connection
    has_names: bool = True
    _usages: int = 0
    _known: set[int] = field(default_factory=set)

    def add_routes(self) -> None:
        with closing(host_database()) as host:
            self._known = {code for (code,) in host.execute("SELECT code FROM geodetic_crs WHERE auth_name = 'EPSG'")}
        for extent, (title, sides) in _EXTENTS.items():
            box = {**dict(zip(_SIDES, sides)), "deprecated": 0}
            insert(self.database, "extent", {**_reference("", extent), "name": title, "description": title, **box})
        for source, target in combinations(DATUMS, 2):
            for form in _METHODS if source in RUSSIAN_DATUMS else ():
                if {getattr(source, form), getattr(target, form)} <= self._known:
                    self._add_shift(source, target, form, _extent(source, target))
        # Behind a CRS's own shift to WGS 84 no accuracy is known, and newer PROJ then takes the smallest area.
        for source in RUSSIAN_DATUMS:
            self._add_shift(source, WGS84, "geographic_code", _MAINLAND)
        self._spare_the_south()

    def add_zones(self) -> None:
        for zoning, first_code in ((Zoning(PZ90_11, 6), SIX_DEGREE), (Zoning(PZ90_11, 3), THREE_DEGREE)):
            for zone in range(round(24 / zoning.width), round(192 / zoning.width) + 1):
                crs = zone_crs(zoning, zone)
                self._add_crs(first_code + zone, crs.name, crs, _RUSSIA)

    def add_built_in_systems(self, taken_names: set[str]) -> None:
        """A saved system of the same name keeps that name to itself."""
        for each in built_in_systems():
            name = f"{each.name} (built in)" if name_key(each.name) in taken_names else each.name
            self._add_crs(built_in_code(each), name, each.crs, _FORMER_USSR)

    def add_system(self, saved: LocalSystem) -> None:
        crs = local_crs(saved if saved.plane is None else replace(saved, plane=None))
        if saved.plane is not None:
            # The database has no table for a derived CRS, so the plane goes into the projection's method.
            steps = pipelines.simplified(system(local_crs(saved)).steps)
            definition = crs.to_json_dict()
            method = {"name": f"PROJ-based operation method: {pipelines.as_text(steps)}"}
            definition.get("source_crs", definition)["conversion"] = {"name": "plane", "method": method}
            crs = type(crs).from_json_dict(definition)
        self._add_crs(saved.code, in_latin(saved.name), crs, _WORLD)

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

    def _add_crs(self, code: int, name: str, crs: pyproj.CRS, extent: Reference) -> None:
        # PROJ searches WKT for a CRS's like, slowly, and would put our code on other people's files. JSON it passes by.
        title, text = name if self.has_names else f"{AUTHORITY}:{code}", crs.to_json()
        if crs.is_projected:
            self._add("projected_crs", (AUTHORITY, code), title, extent, text_definition=text)
        else:
            kind = "geocentric" if crs.is_geocentric else "geographic 2D"
            self._add("geodetic_crs", (AUTHORITY, code), title, extent, type=kind, text_definition=text)

    def _spare_the_south(self) -> None:
        """Keep EPSG's way from SK-42 to WGS 84 in the countries south of Russia.

        QGIS takes the operation of the widest area, so ours must cover all that EPSG's does. Where PROJ knows the
        place it takes the most accurate, so there a twin of EPSG's ranks just above ours.
        """
        with closing(host_database()) as host:
            host.row_factory = sqlite3.Row
            query = "SELECT * FROM helmert_transformation_table WHERE auth_name = 'EPSG' AND code = ?"
            twin = dict(host.execute(query, (_EPSG_SK42_TO_WGS84,)).fetchone())
        name, reference = twin.pop("name"), (_OPERATIONS, "PZ90_SOUTH")
        twin.update(_reference("", reference), accuracy=round(_accuracy(SK42, WGS84) - 0.001, 3))
        self._add("helmert_transformation_table", reference, name, _SOUTH_OF_RUSSIA, **twin)

    def _add_shift(self, source: Datum, target: Datum, form: str, extent: Reference) -> None:
        legs, (method, method_name) = official_chain(source, target), _METHODS[form]
        if not self.database.execute("SELECT 1 FROM coordinate_operation_method WHERE code = ?", (method,)).fetchone():
            insert(
                self.database, "coordinate_operation_method", {**_reference("", ("EPSG", method)), "name": method_name}
            )
        codes = getattr(source, form), getattr(target, form)
        self._add(
            "helmert_transformation_table",
            (_OPERATIONS, f"PZ90_{codes[0]}_TO_{codes[1]}" + "_MAINLAND" * (extent == _MAINLAND)),
            # Behind a CRS's own shift to WGS 84 PROJ lists the shortest name first.
            GOST_2017.title if target == WGS84 else f"{source.name} to {target.name} ({GOST_2017.title})",
            extent,
            **_reference("method_", ("EPSG", method)),
            **_reference("source_crs_", ("EPSG", codes[0])),
            **_reference("target_crs_", ("EPSG", codes[1])),
            accuracy=_accuracy(source, target),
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


def _as_one(legs: tuple[Leg, ...]) -> Helmert:
    """Small rotations and scales add; the translation is where the origin goes."""
    total = NO_SHIFT
    for leg in legs:
        total = total.plus(leg.helmert, -1 if leg.is_inverse else 1)
    return replace(total, translation=tuple(shift_positions(legs, np.zeros(3)).round(6).tolist()))


def _accuracy(source: Datum, target: Datum) -> float:
    """PROJ 9.9 offers the ways to each realisation of WGS 84 as ways to WGS 84 itself, and takes the most accurate."""
    own = round(float(np.linalg.norm([leg.error or 0.0 for leg in official_chain(source, target)])), 3)
    return max(own, round(_accuracy(source, WGS84) + 0.001, 3)) if target in WGS84_REALISATIONS else own


def _extent(source: Datum, target: Datum) -> Reference:
    if source == SK42:
        return _FORMER_USSR
    return _RUSSIA if source.area or target.area else _WORLD
