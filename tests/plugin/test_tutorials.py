"""The manual's longer tutorials, in the real window. The samples were made backwards from known local coordinates."""

import numpy as np
import pytest
from qgis.core import QgsRasterLayer, QgsVectorLayer

from pz90_core import Transformer
from tools.samples import SURVEY, baltic_height
from tools.window import run_in_window


def table(path):
    rows = [line.split(";") for line in path.read_text(encoding="utf-8-sig").replace(",", ".").splitlines()]
    return np.array([row[1:] for row in rows if row[-1][-1].isdigit()], dtype=float)


def test_the_tutorials(tmp_path):
    run_in_window("tools.tutorials:all_three", tmp_path)
    given, moved = table(tmp_path / "catalogue-sk42.csv"), table(tmp_path / "catalogue-gsk2011.csv")
    assert pytest.approx(np.array(Transformer.from_crs(28407, 20907).transform(*given.T)), abs=1e-4) == moved.T
    copied = (tmp_path / "copied.txt").read_text(encoding="utf-8").partition("SK-42, 6° zones")[2].split()[:2]
    assert list(map(float, copied)) == pytest.approx(given[0, :2], abs=0.0011)  # rounded to 1 mm on the way
    assert QgsRasterLayer(str(tmp_path / "sheet-gsk2011.tif")).renderer().type() == "paletted"
    x, y = np.array(list(SURVEY.values())).T
    # The samples have 4 to 6 mm of noise.
    assert pytest.approx(np.array([x, y, baltic_height(x, y)]), abs=0.025) == table(tmp_path / "survey-local.csv").T
    assert QgsVectorLayer(str(tmp_path / "contours.gpkg")).featureCount() > 10
