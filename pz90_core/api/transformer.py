"""A stand-in for `pyproj.Transformer` that takes the official routes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
from pyproj.enums import TransformDirection

from ..base.dates import decimal_year, parse_epoch
from ..base.errors import UsageError
from ..base.files import PathLike
from ..base.messages import tr
from ..frames.datums.helmert import Helmert
from ..frames.epochs.plates import AUTO, DEFAULT_PLATE_MODEL
from ..frames.epochs.velocities import VelocitySources
from ..frames.errors import CrsError
from ..frames.routes.baselines import move_baselines
from ..frames.routes.bounds import Box
from ..frames.routes.options import RouteOptions
from ..frames.routes.route import Route
from .direction import Passage, warn

_BATCH = 4096
# There is one official route, so what helps PROJ choose among several has nothing to decide.
_CHOOSERS = {"area_of_interest", "authority", "allow_ballpark", "only_best", "skip_equivalent"}


class Transformer(pyproj.Transformer):
    """Made by `from_crs`. Where pyproj would give `inf`, it raises an error that is also pyproj's `ProjError`."""

    def __init__(self, route: Route, always_xy: bool, recipe: partial[Transformer]) -> None:
        self._route, self._always_xy, self._recipe = route, always_xy, recipe
        self._forward = Passage(route, always_xy)

    @staticmethod
    def from_crs(
        crs_from: Any,
        crs_to: Any,
        always_xy: bool = False,
        *choosers: Any,
        edition: str | None = None,
        helmert: Sequence[float] | None = None,
        convention: str | None = None,
        reversed_signs: str | None = None,
        from_height: str | None = None,
        to_height: str | None = None,
        geoid: PathLike | None = None,
        geoid_frame: Any = None,
        baltic: bool = False,
        from_epoch: float | date | str | None = None,
        to_epoch: float | date | str | None = None,
        plate: str = AUTO,
        plate_model: str = DEFAULT_PLATE_MODEL,
        plates: PathLike | None = None,
        stations: PathLike | None = None,
        velocity_grid: PathLike | None = None,
        check: bool = True,
        **pyproj_keywords: Any,
    ) -> Transformer:
        """The keywords are the options of `pz90 transform`; see docs/python.md."""
        geoid, plates, stations, velocity_grid = map(_absolute, (geoid, plates, stations, velocity_grid))
        keywords = {key: value for key, value in locals().items() if key not in ("choosers", "pyproj_keywords")}
        options = RouteOptions(
            edition=edition,
            helmert=None if helmert is None else Helmert.from_values(helmert, convention),
            reversed_signs=reversed_signs,
            from_height=from_height,
            to_height=to_height,
            geoid=None if geoid is None else _quasigeoid(geoid, geoid_frame, baltic),
            from_epoch=None if from_epoch == "tt" else _epoch(from_epoch),
            to_epoch=_epoch(to_epoch),
            velocities=VelocitySources.named(plate, plate_model, plates, stations, velocity_grid),
            has_own_epochs=from_epoch == "tt",
            checks_coordinates=check,
        )
        route = Route(crs_from, crs_to, options)
        _honour(route, **{key: value for key, value in pyproj_keywords.items() if key not in _CHOOSERS})
        warn(route.warnings)
        return Transformer(route, always_xy, partial(Transformer.from_crs, **keywords))

    @staticmethod
    def from_proj(proj_from: Any, proj_to: Any, *arguments: Any, **keywords: Any) -> Transformer:
        source, target = (getattr(side, "crs", side) for side in (proj_from, proj_to))
        return Transformer.from_crs(source, target, *arguments, **keywords)

    def transform(
        self,
        xx: Any,
        yy: Any,
        zz: Any = None,
        tt: Any = None,
        radians: bool = False,
        errcheck: bool = False,
        direction: TransformDirection | str = TransformDirection.FORWARD,
        inplace: bool = False,
    ) -> tuple[Any, ...]:
        """Numbers, lists, tuples or arrays in, and the same kind out. NaN stays NaN. `tt` is each point's epoch."""
        passage = self._forward if direction is TransformDirection.FORWARD else self._passage(direction)
        if passage is None:
            return tuple(values for values in (xx, yy, zz, tt) if values is not None)
        if tt is None:
            return passage.transform(xx, yy, zz, radians, inplace)
        return passage.transform_in_time(xx, yy, zz, tt, radians, inplace)

    def itransform(
        self,
        points: Iterable[Sequence[float]],
        switch: bool = False,
        time_3rd: bool = False,
        radians: bool = False,
        errcheck: bool = False,
        direction: TransformDirection | str = TransformDirection.FORWARD,
    ) -> Iterator[tuple[float, ...]]:
        remaining = iter(points)
        while batch := list(islice(remaining, _BATCH)):
            sizes = set(map(len, batch))
            if sizes not in ([{3}] if time_3rd else [{2}, {3}, {4}]):
                raise ValueError(tr("Every point must have the same 2, 3 or 4 coordinates; with time_3rd, 3."))
            x, y, *rest = zip(*batch)
            x, y = (y, x) if switch else (x, y)
            named = dict(zip(["tt"] if time_3rd else ["zz", "tt"], rest))
            x, y, *rest = self.transform(x, y, radians=radians, direction=direction, **named)  # type: ignore[arg-type]
            yield from zip(*((y, x) if switch else (x, y)), *rest)

    itertransform = itransform

    def transform_bounds(
        self,
        left: float,
        bottom: float,
        right: float,
        top: float,
        densify_pts: int = 21,
        radians: bool = False,
        errcheck: bool = False,
        direction: TransformDirection | str = TransformDirection.FORWARD,
    ) -> Box:
        passage, box = self._passage(direction), (left, bottom, right, top)
        return box if passage is None else passage.bounds(box, densify_pts, radians)

    def transform_baselines(self, vectors: Any) -> Any:
        """Geocentric differences dX, dY, dZ, along the last axis of an array, in the target datum."""
        return move_baselines(self._route, np.asarray(vectors, dtype=float))

    def uncertainty(self, xx: Any, yy: Any, zz: Any = None, tt: Any = None) -> Any:
        """The RMS error of each point's move between epochs, in metres; `accuracy` comes on top of it."""
        return self._forward.uncertainty(xx, yy, zz, tt)

    @property
    def source_crs(self) -> pyproj.CRS | None:
        return self._route.source.crs

    @property
    def target_crs(self) -> pyproj.CRS | None:
        return self._route.target.crs

    @property
    def name(self) -> str:
        return "pipeline" if self._route.is_pipeline else "pz90"

    @property
    def description(self) -> str:
        return f"{self._route.source.name} → {self._route.target.name}"

    @property
    def remarks(self) -> str:
        """How results are made and how good they are, a sentence a line."""
        return "\n".join([*self._route.notes, *self._route.warnings])

    @property
    def accuracy(self) -> float:
        """The stated error of the parameters in metres; -1 if it is not known."""
        return -1.0 if self._route.accuracy is None else self._route.accuracy

    @property
    def has_inverse(self) -> bool:
        return True

    def to_proj4(self, *arguments: Any, **keywords: Any) -> str:
        """The pipeline, in this transformer's axis order."""
        return self._forward.pipeline

    def __reduce__(self) -> tuple[Any, ...]:
        return self._recipe, ()

    def __repr__(self) -> str:
        return f"<pz90 Transformer: {self.description}>"

    __str__ = __repr__

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Transformer):
            return False
        if self._route.is_pipeline and other._route.is_pipeline:
            return self.to_proj4() == other.to_proj4()
        return self._recipe.keywords == other._recipe.keywords

    is_exact_same = __eq__

    @property
    def _transformer(self) -> Any:
        """What pyproj's remaining properties and exports read."""
        return self._as_pyproj._transformer

    @cached_property
    def _as_pyproj(self) -> pyproj.Transformer:
        return pyproj.Transformer.from_pipeline(self.to_proj4())

    @cached_property
    def _inverse(self) -> Passage:
        return Passage(self._route.reversed(), self._always_xy)

    def _passage(self, direction: TransformDirection | str) -> Passage | None:
        direction = TransformDirection.create(direction)
        if direction is TransformDirection.IDENT:
            return None
        return self._forward if direction is TransformDirection.FORWARD else self._inverse


def _absolute(name: PathLike | None) -> PathLike | None:
    """So that a pickled copy finds the file from any folder."""
    return Path(name).absolute() if name is not None and Path(name).is_file() else name


def _epoch(value: float | date | str | None) -> float | None:
    if isinstance(value, date):
        return decimal_year(value)
    return parse_epoch(value) if isinstance(value, str) else value


def _quasigeoid(name: PathLike, frame: Any, baltic: bool) -> Any:
    from ..gravity.field.quasigeoids import open_quasigeoid

    return open_quasigeoid(name, frame, baltic)


def _honour(route: Route, accuracy: float | None = None, force_over: bool = False) -> None:
    if force_over:
        raise UsageError(tr("force_over is not supported: longitudes come out within 180 degrees."))
    if accuracy is not None and (route.accuracy is None or route.accuracy > accuracy):
        raise CrsError(tr("The official route is not stated to be good to {accuracy} m.", accuracy=accuracy))
