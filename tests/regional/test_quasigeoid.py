"""Closed loops must close to 1 cm and 0.1″ RMS. `pytest -s` prints the figures of docs/regional.md."""

import json
from dataclasses import replace

import numpy as np
import pytest

from pz90_core.base.feedback import SILENT, Feedback
from pz90_core.base.grid import Lattice
from pz90_core.formats.grids.any_format import read_grid
from pz90_core.formats.models.gfc import write_gfc
from pz90_core.regional.convolution import CapWeights, convolve
from pz90_core.regional.kernels import STOKES, cap_spectrum
from pz90_core.regional.modifications import CapKernel
from pz90_core.regional.quasigeoid import Method, RegionalField

from .world import BOX, FIELD, INSIDE, NAMES, dem, mountain, plain, rms, survey, truth


def misses(data, ground, folder, method, feedback=SILENT):
    regional = RegionalField(data, FIELD, dem(folder, ground), BOX, method, feedback)
    found = regional.at(NAMES, *INSIDE, ground(*INSIDE), SILENT)
    sizes = np.array([rms(found[name] - truth(name, *INSIDE, ground(*INSIDE), method.height)) for name in NAMES])
    print(data.kind, ground.__name__, method, sizes.round(4))
    return sizes


def closes(sizes):
    return (sizes < (0.01, 0.1, 0.1)).all()


@pytest.mark.parametrize("kind", ["anomaly", "disturbance"])
@pytest.mark.parametrize("method", [Method(), Method("molodensky"), Method("none"), Method(height=6000)])
@pytest.mark.long
def test_each_kernel_closes_the_loop(tmp_path, kind, method):
    assert closes(misses(survey(plain, kind), plain, tmp_path, method))


@pytest.mark.long
def test_over_a_mountain_the_terrain_term_helps(tmp_path):
    without, first, second = (
        misses(survey(mountain), mountain, tmp_path, Method("wong-gore", terrain=each))
        for each in ("none", "molodensky", "yurkina")
    )
    assert closes(first) and closes(second) and (first < without / 3).all() and (second[1:] < first[1:]).all()
    assert closes(misses(survey(mountain), mountain, tmp_path, Method()))


def test_scattered_points_with_duplicates_a_gap_and_blunders(tmp_path):
    clean = survey(mountain, count=7000)
    kept = np.flatnonzero(np.hypot(clean.longitude - 40.7, clean.latitude - 45.5) > 0.15)
    kept = np.append(kept, kept[100:400])
    data = replace(clean, **{key: getattr(clean, key)[kept] for key in ("longitude", "latitude", "height", "value")})
    data.value[-300:] += np.random.default_rng(0).normal(0, 0.3, 300)  # a second visit never gives the same
    data.value[[3, 50]] += 60, -45
    warnings = []
    assert closes(misses(data, mountain, tmp_path, Method(), Feedback(warn=warnings.append)))
    assert "as blunders: 2." in warnings[0] and data.name(3) in warnings[0] and data.name(50) in warnings[0]


@pytest.mark.parametrize("latitude", [5, 70])
def test_the_convolution_of_a_harmonic_is_its_spectral_multiple(latitude):
    """By the Funk-Hecke theorem, for P_n about a pole 3° away, in cells up to three times as tall as wide."""
    lattice, n = Lattice.from_bounds(-4, latitude - 1.2, 4, latitude + 1.2, 0.04), 600
    kernel = CapKernel(STOKES, np.radians(1), "wong-gore", 120)

    def harmonic(longitude, north):
        lon, lat, pole = np.radians(longitude - 2), np.radians(north), np.radians(latitude - 3)
        return np.polynomial.legendre.Legendre.basis(n)(
            np.sin(lat) * np.sin(pole) + np.cos(lat) * np.cos(pole) * np.cos(lon)
        )

    values = harmonic(*np.meshgrid(lattice.longitudes, lattice.latitudes))
    found, cover = convolve(values[None], np.ones(lattice.shape), CapWeights(lattice, kernel), range(30, 31), SILENT)
    edge, step = kernel.value(np.array([kernel.cap])), 1e-5
    factors = [
        cap_spectrum(function, kernel.cap, n)[n] / 2
        for function in (kernel.value, lambda psi: kernel.value(psi) - edge)
    ]
    north, east = (
        (harmonic(*np.add((0, latitude), way)) - harmonic(*np.subtract((0, latitude), way))) / np.radians(2 * step)
        for way in ((0, step), (step, 0))
    )
    expected = factors[0] * values[30, 100], -factors[1] * north, -factors[1] * east / np.cos(np.radians(latitude))
    assert found[0, :, 0, 100] == pytest.approx(expected, rel=2e-3) and cover[0, 100] == pytest.approx(1)


def test_the_command_writes_grids_coverage_and_a_report(cli, tmp_path):
    data = survey(mountain, count=2500)
    gravity = (
        data.value
        + FIELD.reference.normal.gravity(data.latitude, data.height) * 1e5
        - 0.87 * np.exp(-0.116 * (data.height / 1e3) ** 1.047)
    )
    rows = np.column_stack([data.latitude, data.longitude, data.height, gravity])
    np.savetxt(tmp_path / "g.txt", rows, "<b> %.7f %.7f %.2f %.3f")
    write_gfc(tmp_path / "m.gfc", FIELD.model.coefficients(), [], SILENT)
    common = [
        "quasigeoid",
        "--gravity",
        tmp_path / "g.txt",
        "--dem",
        dem(tmp_path, mountain),
        "--model",
        tmp_path / "m.gfc",
    ]
    files = [
        "-o",
        tmp_path / "z.tif",
        "--xi",
        tmp_path / "xi.tif",
        "--coverage",
        tmp_path / "c.tif",
        "--error",
        tmp_path / "e.tif",
        "--report",
        tmp_path / "r.html",
    ]
    assert "--kind" in cli(*common, "--bbox", *BOX, *files).err and not (tmp_path / "z.tif").exists()
    assert "has no gravity data" in cli(*common, "--kind", "gravity", "--bbox", *BOX, "--step", "1m", *files).err
    grid = read_grid(tmp_path / "z.tif")
    expected = truth(NAMES[0], *INSIDE, mountain(*INSIDE))
    assert cli(*common, "--kind", "gravity", "--bbox", *BOX, "--degree", 200, "-o", tmp_path / "fixed.tif").code == 0
    assert rms(read_grid(tmp_path / "fixed.tif").interpolate(*INSIDE) - expected) < 0.01
    # The default cannot know that this survey has no bias, and says how far its level may be off.
    missed, stated = grid.interpolate(*INSIDE) - expected, read_grid(tmp_path / "e.tif").interpolate(*INSIDE)
    assert missed.std() < 0.002 and (np.abs(missed) < stated).all()
    assert grid.metadata["PZ90_SURFACE"] == "terrain"
    # Points over 220 × 222 km, which reach 10 km farther, in a cap of 222 km.
    assert 220 * 222 < read_grid(tmp_path / "c.tif").values.max() * np.pi * 222**2 < 240 * 242
    assert "weighted by the errors" in (tmp_path / "r.html").read_text()
    (tmp_path / "p.txt").write_text("summit 45.0 40.0 2000.0")
    assert cli(*common, "--kind", "gravity", "--points", tmp_path / "p.txt", "-o", tmp_path / "p.csv").code == 0
    assert float((tmp_path / "p.csv").read_text().split()[1].split(",")[4]) == pytest.approx(
        grid.interpolate(40, 45).item(), abs=1e-3
    )


def test_auvergne(cli, data, tmp_path):
    folder, model = data / "auvergne", data / "models" / "GGM05C.gfc.zip"
    inputs = ["--gravity", folder / "anomaly.xyz", "--dem", folder / "elevation.xyz", "--model", model]
    done = cli("quasigeoid", *inputs, "--bbox", 1.5, 45, 4.5, 47, "--step", 0.02, "-o", tmp_path / "z.tif")
    assert done.code == 0 and "states no errors" not in done.err
    latitude, longitude, measured = np.loadtxt(folder / "gnss.dat").T
    scatter = np.std(measured - read_grid(tmp_path / "z.tif").interpolate(longitude, latitude), ddof=1)
    fitted = cli(
        "fit-quasigeoid",
        folder / "gnss.dat",
        "--frame",
        "PZ-90.11",
        "--geoid",
        tmp_path / "z.tif",
        "--json",
        "-o",
        tmp_path / "f.tif",
    )
    assert scatter <= 0.032 and json.loads(fitted.out)["leave_one_out_rms"] < scatter
