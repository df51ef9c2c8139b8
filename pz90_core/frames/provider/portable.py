"""Taking the database's codes out of a GeoPackage, which would otherwise have no CRS where the database is absent."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from pathlib import Path

from ...base.files import cannot_write
from ..crs.names import portable_wkt
from ..crs.saved import AUTHORITY


def make_portable(path: Path) -> None:
    """GDAL identifies a CRS as it writes, so the codes cannot be kept out beforehand."""
    try:
        with closing(sqlite3.connect(path)) as file, file:
            file.create_function("portable", 1, portable_wkt)
            columns = {name for (name,) in file.execute("SELECT name FROM pragma_table_info('gpkg_spatial_ref_sys')")}
            if "definition_12_063" in columns:
                file.execute("UPDATE gpkg_spatial_ref_sys SET definition_12_063 = portable(definition_12_063)")
            file.execute(
                "UPDATE gpkg_spatial_ref_sys SET organization = 'NONE', definition = portable(definition) "
                "WHERE organization = ?",
                (AUTHORITY,),
            )
    except sqlite3.Error as error:
        raise cannot_write(path.name, OSError(str(error))) from error
