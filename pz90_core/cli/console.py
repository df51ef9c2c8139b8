"""Notes and a progress bar on standard error."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..base.feedback import Feedback
from ..base.messages import tr


def _progress_bar() -> Any:
    if not sys.stderr.isatty():
        return None
    try:
        from tqdm import tqdm
    except ImportError:  # the copy inside the plugin runs without its pip dependencies
        return None
    return tqdm(total=1.0, delay=0.5, leave=False, bar_format="{percentage:3.0f}% {bar} {elapsed}<{remaining}")


@contextmanager
def console_feedback(*, is_verbose: bool) -> Iterator[Feedback]:
    bar = _progress_bar()
    summary: list[str] = []

    def say(text: str) -> None:
        if bar is not None:
            bar.clear()
        sys.stderr.write(text + "\n")

    def show_progress(fraction: float) -> None:
        if bar is not None:
            bar.update(min(fraction, 1.0) - bar.n)

    try:
        yield Feedback(
            say,
            lambda text: say(tr("Warning: {text}", text=text)),
            show_progress,
            show_detail=say if is_verbose else lambda _: None,
            show_summary=summary.extend,
        )
        sys.stdout.flush()
        for line in summary:
            say(line)
    finally:
        if bar is not None:
            bar.close()


def print_json(report: object) -> None:
    """NaN, which JSON lacks, becomes null."""
    plain = json.loads(json.dumps(report, default=lambda value: value.tolist()), parse_constant=lambda _: None)
    sys.stdout.write(json.dumps(plain, ensure_ascii=False, indent=1) + "\n")
