"""Site calibration, key search and the distortion surface, on points that plain PROJ and known formulas made."""

import json
import shutil
import warnings

import numpy as np
import pyproj
import pytest

import pz90_core
from pz90_core import Pz90Error, Transformer
from pz90_core.base.ellipsoids import KRASOVSKY
from pz90_core.frames.local.key_search import search_key
from pz90_core.frames.local.triangulation import RING, areas, ring_around, triangulate
from pz90_core.frames.operations.stages import Points

MSK = pyproj.Proj("+proj=tmerc +lon_0=38.48333333333333 +x_0=2250000 +y_0=-5712900.566 +ellps=krass")


def degrees(count, spread, seed=0):
    return np.random.default_rng(seed).uniform(-spread, spread, (count, 2)) + np.array([55.6, 38.0])


def in_msk(places):
    return np.column_stack(MSK(places[:, 1], places[:, 0])[::-1])


def site(count, level=0.2, seed=0):
    """GNSS points, and their local x, y, H: a turned grid, and EGM2008 with a bias and a tilt."""
    gnss = np.column_stack([degrees(count, 0.01, seed), np.linspace(150, 190, count)])
    east, north = pyproj.Proj("+proj=tmerc +lat_0=55.6 +lon_0=38 +ellps=WGS84")(gnss[:, 1], gnss[:, 0])
    local = (north + 1j * east) * 1.00002 * np.exp(0.4j) + 5000 + 3000j
    normal = Transformer.from_crs("WGS84/3d", "WGS84", to_height="normal").transform(*gnss.T)[2]
    return gnss, np.column_stack([local.real, local.imag, normal + level + 3e-5 * north - 2e-5 * east])


@pytest.mark.parametrize("level", [0.2, -100])
def test_a_calibrated_site_gives_x_y_and_h_and_takes_them_back(level):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = pz90_core.fit(*site(6, level), kind="site", source="WGS84", save="Площадка")
    assert any("site's own" in str(each.message) for each in caught) == (level == -100)
    assert result.report["heights"]["surface"] == "plane" and "in height" in result.summary
    gnss, local = site(4, level, seed=1)
    into = Transformer.from_crs("WGS84/3d", pz90_core.crs("Площадка").to_wkt())
    east, north, height = into.transform(*gnss.T)
    assert np.column_stack([north, east, height]) == pytest.approx(local, abs=1e-3)
    assert ("Baltic 1977 heights" in str(into.summary(*gnss.T))) == (level != -100)
    back = Transformer.from_crs("Площадка", "WGS84/3d").transform(east, north, height)
    assert np.column_stack(back) == pytest.approx(gnss, abs=1e-6)


def test_a_site_from_a_catalogue_with_gaps(cli, home):
    gnss, local = site(7)
    rows = [[f"P{at}", *(f"{value:.9f}" for value in row)] for at, row in enumerate(np.hstack([gnss, local]))]
    rows[1][6] = rows[2][4] = rows[2][5] = ""
    text = "\n".join(map(",".join, [["name", "B", "L", "h", "x", "y", "H"], *rows]))
    outcome = cli("fit", "-", "--kind", "site", "--from", "WGS84", "--save", "Site", stdin=text)
    assert [(bool(row["dx"]), bool(row["dH"])) for row in outcome.rows[:3]] == [(1, 1), (1, 0), (0, 1)]
    assert json.loads((home / "systems.json").read_text("utf-8"))["version"] == 2
    point = "A {:.9f} {:.9f} {:.4f}".format(*gnss[1])
    assert "height fit" in cli("transform", "-", "--from", "WGS84", "--to", "Site", stdin=point).err
    for kept in ("--to-height", "--from-height"):
        assert (
            "height fit" not in cli("transform", "-", "--from", "WGS84", "--to", "Site", kept, "keep", stdin=point).err
        )
    row = cli("transform", "-", "--from", "WGS84", "--to", "Site", "--to-height", "normal", stdin=point).rows[0]
    assert float(row["H"]) == pytest.approx(local[1, 2], abs=1e-3)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_forgotten_antenna_height_stops_the_saving():
    gnss, local = site(7)
    gnss[3, 2] += 2
    with pytest.raises(Pz90Error, match="“4, H” by"):
        pz90_core.fit(gnss, local, kind="site", source="WGS84", save="Site")


def test_the_key_is_recovered_from_gnss_points():
    places = degrees(6, 0.3)
    gnss = np.column_stack(Transformer.from_crs("SK-42", "GSK-2011").transform(*places.T))
    result = pz90_core.fit(gnss, in_msk(places), kind="key", source="GSK-2011", save="Ключ")
    assert result.parameters["meridian"] == pytest.approx(38 + 29 / 60, abs=1e-5)
    assert list(result.report["rounded"].values()) == pytest.approx([38 + 29 / 60, 2250000, -5712900.566], abs=5e-3)
    assert result.report["separable"] and result.report["known"]["system"] == "MSK-50/2"
    assert Transformer.from_crs("SK-42", "Ключ").transform(55.2, 39.5) == pytest.approx(MSK(39.5, 55.2), abs=0.02)


def test_a_similarity_across_an_msk_points_to_the_key():
    places = degrees(7, 0.3)
    with pytest.warns(UserWarning) as caught:
        pz90_core.fit(places, in_msk(places), source="SK-42")
    assert any("meridian near 38.48°" in str(each.message) for each in caught)


def test_the_errors_of_a_key_are_its_real_scatter():
    """40 trials tell a standard deviation to about 11%."""
    places, random = degrees(12, 0.1), np.random.default_rng(5)
    given = list("abcdefghijkl"), Points(places[:, 1], places[:, 0], np.zeros(12)), KRASOVSKY
    fits = [search_key(*given, in_msk(places) + random.normal(0, 0.05, (12, 2))).fit for _ in range(40)]
    for name in ("meridian", "false_easting", "false_northing"):
        values, errors = np.transpose([each.parameters[name] for each in fits])
        assert values.std() == pytest.approx(errors.mean(), rel=0.35)


def test_a_small_site_cannot_separate_the_key_and_a_scale_is_noticed():
    places = degrees(5, 0.002)
    with pytest.warns(UserWarning, match="cannot separate"):
        assert not pz90_core.fit(places, in_msk(places), kind="key", source="SK-42").report["separable"]
    places = degrees(5, 0.2)
    with pytest.warns(UserWarning, match="similarity fits much better|cannot separate") as caught:
        pz90_core.fit(places, in_msk(places) * 1.00003, kind="key", source="SK-42")
    assert "similarity fits much better" in str(caught[-1].message)


def distorted(count, seed=0):
    first = np.random.default_rng(seed).uniform(0, 60_000, (count, 2))
    second = first + 2 * np.sin(first[:, ::-1] / 15_000) + 1
    return first + np.array([6_150_000, 7_400_000]), second + np.array([6_150_000, 7_400_000])


def test_a_surface_is_exact_at_the_marks_in_plain_proj_and_its_error_is_honest(tmp_path, monkeypatch):
    monkeypatch.setenv("PZ90_HOME", str(tmp_path / "Мои данные"))
    first, second = distorted(80)
    result = pz90_core.fit(first, second, kind="surface", source="GSK-2011/gk7", save="Сеть")
    ours = Transformer.from_crs("GSK-2011/gk7", pz90_core.crs("Сеть").to_wkt(), always_xy=True)
    assert "tinshift" in ours.definition and not result.suspects
    peer = pyproj.Transformer.from_pipeline(ours.to_proj4())
    for transformer in (ours, peer):
        assert np.column_stack(transformer.transform(*first.T[::-1])[::-1]) == pytest.approx(second, abs=1e-4)
    assert np.column_stack(ours.transform(*second.T[::-1], direction="INVERSE")[::-1]) == pytest.approx(first, abs=1e-4)
    between, truth = distorted(500, seed=1)
    misses = np.column_stack(peer.transform(*between.T[::-1])[::-1]) - truth
    assert np.sqrt((misses**2).sum(axis=1).mean()) == pytest.approx(result.error, rel=0.5)
    assert result.error < result.report["trend_rms"] / 3
    with pytest.warns(UserWarning, match="far outside"):
        assert ours.transform(7_430_000.0, 6_600_000.0) == pytest.approx((7_430_000, 6_600_000), abs=30)


def test_leaving_a_mark_out_of_a_surface_equals_fitting_without_it():
    first, second = distorted(20)
    inner = int(np.linalg.norm(first - first.mean(axis=0), axis=1).argmin())
    whole = pz90_core.fit(first, second, kind="surface")
    pz90_core.fit(first, second, kind="surface", source="GSK-2011/gk7", exclude=[str(inner + 1)], save="Without")
    found = Transformer.from_crs("GSK-2011/gk7", "Without").transform(*first[inner])[::-1]
    assert whole.residuals["left_out"][inner] == pytest.approx(np.linalg.norm(found - second[inner]), abs=1e-4)


def test_a_surface_does_not_swallow_a_blunder_nor_go_on_without_its_file(home):
    first, second = distorted(150)
    pz90_core.fit(first, second, kind="surface", source="GSK-2011/gk7", save="Net")
    second[int(np.linalg.norm(first - first.mean(axis=0), axis=1).argmin()), 0] += 3
    with pytest.raises(Pz90Error, match="miss what the others give"), pytest.warns(UserWarning, match="Suspected"):
        pz90_core.fit(first, second, kind="surface", source="GSK-2011/gk7", save="Other")
    shutil.rmtree(home / "surfaces")
    with pytest.raises(Pz90Error, match="needs the file"):
        Transformer.from_crs("WGS84", "Net")


@pytest.mark.parametrize("layout", ["scattered", "square", "circle", "line"])
def test_triangles_tile_the_ring_and_their_circles_are_empty(layout):
    marks = {
        "scattered": np.random.default_rng(0).uniform(-900, 900, (60, 2)),
        "square": np.random.default_rng(0).permutation(np.mgrid[-4:5, -4:5].reshape(2, -1).T) * 200.0,
        "circle": ring_around(np.zeros(2), 1000),
        "line": np.linspace(-900, 900, 15)[:, None] * (1, 0.5),
    }[layout]
    vertices = np.vstack([ring_around(np.zeros(2), 2000), marks]) + np.array([6e6, 7e6])
    triangles = triangulate(vertices)
    sizes = areas(vertices[triangles])
    assert len(triangles) == 2 * len(marks) + RING - 2 and sizes.min() > 1
    assert sizes.sum() == pytest.approx(3 * 2000**2)  # a regular dodecagon's
    offsets = (vertices[triangles][:, None] - vertices[None, :, None]) / 1000
    assert np.linalg.det(np.concatenate([offsets, (offsets**2).sum(axis=3, keepdims=True)], axis=3)).max() < 1e-9
