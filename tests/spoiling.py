"""Good files, spoiled at random, for the parsers to meet. PZ90_FUZZ_EXAMPLES asks for a longer search."""

import os
import re

from hypothesis import settings
from hypothesis import strategies as st

ODD = [b"", b"0", b"-1", b"nan", b"inf", b"1e308", b"-1e308", b"1e-320", b"99999999999", b"\n", b"\0", b"x", b"5540"]
EXAMPLES = settings(max_examples=int(os.environ.get("PZ90_FUZZ_EXAMPLES") or 25))


@st.composite
def spoiled(draw, content):
    """With some words or bytes replaced, and perhaps cut short."""
    for _ in range(draw(st.integers(1, 3))):
        spans = [word.span() for word in re.finditer(rb"[^\s\0]+", content)] or [(0, 0)]
        if draw(st.booleans()):
            (start, end), new = draw(st.sampled_from(spans)), draw(st.sampled_from(ODD))
        else:
            start, new = draw(st.integers(0, len(content))), draw(st.binary(min_size=1, max_size=8))
            end = start + len(new)
        content = content[:start] + new + content[end:]
    return content[: draw(st.none() | st.integers(0, len(content)))]
