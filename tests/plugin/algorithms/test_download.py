import pytest
from qgis.core import QgsProcessingException

from pz90_core.gravity.models import downloads

from ...gravity.server import icgem


def test_a_download_goes_on_within_a_run_and_in_the_next(run, tmp_path, monkeypatch, home):
    monkeypatch.setattr(downloads, "_PAUSE", 0)
    with icgem(tmp_path, monkeypatch, 0.25, 0.5, ranges=True) as server:
        with pytest.raises(QgsProcessingException, match=r"503.*go on from there"):
            run("downloadmodel", NAME=5)
        server.shares.append(1)
        run("downloadmodel", NAME=5)
    assert server.starts == [0, len(server.content) // 4, len(server.content) // 2]
    assert (home / "models" / "EGM96.gfc").read_bytes() == server.content
