"""What features carry between epochs in their fields: a velocity, an epoch, an uncertainty."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import QgsFeature, QgsProcessingFeatureSource

from pz90_core.base.dates import parse_epoch
from pz90_core.base.errors import UsageError
from pz90_core.frames.epochs.own_velocities import OwnVelocities, velocity_headers
from pz90_core.jobs.coordinates.geometries import MovedGeometries

from . import features


class EpochFields:
    """`fields` are the output's. The epoch field may hold dates, so it stays, and a new one is added."""

    def __init__(
        self, source: QgsProcessingFeatureSource, unit: str | None, epoch_field: str = "", uncertainty: bool = False
    ) -> None:
        headers = velocity_headers(source.fields().names())
        self.velocities = OwnVelocities.among(headers, unit)
        keys = self.velocities.keys if self.velocities else ()
        self._indices = {key: features.field_index(source, headers[key]) for key in keys}
        self._epoch = features.field_index(source, epoch_field) if epoch_field else None
        self._added = ["epoch"] * bool(epoch_field) + ["uncertainty"] * uncertainty
        titles = {"epoch": "new_epoch", "uncertainty": "sigma"}
        self.fields = features.with_fields(source.fields(), {titles[name]: float for name in self._added})

    @property
    def is_idle(self) -> bool:
        """No field is read, changed or added."""
        return self.velocities is None and not self._added

    def read(self, batch: Sequence[QgsFeature]) -> dict[str, Any]:
        """The keywords of `move_geometries`."""
        found = {}
        if self.velocities is not None:
            columns = {key: features.numbers(batch, index) for key, index in self._indices.items()}
            found["velocity"] = self.velocities.vectors(columns)
        if self._epoch is not None:
            found["epoch"] = np.array(list(map(_epoch, batch, features.texts(batch, self._epoch))))
        return found

    def write(self, batch: Sequence[QgsFeature], moved: MovedGeometries) -> None:
        """Features that failed are left as they came."""
        good = [index for index in range(len(batch)) if index not in moved.failures]
        if self.velocities is not None and moved.velocity is not None:
            for key, values in self.velocities.columns(moved.velocity).items():
                for index in (index for index in good if math.isfinite(values[index])):
                    batch[index].setAttribute(self._indices[key], round(float(values[index]), 7))
        if self._added:
            columns = (getattr(moved, name) for name in self._added)
            blank = np.full(len(batch), np.nan)
            features.append_values(
                [batch[index] for index in good], *((blank if each is None else each)[good] for each in columns)
            )


def _epoch(feature: QgsFeature, text: str) -> float:
    try:
        return parse_epoch(text) if text.strip() else math.nan
    except UsageError as error:
        raise features.feature_error(feature, error) from error
