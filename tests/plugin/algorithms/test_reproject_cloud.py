import sys

import numpy as np

from pz90_core import Transformer
from pz90_qgis.provider import Provider

from ...clouds import UTM, laspy, make_cloud


def test_a_cloud_gets_normal_heights_in_a_local_system(run, tmp_path):
    path = make_cloud(tmp_path / "in.laz")
    result = run("reprojectcloud", INPUT=str(path), SOURCE_CRS=UTM, TARGET_CRS="MSK-50/2", TO_HEIGHT=2)
    expected = Transformer.from_crs(UTM, "MSK-50/2", always_xy=True, to_height="normal").transform(
        *laspy.read(path).xyz.T
    )
    np.testing.assert_allclose(laspy.read(result["OUTPUT"]).xyz.T, expected, rtol=0, atol=0.00051)


def test_it_is_not_offered_without_laspy(monkeypatch):
    monkeypatch.setitem(sys.modules, "laspy", None)
    provider = Provider()
    provider.refreshAlgorithms()
    assert provider.algorithm("reproject") and not provider.algorithm("reprojectcloud")
