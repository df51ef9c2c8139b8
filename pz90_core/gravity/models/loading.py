"""Loading a model with the user's options."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path

from ...base.errors import DataError, UsageError
from ...base.feedback import SILENT, Feedback
from ...base.files import PathLike
from ...base.messages import tr
from ...formats.models.coefficients import TIDE_SYSTEMS
from ...formats.models.gfc import write_gfc
from ...frames.heights.built_in import is_built_in_grid
from .built_in import TM60, built_in_model
from .downloads import model_path
from .files import Reading, read_model
from .gravity_model import MAX_MASS_DEGREE, Model

DEFAULT_MODEL = TM60
_DETAILED_DEGREE = 360


@dataclass(frozen=True)
class ModelOptions:
    """The degrees to use and the tide system to convert to; None keeps the model's own."""

    min_degree: int = 0
    max_degree: int | None = None
    tide: str | None = None
    reading: Reading = field(default_factory=Reading)

    def __post_init__(self) -> None:
        if self.min_degree < 0 or (self.max_degree is not None and self.max_degree < max(self.min_degree, 2)):
            raise UsageError(tr("The first degree must be 0 or more, and the last at least 2 and not below the first."))
        if self.tide is not None and self.tide not in TIDE_SYSTEMS:
            known = ", ".join(TIDE_SYSTEMS)
            raise UsageError(tr("There is no tide system “{name}”. Choose from: {known}.", name=self.tide, known=known))


AS_PUBLISHED = ModelOptions()


def load_model(
    name_or_path: PathLike = DEFAULT_MODEL, options: ModelOptions = AS_PUBLISHED, feedback: Feedback = SILENT
) -> Model:
    """A built-in model, the one in a file, or a downloaded one."""
    if is_built_in_grid(name_or_path):
        raise UsageError(tr("egm2008-grid holds height anomalies alone. As a gravity model, take egm2008-360."))
    model = built_in_model(name_or_path) or read_model(model_path(str(name_or_path)), options.reading, feedback)
    return with_options(model, options)


def for_comparison(name: str | None, options: ModelOptions, feedback: Feedback) -> Model | None:
    """A second model, read whole, at the epoch of the first."""
    reading = Reading(options.reading.epoch, with_errors=True)
    return load_model(name, ModelOptions(reading=reading), feedback) if name else None


def export_model(path: Path, model: Model, feedback: Feedback) -> None:
    if model.min_degree:
        raise UsageError(tr("A model's file holds every degree from 0: leave the first degree out."))
    feedback.note(model.summary)
    write_gfc(path, model.coefficients(feedback=feedback.part(0, 0.3)), [model.summary], feedback.part(0.3, 1))


def with_options(model: Model, options: ModelOptions) -> Model:
    last = MAX_MASS_DEGREE if model.max_degree is None else model.max_degree
    wanted = max(options.min_degree, options.max_degree or 0)
    if wanted > last:
        raise UsageError(
            tr(
                "Degree {degree} was asked for, but {name} ends at degree {last}.",
                degree=wanted,
                name=model.name,
                last=last,
            )
        )
    if options.tide is not None and model.own_tide_system is None:
        raise DataError(
            tr(
                "{name} does not state its tide system, so it cannot be converted. Leave the tide system out.",
                name=model.name,
            )
        )
    chosen = replace(model, min_degree=options.min_degree, degree_limit=options.max_degree, tide=options.tide)
    return replace(chosen, caution=_caution(chosen))


def _caution(model: Model) -> str:
    if model.is_band:
        return tr(
            "Degrees below {first} are left out, and with them the zero level and the frame's offset: "
            "this is a part of the field, and gives no heights by itself.",
            first=model.min_degree,
        )
    if model.caution or model.max_degree is None or model.max_degree >= _DETAILED_DEGREE:
        return model.caution
    # Kaula's rule puts what is missing past degree n at 64 / n metres.
    return tr(
        "{name} to degree {last} lacks the shorter waves of the quasigeoid, about {error:.1f} m RMS.",
        name=model.name,
        last=model.max_degree,
        error=64 / model.max_degree,
    )
