"""One small quasigeoid, to be spelled in every format."""

import struct

import numpy as np

from ...conftest import ROOT

CASES = ROOT / "tests" / "cases" / "grids"
# From the north, at 56-54° N and 37-40° E. Not square, so that a transposed reading fails.
VALUES = np.array([[15.849, 14.725, 12.899, 11.5], [15.211, 13.931, 12.265, 11.25], [13.084, 11.351, 10.44, 9.75]])


def words(values, between=" "):
    return between.join(f"{value:.3f}" for value in np.ravel(values))


def ngs_bytes(order, west=37):
    return struct.pack(order + "4d3i", 54, west, 1, 1, 3, 4, 1) + VALUES[::-1].astype(order + "f4").tobytes()


def ggf_bytes(flags, data, nodata=0, divisor=1):
    head = struct.pack("<H14s32s6d2I", 0, b"TNL GRID FILE", b"Test", 54, 56, 37, 40, 1, 1, 3, 4)
    return head + struct.pack("<4dH", 0, 0, nodata, divisor, 2) + bytes([*flags, 0, 0]) + data.tobytes()


def netcdf_bytes(**variables):
    """The classic format, with latitudes from the south."""

    def name(text):
        return struct.pack(">i", len(text)) + text.encode() + bytes(-len(text) % 4)

    def entry(title, dimensions, unit, data, at):
        attributes = struct.pack(">2i", 12, 1) + name("units") + struct.pack(">i", 2) + name(unit)
        shape = struct.pack(f">{1 + len(dimensions)}i", len(dimensions), *dimensions)
        return name(title) + shape + attributes + struct.pack(">3i", 6, len(data), at)

    parts = [("lat", [0], "degrees_north", [54, 55, 56]), ("lon", [1], "degrees_east", [37, 38, 39, 40])]
    parts += [(title, [0, 1], "m", values[::-1]) for title, values in variables.items()]
    parts = [(*part[:3], np.array(part[3], ">f8").tobytes()) for part in parts]
    head = b"CDF\1" + struct.pack(">3i", 0, 10, 2) + name("lat") + b"\0\0\0\3" + name("lon") + b"\0\0\0\4"
    head += struct.pack(">4i", 0, 0, 11, len(parts))
    starts = len(head) + sum(len(entry(*part, 0)) for part in parts) + np.cumsum([0, *(len(part[3]) for part in parts)])
    return head + b"".join(entry(*part, at) for part, at in zip(parts, starts)) + b"".join(part[3] for part in parts)


SPELLINGS = {
    "one-line.gri": f"54 56 37 40 1 1\n{words(VALUES)}\n".encode(),
    "no-ending": f"54 56 37 40\n1 1\n{words(VALUES)}".encode(),
    "six-lines.grd": words([54, 56, 37, 40, 1, 1, *VALUES.ravel()], "\r\n").encode(),
    "threes.gri": "\n".join(map(words, np.reshape([54, 56, 37, 40, 1, 1, *VALUES.ravel()], (-1, 3)))).encode(),
    "commas.gri": f"54 56 37 40 1 1\n{words(VALUES)}\n".replace(".", ",").encode("utf-16"),
    "a.gsf": words([54, 37, 56, 40, 3, 2, *VALUES[::-1].ravel()], "\n").encode(),
    "gsf.txt": words([54, 37, 56, 40, 3, 2, *VALUES[::-1].ravel()], "\r\n").encode(),
    "a.asc": f" 54.0 37.0 0.1D+01 0.1E+01 3 4 1\n{words(VALUES[::-1])}\n".encode(),
    "little.bin": ngs_bytes("<"),
    "big.bin": ngs_bytes(">"),
    "north.ggf": ggf_bytes([0x80, 0, 2, 8, 2, 1], VALUES.astype("<f4")),
    "south.ggf": ggf_bytes([0x80, 4, 8, 8, 0, 0], VALUES[::-1].astype("<f4")),
    "scaled.ggf": ggf_bytes([0x86, 0, 2, 4, 1, 2], np.round(VALUES[::-1, ::-1] * 1000).astype("<i4"), -(2**31), 1000),
    "error-first.nc": netcdf_bytes(sigma=VALUES / 100, model=VALUES),
    "named.nc": netcdf_bytes(xi=-VALUES, geoid_height=VALUES, geoid_error=VALUES / 100),
    "titled.xyz": "\n".join(
        ["lon lat N", *(f"{37 + i} {56 - j} {value}" for (j, i), value in np.ndenumerate(VALUES))]
    ).encode(),
}
