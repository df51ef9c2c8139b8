"""Tables of degree, order, C and S with no header: NGA's, and anyone's."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

from ...base.errors import DataError, UsageError
from ...base.feedback import Feedback
from ...base.messages import tr
from .coefficient_rows import CoefficientRows, normalised, whole_degree
from .coefficients import TIDE_FREE, ZERO_TIDE, Coefficients
from .rounding import warn_of_rounding

FIRST_ROW = re.compile(rb"^[ \t]*[0-2][ \t,;]+0[ \t,;]+[-+]?[\d.][\d.,eEdD+-]*[ \t,;]+[-+]?[\d.]", re.MULTILINE)
# NGA's models are known by every digit of their C20: name, degree and tide system. They share GM and the radius.
_NGA = {
    -0.484165371736e-03: ("EGM96", 360, TIDE_FREE),
    -0.484165143790815e-03: ("EGM2008", 2190, TIDE_FREE),
    -0.484169317366974e-03: ("EGM2008", 2190, ZERO_TIDE),
}
_NGA_GM, _NGA_RADIUS = 3.986004415e14, 6378136.3
_J2 = 1.0826e-3


def read_table(
    path: Path,
    body: Iterable[bytes],
    constants: tuple[float | None, float | None],
    with_errors: bool,
    feedback: Feedback,
) -> Coefficients:
    """`constants` are the user's GM and radius."""
    rows = CoefficientRows(path, b"", 4 if with_errors else 2)
    for piece in body:
        rows.add(piece)
    arrays, is_given, lacks_end = rows.arrays()
    whole = whole_degree(is_given) if lacks_end else len(is_given) - 1
    known = next((model for c20, model in _NGA.items() if abs(arrays[0, 2, 0] - c20) < 3e-19), None)
    if (lacks_end and known is None) or whole < 2:
        text = tr("{path} is cut off: it is whole to degree {whole} only, of {stated}. Get the file again.")
        raise DataError(text.format(path=path, whole=whole, stated=len(is_given) - 1))
    name, degree, tide = known or (path.stem, whole, None)
    gm, radius = constants[0] or (known and _NGA_GM), constants[1] or (known and _NGA_RADIUS)
    if not gm or not radius:
        raise UsageError(
            tr("{path} does not state GM and the radius of its model. Give both (--gm, --radius).", path=path)
        )
    if whole < degree:
        text = tr("{path} is NGA's {name}, cut off after degree {whole} of {stated}.")
        feedback.warn(text.format(path=path, name=name, whole=whole, stated=degree))
    is_unnormalised = abs(arrays[0, 2, 0] + _J2) < 5e-6
    warn_of_rounding(path, arrays, is_unnormalised, feedback)
    if is_unnormalised:
        feedback.note(tr("The coefficients are unnormalised, as their C20 shows."))
        arrays = normalised(arrays)
    return Coefficients(name, gm, radius, tide, *arrays).truncated(whole)
