import re
from xml.etree import ElementTree

import numpy as np
import pytest

from pz90_core.formats.reports.html_page import Curve, Page

MARKUP = '<b a="1">&'


def drawings(page):
    return [ElementTree.fromstring(text) for text in re.findall("<svg.*?</svg>", page.html())]


def test_users_text_stays_text():
    page = Page(MARKUP)
    for add in (page.heading, page.paragraph, page.warning):
        add(MARKUP)
    page.table([MARKUP], [[MARKUP]])
    page.plot([Curve(MARKUP, [1, 2], [1, 2])], MARKUP + "\x01", MARKUP)
    assert "<b " not in page.html()
    assert "".join(drawings(page)[0].itertext()).count(MARKUP) == 3


def test_a_logarithmic_axis_spaces_decades_evenly_and_leaves_gaps():
    page = Page("")
    page.plot([Curve("", np.arange(6), [1, 10, 100, 0, 5, np.nan])], "", "", log_y=True)
    (drawing,) = drawings(page)
    line = drawing.find("{*}polyline").get("points")
    first, second, third = (float(point.split(",")[1]) for point in line.split())
    assert first - second == pytest.approx(second - third, abs=0.1) and first > second
    assert len(drawing.findall("{*}circle")) == 1


@pytest.mark.parametrize(("values", "count"), [([0, 0], 1), ([3, 3], 1), ([1, 1 + 1e-15], 1), ([np.nan, np.inf], 0)])
def test_flat_and_empty_curves(values, count):
    page = Page("")
    page.plot([Curve("", [1, 2], values)], "", "")
    assert len(drawings(page)) == count
