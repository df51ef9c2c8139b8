"""Grids in the format of the International Service for the Geoid."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path

import numpy as np

from ...base import grid as keys
from ...base.angles import parse_angle
from ...base.arrays import Floats
from ...base.errors import DataError
from ...base.grid import Grid, Lattice
from ...base.messages import tr
from .number_lists import numbers_in, whole_seconds
from .sidecar import write_sidecar
from .xyz import arrange_nodes

_NODATA = -9999.0
_GDAL_HEADER = 1020  # bytes; GDAL does not know a file whose header ends later
# What the header has no place for. It goes above it as far as there is room, and whole into the file beside it.
_REMARKED = ("PZ90_FORMAT", keys.SURFACE, keys.CAUTION)
_KINDS = {"geoid": "orthometric", "quasi-geoid": "normal"}


def parse_isg(text: str, path: Path) -> Grid:
    """Raises ValueError or LookupError if the text is damaged."""
    remarks, _, rest = text.partition("begin_of_head")
    head, _, body = rest.partition("end_of_head")
    header = {
        key.lower(): value.strip() for key, value in re.findall(r"^\s*(\w[\w ]*?)\s*[:=](.*)", head, re.MULTILINE)
    }
    if header.get("coord type", "geodetic") != "geodetic":
        raise DataError(tr("{path} is not a grid of meridians and parallels in degrees.", path=path))
    if header.get("data ordering", "").replace(" ", "").upper().startswith(("S-TO-N", "N-TO-S,E")):
        raise DataError(tr("{path} has its rows in an order that ISG does not allow.", path=path))
    body = body.partition("\n")[2]
    if header.get("data format") == "sparse":
        words = body.split()
        latitude, longitude = (np.array([parse_angle(word) for word in words[at::3]]) for at in (0, 1))
        lattice, values = arrange_nodes(longitude, latitude, np.array(words[2::3], float), path)
    else:
        rows, columns = int(header["nrows"]), int(header["ncols"])
        values = numbers_in(body).reshape(rows, columns)
        (south, down), (west, across) = _axis(header, "lat", rows), _axis(header, "lon", columns)
        lattice = Lattice(west, south + down * (rows - 1), across, down, columns, rows)
    values[values == float(header.get("nodata", _NODATA))] = np.nan
    metadata = dict(re.findall(r"^(PZ90_\w+) = (.*)", remarks, re.MULTILINE))
    metadata.setdefault(keys.HEIGHT_KIND, _KINDS.get(header.get("data type", ""), ""))
    for key, title in ((keys.MODEL, "model name"), (keys.HEIGHT_DATUM, "height datum")):
        metadata[key] = header.get(title, "").strip("-")
    code = header.get("epsg code", "")
    frame = f"EPSG:{code}" if code.isdigit() else header.get("ref frame", "").strip("-") or None
    return Grid(lattice, values, metadata, frame, header.get("data units", header.get("units", "")))


def _axis(header: Mapping[str, str], name: str, count: int) -> tuple[float, float]:
    """The first node and the step. The limits are those of the cells, or, in some files, of the nodes."""
    low, high, step = (parse_angle(header[key]) for key in (f"{name} min", f"{name} max", f"delta {name}"))
    # Older files give a minute as 0.0167, which would miscount a long side.
    exact = (high - low) / whole_seconds(step, 5e-3)
    steps = round(
        exact if abs(exact - round(exact)) < 0.02 and count - 1.5 < exact < count + 0.5 else (high - low) / step
    )
    if steps not in (count, count - 1) or step <= 0 or count < 1 or max(-low, high) > (95 if name == "lat" else 545):
        raise ValueError(name)
    step = (high - low) / steps if steps else step
    return low + step / 2 * (steps == count), step


def write_isg(path: Path, lattice: Lattice, epsg: int, metadata: Mapping[str, str], blocks: Iterable[Floats]) -> None:
    """Version 2.0, whose limits are those of the nodes."""
    texts = {
        "model name": metadata.get(keys.MODEL),
        "model year": None,
        "model type": "hybrid" if metadata.get(keys.HEIGHT_DATUM) else "gravimetric",
        "data type": "geoid" if metadata.get(keys.HEIGHT_KIND) == "orthometric" else "quasi-geoid",
        "data units": "meters",
        "data format": "grid",
        "data ordering": "N-to-S, W-to-E",
        "ref ellipsoid": None,
        "ref frame": metadata[keys.FRAME],
        "height datum": metadata.get(keys.HEIGHT_DATUM),
        "tide system": metadata.get("PZ90_TIDE_SYSTEM", "").replace("unknown", ""),
        "coord type": "geodetic",
        "coord units": "deg",
        "map projection": None,
        "EPSG code": str(epsg),
    }
    limits = (lattice.south, lattice.north, lattice.west, lattice.east, lattice.latitude_step, lattice.longitude_step)
    numbers = {
        key: f"{value:.12f}"
        for key, value in zip(("lat min", "lat max", "lon min", "lon max", "delta lat", "delta lon"), limits)
    }
    numbers.update(nrows=str(lattice.rows), ncols=str(lattice.columns), nodata=f"{_NODATA:.4f}")
    numbers.update({"creation date": f"{date.today():%d/%m/%Y}", "ISG format": "2.0"})
    lines = [
        "begin_of_head ".ljust(62, "="),
        *(f"{key:15}: {_cut(value or '---', 60)}" for key, value in texts.items()),
    ]
    lines += [*(f"{key:15}= {value:>11}" for key, value in numbers.items()), "end_of_head ".ljust(62, "=")]
    head = "\n".join(lines) + "\n"
    for key in filter(metadata.get, _REMARKED):
        room = _GDAL_HEADER - len(head.encode()) - 1
        head = _cut(f"{key} = {metadata[key]}", room) + "\n" + head if room > 2 * len(key) else head
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(head)
        for block in blocks:
            np.savetxt(file, np.where(np.isfinite(block), block, _NODATA), "%10.4f")
    write_sidecar(path, metadata)


def _cut(text: str, size: int) -> str:
    """On one line, in at most so many bytes."""
    raw = " ".join(text.replace("_of_head", " of head").split()).encode(errors="replace")
    return raw.decode() if len(raw) <= size else raw[: size - 3].decode(errors="ignore") + "..."
