"""Whatever a file holds, a reader of grids or models gives a result or our own error."""

import gzip
import io
import re
import tarfile
import zipfile
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pz90_core.base.errors import Pz90Error
from pz90_core.base.feedback import SILENT
from pz90_core.formats.grids.any_format import read_grid
from pz90_core.gravity.models.files import Reading, is_model_file, read_model

from ...spoiling import EXAMPLES, spoiled
from .support import CASES, SPELLINGS

ISG = (
    b"PZ90_SURFACE = 0\nbegin_of_head\nmodel name : a\ndata format : %s\nlat min = 54\nlat max = 55\nlon min = 37\n"
    b"lon max = 38\ndelta lat = 1\ndelta lon = 1\nnrows = 2\nncols = 2\nnodata = -9999\nend_of_head\n"
)
NODES = b"54 37 1\n54 38 2\n55 37 3\n55 38 4\n"
GFC = (CASES / "no-end-of-head.gfc").read_bytes()
CHANGING = b"gfct 2 0 -4.8e-4 0 0 0 %s\ntrnd 2 0 1e-11 0 0 0 %s\nacos 2 0 1e-11 0 0 0 %s 1.0\n"
SPAN = b"20000101.0000 20200101.0000"


def archived(content):
    zipped, tarred = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(zipped, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("a.txt"), content)
    with tarfile.open(fileobj=tarred, mode="w") as archive:
        member = tarfile.TarInfo("a.txt")
        member.size = len(content)
        archive.addfile(member, io.BytesIO(content))
    return {"a.zip": zipped.getvalue(), "a.tar": tarred.getvalue()[:2560], "a.gz": gzip.compress(content, mtime=0)}


GRIDS = {
    **{name: SPELLINGS[name] for name in ("one-line.gri", "a.gsf", "a.asc", "big.bin", "scaled.ggf", "titled.xyz")},
    "a.pgm": b"P5\n# Offset -108\n# Scale 0.003\n4 3\n65535\n" + bytes(range(24)),
    "a.isg": ISG % b"grid" + b"1 2\n3 4\n",
    "sparse.isg": ISG % b"sparse" + NODES,
    "a.gdf": b"functional geoid\nnumber_of_gridpoints 4\ngapvalue 999\nend_of_head\n" + NODES,
    "a.xyz": NODES,
    **archived(SPELLINGS["one-line.gri"]),
}
MODELS = {
    "a.gfc": GFC,
    "changing.gfc": re.sub(rb"gfc 2 0 .*\n", b"end_of_head\n" + CHANGING % (b"20050101", b"", b""), GFC),
    "pieces.gfc": re.sub(rb"gfc 2 0 .*\n", b"format icgem2.0\nend_of_head\n" + CHANGING % (SPAN, SPAN, SPAN), GFC),
    "table.txt": (CASES / "rounded-coefficients.txt").read_bytes(),
    "masses.txt": b"pz90 point masses, version 1\nname: A\n1 25.5 1000 2000 3000\n2 -25.5 -900 2000 3000\nend\n",
    **archived(GFC),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", GRIDS)
@EXAMPLES
@given(choices=st.data())
def test_grids(tmp_path, name, choices):
    (tmp_path / name).write_bytes(choices.draw(spoiled(GRIDS[name])))
    with suppress(Pz90Error):
        grid = read_grid(tmp_path / name)
        lattice = grid.lattice
        assert grid.values.shape == lattice.shape and lattice.latitude_step > 0 and lattice.longitude_step > 0
        assert np.isfinite([lattice.west, lattice.east]).all() and -91 < lattice.south <= lattice.north < 91


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", MODELS)
@EXAMPLES
@given(choices=st.data())
def test_models(tmp_path, name, choices):
    (tmp_path / name).write_bytes(choices.draw(spoiled(MODELS[name])))
    constants = (3.986004415e14, 6378136.3) if name == "table.txt" else ()
    assert is_model_file(tmp_path / name) in (True, False)
    with suppress(Pz90Error):
        source = read_model(tmp_path / name, Reading(2012.0, *constants), SILENT).source
        assert all(np.isfinite(value).all() for value in vars(source).values() if isinstance(value, np.ndarray))


def test_the_unspoiled_samples_are_read(tmp_path):
    for name, content in GRIDS.items():
        (tmp_path / name).write_bytes(content)
        assert np.isfinite(read_grid(tmp_path / name).values).all()
    for name, content in MODELS.items():
        (tmp_path / name).write_bytes(content)
        assert read_model(tmp_path / name, Reading(None, *(4e14 - 1.4e12, 6378136.3) * ("table" in name)), SILENT).name
