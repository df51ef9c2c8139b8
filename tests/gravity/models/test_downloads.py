import pytest

from pz90_core.gravity.models import downloads

from ..server import icgem


@pytest.fixture(autouse=True)
def no_pause(monkeypatch):
    monkeypatch.setattr(downloads, "_PAUSE", 0)


def test_a_download_is_tried_again_and_is_then_known_by_name(cli, tmp_path, monkeypatch):
    assert "pz90 model download GAO2012" in cli("field", "--model", "ГАО-2012", "-", stdin="A 55.5 37.5").err
    with icgem(tmp_path, monkeypatch, 0, 0.5, 1):
        assert cli("model", "download", "gao2012").err.count("trying again") == 2
    assert cli("field", "--model", "ГАО-2012", "-", stdin="A 55.5 37.5").rows
    assert [row["name"] for row in cli("model", "list").rows if row["file"]] == ["GAO2012"]


@pytest.mark.parametrize(
    ("name", "share", "reason"), [("EGM2008", 1, "checksum"), ("EGM96", 0.5, "cut off"), ("EGM96", 0, "503")]
)
def test_a_failed_download_leaves_nothing_and_says_what_to_do(cli, tmp_path, monkeypatch, home, name, share, reason):
    with icgem(tmp_path, monkeypatch, *[share] * 3):
        outcome = cli("model", "download", name)
    assert outcome.code == 1 and reason in outcome.err and f"save it as {home / 'models' / name}.gfc" in outcome.err
    assert not list((home / "models").iterdir())
