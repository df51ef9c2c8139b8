"""Grids from ICGEM's calculation service."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ...base import grid as keys
from ...base.ellipsoids import IERS_W0
from ...base.grid import Grid
from ..models.gfc import header_of
from .xyz import arrange_nodes

_MODELS_GM, _MEAN_RADIUS, _MEAN_GRAVITY = 3.986004415e14, 6.371e6, 9.81  # the change is under a metre
_QUANTITIES = {
    "height_anomaly": "height-anomaly",
    "height_anomaly_ell": "height-anomaly",
    "geoid": "height-anomaly",
    "gravity_anomaly": "gravity-anomaly",
    "gravity_anomaly_sa": "gravity-anomaly-spherical",
    "gravity_disturbance": "gravity-disturbance",
}


def parse_gdf(text: str, path: Path) -> Grid:
    """Raises ValueError or LookupError if the text is damaged."""
    head, _, body = text.partition("end_of_head")
    header = header_of(head.encode())
    table = np.array(body.partition("\n")[2].split(), float).reshape(int(header["number_of_gridpoints"]), -1)
    values = np.where(table[:, -1] == float(header.get("gapvalue", "nan")), np.nan, table[:, -1])
    functional = header["functional"]
    metadata = {
        keys.QUANTITY: _QUANTITIES.get(functional, functional),
        keys.MODEL: header.get("modelname", ""),
        keys.HEIGHT_KIND: "orthometric" if functional == "geoid" else "",
        keys.SURFACE: keys.TERRAIN if functional == "height_anomaly" else header.get("height_over_ell", ""),
    }
    if metadata[keys.QUANTITY] == "height-anomaly" and "normal_potential" in header:
        values, metadata["PZ90_W0"] = values + _zero_level_change(header), f"{IERS_W0:.3f}"
    frame = {"WGS84": "WGS 84", "GRS80": "ITRF2014"}.get(header.get("refsysname", "").upper())
    return Grid(*arrange_nodes(table[:, 0], table[:, 1], values, path), metadata, frame, header.get("unit", ""))


def _zero_level_change(header: Mapping[str, str]) -> float:
    """ICGEM counts from W0 = U0 of its ellipsoid. Heights must not depend on that, so they count from IERS's W0."""
    potential = float(header["normal_potential"]) - IERS_W0
    if header.get("zero_degree_term", "included").startswith("not") and "gmrefpot" in header:
        potential += (_MODELS_GM - float(header["gmrefpot"])) / _MEAN_RADIUS
    return potential / _MEAN_GRAVITY
