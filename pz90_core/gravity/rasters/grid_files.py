"""Writing a grid of one quantity, with what PROJ and height conversion need to know of it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path

from ...base import grid as keys
from ...base.arrays import Floats
from ...base.errors import UsageError
from ...base.feedback import SILENT, Feedback
from ...base.grid import Lattice
from ...base.messages import tr
from ...base.version import VERSION
from ...formats.grids.ggf import write_ggf
from ...formats.grids.gsf import write_gsf
from ...formats.grids.gtx import write_gtx
from ...formats.grids.isg import write_isg
from ...formats.rasters.geotiff import FORMAT_VERSION, Band, Header, write_geotiff
from ...frames.datums.definitions import SK42, SK95, Datum
from ..field.quantities import HEIGHT_ANOMALY, find_quantity

METHOD = "PZ90_METHOD"  # how the grid was made, in sentences
_FOR_CONTROLLERS = {".ggf": write_ggf, ".gsf": write_gsf}
_FOR_QUASIGEOIDS = (".gtx", ".isg", *_FOR_CONTROLLERS)


def write_quantity_grid(
    path: Path,
    quantity: str,
    lattice: Lattice,
    frame: Datum,
    strips: Iterable[Floats],
    metadata: Mapping[str, str],
    *,
    with_errors: bool = False,
    feedback: Feedback = SILENT,
) -> None:
    """Write blocks of rows, north to south, to a path that the caller has staged.

    `metadata` holds METHOD and the keys of base/grid.py but the frame and the quantity; empty values are left out.
    `with_errors`, each node is a value and its RMS error, which only a GeoTIFF keeps.
    """
    suffix, found = path.suffix.lower(), find_quantity(quantity)
    if suffix not in (".tif", ".tiff", *_FOR_QUASIGEOIDS * (found.name == HEIGHT_ANOMALY)):
        raise UsageError(
            tr(
                "{name}: a grid's name must end in .tif, or, for a quasigeoid, .gtx, .isg, .ggf or .gsf.",
                name=path.name,
            )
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
    if with_errors and suffix in _FOR_QUASIGEOIDS:
        strips = (strip[..., 0] for strip in strips)
    if suffix in _FOR_CONTROLLERS:
        if min(lattice.shape) < 2:
            raise UsageError(tr("A grid for a field controller needs at least two rows and two columns."))
        _FOR_CONTROLLERS[suffix](path, lattice, stated, strips)
        _caution_for_controller(path, frame, feedback)
    elif suffix == ".gtx":
        write_gtx(path, lattice, stated, strips)
    elif suffix == ".isg":
        write_isg(path, lattice, frame.geographic_code, stated, strips)
    else:
        bands = [band, *[Band(f"{band.description}_accuracy", band.unit)] * with_errors]
        write_geotiff(path, Header(lattice, frame.geographic_code, bands, stated), strips)


def _caution_for_controller(path: Path, frame: Datum, feedback: Feedback) -> None:
    text = tr("No field controller has been tried with pz90's files: check {name} on a known benchmark first.")
    feedback.warn(text.format(name=path.name))
    if frame in (SK42, SK95):
        text = tr(
            "{name} is on the ellipsoid of {frame}. A controller applies it to GNSS heights, which are metres "
            "from those: make the grid in the frame of your base station."
        )
        feedback.warn(text.format(name=path.name, frame=frame.name))
