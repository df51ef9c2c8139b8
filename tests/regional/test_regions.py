"""One draw of a few of the closed loops; benchmarks/regional_loops.py pools several draws of them all."""

import numpy as np
import pytest

from pz90_core.base.feedback import SILENT
from pz90_core.regional.quasigeoid import Method, RegionalField

from .regions import BOX, REGIONS, Region, stated_field
from .world import rms

pytestmark = pytest.mark.long
NAMES = (
    "a good model, biased gravity",
    "a poor model, clean gravity",
    "sparse stations in valleys",
    "data that end 0.15° past the extent",
)


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    return {name: REGIONS[name].outcome(tmp_path_factory.mktemp("region")) for name in NAMES}


@pytest.mark.parametrize("name", NAMES)
def test_the_default_is_within_a_tenth_of_the_best_fixed_kernel_and_beats_the_model(outcomes, name):
    found = outcomes[name]
    assert rms(found.default) < min(1.1 * min(map(rms, found.fixed)), rms(found.model))


def test_a_poor_model_yields_to_the_survey_sooner_and_a_bias_is_found(outcomes):
    biased, clean = (outcomes[name].regional.errors for name in NAMES[:2])
    assert biased.spectra.weights[150] < 0.2 and clean.spectra.weights[150] > 0.7
    # The patches' own mean is part of the bias: 1.5 mGal over the root of some twenty of them.
    assert biased.bias == pytest.approx(2, abs=0.7) and clean.bias == pytest.approx(0, abs=0.7)


def test_the_stated_error_is_of_the_true_ones_size(outcomes):
    """A region's errors are so alike that one draw tells their size only to a factor of two."""
    assert 0.5 < rms([found.default / found.stated for found in outcomes.values()]) < 1.5
    dense, sparse = (np.mean(outcomes[name].stated) for name in NAMES[1:3])
    assert sparse > 1.5 * dense


def test_a_dem_as_fine_as_the_lattice_is_not_blurred(tmp_path):
    """On cells that straddle the DEM's, the deflections miss by 0.5″; on its own, by a third of that."""
    region = Region(reach=1.0, density=1000, coarseness=1, in_valleys=True, ruggedness=550)
    places, truth = region.marks()
    regional = RegionalField(region.survey(), stated_field("even"), region.dem(tmp_path), BOX, Method(cap=0.5), SILENT)
    found = regional.at(["xi", "eta"], *places, SILENT)
    assert rms([found["xi"], found["eta"]] - truth[1:]) < 0.3
