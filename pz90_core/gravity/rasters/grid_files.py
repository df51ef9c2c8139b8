"""Writing a grid of one quantity, with what PROJ and height conversion need to know of it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path

from ...base import grid as keys
from ...base.arrays import Floats
from ...base.errors import UsageError
from ...base.grid import Lattice
from ...base.messages import tr
from ...base.version import VERSION
from ...formats.grids.gtx import write_gtx
from ...formats.grids.isg import write_isg
from ...formats.rasters.geotiff import FORMAT_VERSION, Band, Header, write_geotiff
from ...frames.datums.definitions import Datum
from ..field.quantities import HEIGHT_ANOMALY, find_quantity

METHOD = "PZ90_METHOD"  # how the grid was made, in sentences


def write_quantity_grid(
    path: Path,
    quantity: str,
    lattice: Lattice,
    frame: Datum,
    strips: Iterable[Floats],
    metadata: Mapping[str, str],
    *,
    with_errors: bool = False,
) -> None:
    """Write blocks of rows, north to south, to a path that the caller has staged.

    `metadata` holds METHOD and the keys of base/grid.py but the frame and the quantity; empty values are left out.
    `with_errors`, each node is a value and its RMS error, which only a GeoTIFF keeps.
    """
    suffix, found = path.suffix.lower(), find_quantity(quantity)
    if suffix not in (".tif", ".tiff", *(".gtx", ".isg") * (found.name == HEIGHT_ANOMALY)):
        raise UsageError(
            tr("{name}: a grid's name must end in .tif, or, for a quasigeoid, .gtx or .isg.", name=path.name)
        )
    if frame.geographic_code is None:
        raise UsageError(
            tr("A grid cannot be labelled with the datum “{name}”. Make it in an official frame.", name=frame.name)
        )
    items = {
        "PZ90_FORMAT": FORMAT_VERSION,
        keys.FRAME: frame.name,
        keys.QUANTITY: found.name,
        "PZ90_VERSION": VERSION,
        **metadata,
    }
    band = Band(found.name, found.unit.name)
    if found.name == HEIGHT_ANOMALY:
        band = Band("geoid_undulation", found.unit.name)
        items["TYPE"] = "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL"
        if metadata.get(keys.HEIGHT_DATUM) == keys.BALTIC:
            items["target_crs_epsg_code"] = keys.BALTIC.partition(":")[2]
    stated = {key: value for key, value in items.items() if value}
    if with_errors and suffix in (".gtx", ".isg"):
        strips = (strip[..., 0] for strip in strips)
    if suffix == ".gtx":
        write_gtx(path, lattice, stated, strips)
    elif suffix == ".isg":
        write_isg(path, lattice, frame.geographic_code, stated, strips)
    else:
        bands = [band, *[Band(f"{band.description}_accuracy", band.unit)] * with_errors]
        write_geotiff(path, Header(lattice, frame.geographic_code, bands, stated), strips)
