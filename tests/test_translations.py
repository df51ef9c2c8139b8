import re
from collections import Counter
from string import Formatter

import pytest

from pz90_core.base import messages
from pz90_core.base.messages import PLURALS, set_language, tr
from tools.translations import texts, translations


def fields(text):
    return sorted(
        (name, "" if PLURALS in form else form) for _, name, form, _ in Formatter().parse(text) if name is not None
    )


def test_every_text_has_one_russian_translation_and_none_is_left_over():
    counts = Counter(english for english, _ in translations())
    assert [text for text in texts() if counts[text] != 1] == []
    assert set(counts) - set(texts()) == set()


def test_translations_keep_their_fields_and_are_in_russian():
    for english, russian in translations():
        assert fields(russian) == fields(english), english
        has_words = re.search(r"\b[a-z]{3,} [a-z]{3,}\b", english)
        assert russian.strip() and (re.search("[а-яё]", russian) or not has_words), english


def test_errors_follow_the_language(cli, monkeypatch):
    monkeypatch.setenv("PZ90_LANG", "ru_RU")
    assert "не система координат" in cli("pipeline", "--from", "СК-43", "--to", "ГСК-2011").err


@pytest.mark.parametrize(
    ("template", "value", "expected"),
    [
        *(
            ("{x:точка|точки|точек}", count, f"{count} {word}")
            for count, word in ((1, "точка"), (22, "точки"), (11, "точек"), (114, "точек"), (101, "точка"))
        ),
        ("{x:.2f} м", 4.1, "4,10 м"),
        ("{x} м.", "0.01–0.02", "0,01–0,02 м."),
        ("{x} место", "1.2", "1.2 место"),
        ("{x}", "WGS 84 → PZ-90.11 → SK-42; GOST R 51794-2008", "WGS 84 → ПЗ-90.11 → СК-42; ГОСТ Р 51794-2008"),
        ("{x}", "Pulkovo 1942 / Gauss-Kruger zone 7", "СК-42 / зона 7"),
        ("«{x}»", "SK-42 old", "«SK-42 old»"),
        ("{x}", "SK-42.csv", "SK-42.csv"),
        ("{x}", "C:\\SK-42 points\\a", "C:\\SK-42 points\\a"),
    ],
)
def test_fields_are_filled_in_as_russian_is_written(template, value, expected):
    set_language("ru")
    messages._translations["key {x}"] = template
    assert tr("key {x}", x=value) == tr("key {x}").format(x=value) == expected
