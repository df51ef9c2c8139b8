import pytest

PHOTOMOD_WGS84 = "P1 2849872.803 2195930.716 5249085.005\n"


def test_geocentric_rows_meet_photomod(cli):
    outcome = cli("transform", "--verbose", "--from", "WGS84/xyz", "--to", "СК-42/xyz", "-", stdin=PHOTOMOD_WGS84)
    (row,) = outcome.rows
    assert [float(row[key]) for key in "XYZ"] == pytest.approx([2849849.364, 2196061.234, 5249170.796], abs=1e-3)
    assert "GOST 32453-2017" in outcome.err
    assert "G1150" in outcome.err


def test_rows_are_north_first_and_keep_their_heights_and_columns(cli):
    text = "name,B,L,H,note\n007,55.7558,37.6178,150.25,old mark\n"
    outcome = cli("transform", "--from", "SK-42", "--to", "SK-42/gk", "-", stdin=text)
    (row,) = outcome.rows
    assert list(row) == ["name", "x", "y", "H", "note"]
    assert [float(row[key]) for key in "xyH"] == pytest.approx([6182347.540, 7413219.362, 150.25], abs=1e-3)
    assert (row["name"], row["note"]) == ("007", "old mark")
    assert "kept" in outcome.err


def test_a_bad_row_is_named_and_an_old_result_is_left_alone(cli, tmp_path):
    result = tmp_path / "result.csv"
    result.write_text("old")
    text = "A 6182347.5 7413219.3\nB 6182347.5 8413219.3\n"
    outcome = cli("transform", "--from", "SK-42/gk7", "--to", "GSK-2011", "-", "-o", result, stdin=text)
    assert outcome.code == 1
    assert "prefix of zone 8" in outcome.err
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--from", "SK-42", "--to", "SK-42/gk"], "own zone"),
        (["--from", "EPSG:4007", "--to", "SK-42"], "no official route"),
        (["--from", "SK-42", "--to", "WGS84", "--edition", "1999"], "no edition"),
        (["--from", "WGS84/3d", "--to", "SK-42", "--to-height", "orthometric"], "need a geoid"),
        (["--from", "EPSG:7682", "--to", "EPSG:7683+5773"], "need a geoid"),
    ],
)
def test_a_wrong_call_exits_with_2(cli, words, cause):
    outcome = cli("pipeline", *words)
    assert (outcome.code, outcome.out) == (2, "")
    assert cause in outcome.err
