import hashlib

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


def test_a_poor_line_gets_there_piece_by_piece(cli, tmp_path, monkeypatch, home):
    shares = [0.1, 0.3, 0.4, 0.6, 0.8, 1]
    with icgem(tmp_path, monkeypatch, *shares, ranges=True) as server:
        assert cli("model", "download", "EGM96").code == 0
    assert server.starts == [int(len(server.content) * share) for share in [0, *shares[:-1]]]
    assert (home / "models" / "EGM96.gfc").read_bytes() == server.content and not list(home.rglob("*.part"))


@pytest.mark.parametrize("tags", [True, False])
def test_a_later_run_goes_on_and_checks_the_whole(cli, tmp_path, monkeypatch, home, tags):
    with icgem(tmp_path, monkeypatch, 0.5, ranges=True, tags=tags) as server:
        known = downloads.Download("EGM2008", 12, "/a.gfc", "sha256:" + hashlib.sha256(server.content).hexdigest())
        monkeypatch.setattr(downloads, "DOWNLOADS", (known,))
        assert "go on from there" in cli("model", "download", "EGM2008").err
        assert "not downloaded yet" in cli("model", "info", "EGM2008").err
        server.shares.append(1)
        assert "Going on from" in cli("model", "download", "EGM2008").err
    assert server.starts == [0, len(server.content) // 2] and known.path.read_bytes() == server.content


@pytest.mark.parametrize(
    ("change", "tags"),
    [
        (lambda old: old.replace(b"Kaula", b"Other"), True),
        (lambda old: b"# Second edition.\n" + old, False),
        (lambda old: old[: old.index(b"gfc     5")].replace(b"degree              12", b"degree 4"), False),
    ],
)
def test_two_editions_are_never_joined(cli, tmp_path, monkeypatch, home, change, tags):
    with icgem(tmp_path, monkeypatch, 0.5, ranges=True, tags=tags) as server:
        assert cli("model", "download", "EGM96").code == 1
        server.content, server.shares = change(server.content), [1, 1]
        assert cli("model", "download", "EGM96").code == 0
    assert (home / "models" / "EGM96.gfc").read_bytes() == server.content


@pytest.mark.parametrize("spoiled", ["EGM96.part", "EGM96.json"])
def test_a_spoiled_part_is_fetched_anew(cli, tmp_path, monkeypatch, home, spoiled):
    with icgem(tmp_path, monkeypatch, 0.5, 0, 0, 1, 1, ranges=True) as server:
        assert cli("model", "download", "EGM96").code == 1
        (home / "cache" / spoiled).write_bytes(bytes(999))
        assert cli("model", "download", "EGM96").code == 0
    assert (home / "models" / "EGM96.gfc").read_bytes() == server.content
