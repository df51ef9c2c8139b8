"""Grids in latitude and longitude, in whichever format."""

from __future__ import annotations

import re
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath

import numpy as np

from ...base.errors import DataError
from ...base.feedback import SILENT, Feedback
from ...base.files import PathLike, cannot_read
from ...base.grid import Grid, Lattice
from ...base.messages import tr
from ...base.text import Decoder, read_text
from ..archives import LARGEST, is_packed, open_archive, too_large
from ..rasters.reader import open_raster
from .gdf import parse_gdf
from .ggf import is_ggf, read_ggf
from .gri import gri_lattice, parse_gri
from .gsf import gsf_lattice, parse_gsf
from .isg import parse_isg
from .ngs import ngs_lattice, ngs_layout, parse_ngs, read_ngs
from .number_lists import numbers_in, without_remarks
from .pgm import is_pgm, read_pgm
from .sidecar import read_sidecar
from .xyz import Surface, read_xyz

MAX_NODES_IN_MEMORY = 400_000_000
XYZ = "xyz"
_PACKED, _LIST, _MODEL = "packed", "list", "model"
_TEXTS = {"isg": parse_isg, "gdf": parse_gdf}
_BINARIES = {"ggf": (is_ggf, read_ggf), "pgm": (is_pgm, read_pgm), "bin": (ngs_layout, read_ngs)}
_LISTS = {".gri": (gri_lattice, parse_gri), ".gsf": (gsf_lattice, parse_gsf), ".asc": (ngs_lattice, parse_ngs)}
_GDAL_TEXTS = ("dsaa", "ncols", "nrows", "<vrt", "<?xml")
_COMPANIONS = re.compile(r"(\.\w{1,4})?\.(aux\.xml|prj|hdr|msk|tfw|wld)", re.IGNORECASE | re.ASCII)


def read_grid(path: PathLike, feedback: Feedback = SILENT, likely: Surface | None = None) -> Grid:
    """The first band. `crs` is None where the format does not state one.

    `likely` gives roughly the values that the grid should have, as evidence of the order of untitled columns.
    """
    kind = text_grid_kind(path)
    if kind == _PACKED:
        return _read_packed(Path(path), feedback, likely)
    if kind == _MODEL:
        text = tr(
            "{path} is a gravity model, not a grid. Make a grid of it first: “Gravity field raster (quasigeoid)”, "
            "or pz90 grid."
        )
        raise DataError(text.format(path=path))
    if kind is None:
        return _read_raster(path, feedback)
    if kind == XYZ:
        return read_xyz(path, feedback, likely)
    try:
        with np.errstate(all="ignore"):
            grid = _parsed(Path(path), kind)
    except (ValueError, LookupError, ArithmeticError) as error:
        raise DataError(tr("{path} is damaged or cut off.", path=path)) from error
    except OSError as error:
        raise cannot_read(path, error) from error
    return replace(grid, metadata={**grid.metadata, **read_sidecar(Path(path))})


def text_grid_kind(path: PathLike) -> str | None:
    """By its contents. None for what is GDAL's to read: GeoTIFF, GTX, netCDF, Surfer and the rest."""
    suffix = Path(path).suffix.lower()
    try:
        raw = _start(Path(path))
        if is_packed(raw):
            return XYZ if suffix == ".xlsx" or b"[Content_Types].xml" in raw or b"xl/worksheets/" in raw else _PACKED
        for kind, (fits, _) in _BINARIES.items():
            if fits(raw) and suffix != ".gtx":
                return kind
        start = Decoder().feed(raw).lstrip()
    except (OSError, DataError):
        return XYZ if suffix == ".xlsx" else None
    if "gravity_constant" in start and "number_of_gridpoints" not in start:
        return _MODEL
    if "end_of_head" in start:
        return "gdf" if "number_of_gridpoints" in start else "isg"
    if start.lower().startswith(_GDAL_TEXTS):
        return None
    return _LIST if suffix in (".gri", ".gsf") or _starts_a_list(start) else XYZ


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(2**16)


def _starts_a_list(start: str) -> bool:
    """Whether a header comes first. Even rows of three to five numbers are nodes, whatever they may look like."""
    start = without_remarks(start)
    parting = r"[^\s;,]+" if "." in start else r"[^\s;]+"
    widths = {len(re.findall(parting, line)) for line in start.split("\n")[:-1][:50]} - {0}
    if len(widths) == 1 and 3 <= min(widths) <= 5:
        return False
    for lattice_of, _ in _LISTS.values():
        with suppress(ValueError):
            return bool(lattice_of(numbers_in(" ".join(start.split(maxsplit=7)[:7]))))
    return False


def _parsed(path: Path, kind: str) -> Grid:
    if kind in _TEXTS:
        return _TEXTS[kind](read_text(path), path)
    if kind in _BINARIES:
        if path.stat().st_size > 4 * MAX_NODES_IN_MEMORY:
            raise _too_many_nodes(path)
        return _BINARIES[kind][1](path, _start(path))
    # Such files do not name their format, but each header foretells another number of values.
    numbers, grids = numbers_in(read_text(path)), {}
    for suffix, (_, parse) in _LISTS.items():
        with suppress(ValueError):
            grids[suffix] = parse(numbers)
    if len(grids) > 1 and path.suffix.lower() not in grids:
        raise DataError(tr("{path} reads as {kinds}. Give it the right ending.", path=path, kinds=", ".join(grids)))
    if not grids and np.abs(numbers[:4]).max() > 1000:
        raise _not_in_degrees(path)
    return grids.get(path.suffix.lower()) or [*grids.values()][0]  # noqa: RUF015


def _read_packed(path: Path, feedback: Feedback, likely: Surface | None) -> Grid:
    with tempfile.TemporaryDirectory(prefix="pz90-") as folder:
        with open_archive(path, feedback) as archive:
            # Under names of our own: those in an archive may be anything.
            main, left = PurePosixPath(archive.main), LARGEST
            ending = main.suffix if re.fullmatch(r"\.\w{1,8}", main.suffix, re.ASCII) else ""
            stem, draft = archive.main.removesuffix(ending), Path(folder, "grid" + ending)
            for name, opened in archive.members.items():
                if name == archive.main or (name.startswith(stem) and _COMPANIONS.fullmatch(name, len(stem))):
                    with opened() as stream, Path(folder, "grid" + name[len(stem) :]).open("wb") as file:
                        while piece := stream.read(2**21):
                            feedback.check()
                            if (left := left - file.write(piece)) < 0:
                                raise too_large(path)

        def named(text: object) -> str:
            return str(text).replace(str(draft), f"{path} ({main.name})")

        if len(archive.members) > 1:
            feedback.note(tr("Of the files in {path}, {name} is read.", path=path, name=archive.main))
        if text_grid_kind(draft) == _PACKED:
            raise DataError(tr("{path} holds another archive. Unpack it first.", path=path))
        inner = replace(
            feedback, note=lambda text: feedback.note(named(text)), warn=lambda text: feedback.warn(named(text))
        )
        try:
            return read_grid(draft, inner, likely)
        except DataError as error:
            raise DataError(named(error)) from error


def _read_raster(path: PathLike, feedback: Feedback) -> Grid:
    with open_raster(path, feedback) as raster:
        west, across, skew_x, north, skew_y, down = raster.transform
        if skew_x or skew_y or across <= 0 or not down or abs(north + down / 2) > 90.001 or abs(west) > 541:
            raise _not_in_degrees(path)
        if raster.columns * raster.rows > MAX_NODES_IN_MEMORY:
            raise _too_many_nodes(path)
        values = raster.read()
        if down > 0:
            values, north, down = values[::-1], north + down * raster.rows, -down
        lattice = Lattice(west + across / 2, north + down / 2, across, -down, raster.columns, raster.rows)
        # GDAL calls every GTX WGS 84, though the format does not say.
        return Grid(lattice, values, raster.metadata, None if raster.driver == "GTX" else raster.crs, raster.unit)


def _not_in_degrees(path: PathLike) -> DataError:
    return DataError(tr("{path} is not a grid of meridians and parallels in degrees.", path=path))


def _too_many_nodes(path: PathLike) -> DataError:
    text = tr("{path} has more than {limit} nodes. Cut out the area you need.", path=path, limit=MAX_NODES_IN_MEMORY)
    return DataError(text)
