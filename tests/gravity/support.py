"""Models and reference tables for the gravity tests."""

from functools import cache

import numpy as np

from pz90_core.base.ellipsoids import PZ90
from pz90_core.formats.models.coefficients import Coefficients
from pz90_core.gravity.models.gravity_model import Model
from pz90_core.gravity.models.loading import load_model
from pz90_core.gravity.normal import NormalField


@cache
def shared_model(data, name):
    return load_model(data / "models" / name)


def icgem_table(data, name):
    lines = (data / "icgem" / name).read_text().splitlines()
    start = next(index for index, line in enumerate(lines) if line.startswith("end_of_head")) + 1
    return np.loadtxt(lines[start:]).T


@cache
def kaula_model(degree, seed=1):
    """PZ-90's normal field and a random spectrum of 1e-5 / n²."""
    n = np.arange(degree + 1.0)[:, None]
    cosine, sine = np.tril(
        np.random.default_rng(seed).normal(size=(2, degree + 1, degree + 1)) * 1e-5 / np.maximum(n, 1) ** 2
    )
    cosine[:2] = sine[:2] = sine[:, 0] = 0
    zonals = NormalField(PZ90).coefficients(PZ90.gm, PZ90.semimajor_axis)[: degree + 1]
    cosine[: len(zonals), 0] += zonals
    return Model("Kaula", Coefficients("Kaula", PZ90.gm, PZ90.semimajor_axis, "tide-free", cosine, sine))
