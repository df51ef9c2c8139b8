"""Against the ITRF solutions and Bird's PB2002. `pytest -s` prints the figures of docs/epochs.md."""

import numpy as np
import pytest

from pz90_core import Pz90Error, Transformer
from pz90_core.base.ellipsoids import GRS80, local_axes
from pz90_core.formats.stations import parse_solutions
from pz90_core.frames.datums.definitions import ITRF2014
from pz90_core.frames.epochs.outlines import COARSE_OUTLINES, plates_at, read_outlines
from pz90_core.frames.epochs.plates import PLATE_MODELS
from pz90_core.frames.epochs.stations import Stations, read_stations
from pz90_core.frames.epochs.velocities import VelocityField, VelocitySources

STABLE = ["MDVJ", "ZWEN", "MOBN", "SVTL", "ARTU", "NVSK", "NRIL", "TIXI", "YAKT", "IRKT"]
FAR_EAST = ["BILI", "MAG0", "KHAJ", "YSSK", "PETP"]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def solutions(data, name):
    return parse_solutions((data / "stations" / name).read_text("latin-1"), name)


def valid(found, name, epoch):
    return [each for each in found if each.name == name and each.start <= epoch][-1]


def local(position, vector):
    return local_axes(*GRS80.geodetic(position)[:2])[0] @ vector * 1000


def carry(cli, solution, source, target, epoch):
    text = "name X Y Z vx vy vz\nA " + " ".join(map(str, [*solution.position, *solution.velocity]))
    epochs = ["--from-epoch", solution.epoch, "--to-epoch", epoch]
    row = cli("transform", "--from", f"{source}/xyz", "--to", f"{target}/xyz", *epochs, "-", stdin=text).rows[0]
    return np.array([float(row[axis]) for axis in "XYZ"])


def test_stations_go_from_one_solution_to_the_next(cli, data):
    """Two independent solutions agree to some millimetres across, and a centimetre in height."""
    old, new = solutions(data, "ITRF2008_GNSS.SSC.txt"), solutions(data, "ITRF2014_GNSS.SSC.txt")
    misses = {}
    for name in STABLE + FAR_EAST[:3]:
        target = valid(new, name, 2008.0)
        expected = target.position + target.velocity * (2008.0 - target.epoch)
        misses[name] = local(expected, carry(cli, valid(old, name, 2008.0), "ITRF2008", "ITRF2014", 2008.0) - expected)
    table = np.array(list(misses.values()))
    print({name: miss.round(1).tolist() for name, miss in misses.items()}, np.sqrt((table**2).mean(axis=0)))
    assert np.sqrt((table[:, :2] ** 2).sum(axis=1).mean()) < 5 and np.sqrt((table[:, 2] ** 2).mean()) < 10


def test_svetloe_reaches_the_2024_solution(cli, data):
    """Fourteen years at 0.5 mm/yr, and one day's scatter."""
    today = valid(solutions(data, "ESA0OPSFIN_20241850000_01D_01D_SOL.SNX"), "SVTL", 2024.5)
    start = valid(solutions(data, "ITRF2014_GNSS.SSC.txt"), "SVTL", 2024.5)
    own = carry(cli, start, "ITRF2014", "ITRF2020", today.epoch)
    by_plate = Transformer.from_crs("ITRF2014/xyz", "ITRF2020/xyz", from_epoch=2010, to_epoch=today.epoch).transform(
        *start.position
    )
    misses = [local(today.position, found - today.position) for found in (own, np.array(by_plate))]
    print(np.round(misses, 1))
    assert np.hypot(*misses[0][:2]) < 10 and abs(misses[0][2]) < 20 and np.hypot(*misses[1][:2]) < 2 * 14.5


def velocity_misses(data, names, sources):
    found = [valid(solutions(data, "ITRF2014_GNSS.SSC.txt"), name, 2030) for name in names]
    estimate = VelocityField(sources, ITRF2014).at(np.array([each.position for each in found]))
    misses = [
        np.hypot(*local(each.position, velocity - each.velocity)[:2])
        for each, velocity in zip(found, estimate.velocity)
    ]
    return np.array(misses), estimate


@pytest.mark.parametrize("model", PLATE_MODELS)
def test_the_plate_model_at_stable_stations(data, model):
    misses, estimate = velocity_misses(data, STABLE, VelocitySources(model=PLATE_MODELS[model]))
    print(model, dict(zip(STABLE, misses.round(1))), np.sqrt(np.mean(misses**2)))
    assert np.sqrt(np.mean(misses**2)) < (1.2 if model == "ITRF2020" else 1.5) and not estimate.warnings


def test_the_far_east_is_warned_of_with_an_honest_size(data):
    misses, estimate = velocity_misses(data, FAR_EAST, VelocitySources())
    print(dict(zip(FAR_EAST, misses.round(1))), estimate.error * 1000)
    assert len(estimate.warnings) == 5 and (misses < 1.5 * estimate.error * 1000).all()


def test_stations_correct_the_plate_near_them(data):
    stations = read_stations(data / "stations" / "ITRF2014_GNSS.SSC.txt")
    assert stations.frame == ITRF2014
    assert (velocity_misses(data, FAR_EAST[:4], VelocitySources(stations=stations))[0] < 0.5).all()
    own = valid(solutions(data, "ITRF2014_GNSS.SSC.txt"), "PETP", 2030).position
    others = np.linalg.norm(stations.positions - own, axis=1) > 100
    without = Stations("others", stations.positions[others], stations.velocities[others], ITRF2014)
    assert (
        velocity_misses(data, ["PETP"], VelocitySources(stations=without))[0]
        < velocity_misses(data, ["PETP"], VelocitySources())[0] / 2
    )


def test_a_file_with_no_velocities_or_cut_off_is_refused(data, tmp_path):
    with pytest.raises(Pz90Error, match="0 stations with velocities"):
        read_stations(data / "stations" / "ESA0OPSFIN_20241850000_01D_01D_SOL.SNX")
    lines = (data / "stations" / "ITRF2008_GNSS.SSC.txt").read_text("latin-1").splitlines()
    (tmp_path / "cut.ssc").write_text("\n".join(lines[:40]))
    with pytest.raises(Pz90Error, match="cut off"):
        read_stations(tmp_path / "cut.ssc")


def test_the_coarse_outlines_agree_with_pb2002(data):
    longitude, latitude = np.random.default_rng(0).uniform((20, 42), (190, 80), (20_000, 2)).T
    birds = plates_at(read_outlines(data / "plates" / "PB2002_plates.json"), longitude, latitude)
    ours = plates_at(COARSE_OUTLINES, longitude, latitude)
    for plate in ("EURA", "AMUR", "OKHO", "NOAM"):
        print(plate, (ours[birds == plate] == plate).mean(), (birds[ours == plate] == plate).mean())
        assert (ours[birds == plate] == plate).mean() > 0.9 and (birds[ours == plate] == plate).mean() > 0.9
