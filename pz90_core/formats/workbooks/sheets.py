"""What workbooks of either age share: which sheet is read, and how a number is shown."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from functools import lru_cache

from ...base.errors import UsageError
from ...base.feedback import Feedback
from ...base.messages import tr


def chosen_sheet(
    are_shown: Mapping[str, bool], is_filled: Callable[[str], object], wanted: str | None, name: str, feedback: Feedback
) -> str:
    """`wanted` is a sheet's title or number; by default it is the first that is neither hidden nor empty."""
    titles = [title for title, is_shown in are_shown.items() if is_shown] or list(are_shown)
    choices = {str(number): title for number, title in enumerate(titles, 1)}
    choices.update({title.casefold(): title for title in are_shown})
    if wanted and wanted.casefold() not in choices:
        text = tr("{path} has no worksheet “{name}”. It has: {known}.")
        raise UsageError(text.format(path=name, name=wanted, known=", ".join(titles)))
    if wanted:
        return choices[wanted.casefold()]
    titles = list(filter(is_filled, titles)) or titles[:1]
    if len(titles) > 1:
        text = tr("Only the worksheet “{name}” is read. The others ({others}) can be chosen with --worksheet.")
        feedback.warn(text.format(name=titles[0], others=", ".join(titles[1:])))
    return titles[0]


def shown_number(value: float, code: str, day_zero: datetime) -> str:
    """As its format `code` shows it, but with no digit lost."""
    code = _without_literals(code)
    if "d" in code or "yy" in code:
        return str(day_zero + timedelta(seconds=round(value * 86400))).removesuffix(" 00:00:00")
    if "h" in code or "s" in code:  # Excel keeps degrees, minutes and seconds as hours, whichever part it shows
        minutes, seconds = divmod(round(abs(value) * 86400, 7), 60)
        return f"{'-' * (value < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:010.7f}"
    if value.is_integer() and re.fullmatch("0+", code):
        return f"{value:0{len(code)}.0f}"
    decimals = re.fullmatch(r"[#,0]*0\.(0{1,12})", code)
    padded = f"{value:.{len(decimals[1])}f}" if decimals else ""
    return padded if padded and float(padded) == value else f"{value:.15g}"


@lru_cache(maxsize=256)
def _without_literals(code: str) -> str:
    return re.sub(r'\\.|"[^"]*"|\[(?!h)[^]]*]|general|standard', "", code.lower())
