"""Translation of what users read. The English text is the key; see docs/architecture.md."""

from __future__ import annotations

import json
import re
from numbers import Real
from string import Formatter
from typing import Any, Callable

from .resources import resource_folder

PLURALS = "|"  # in a Russian field's format, as in {count:точка|точки|точек}
_translations: dict[str, str] = {}
_terms: list[tuple[re.Pattern[str], str]] = []
_VERBATIM = re.compile(r"\+proj=|\\|/\S*/")  # pipelines and paths keep their spelling
_BEFORE_METRES = re.compile(r" (м|см|мм|км)\b")
_FLAG_REMARK = re.compile(r" +\(--[a-z][^()]*\)")


def tr(template: str, /, **values: object) -> str:
    """The text in the current language, with its `{named}` fields filled in."""
    text = _Translated(_translations[template]) if template in _translations else template
    if values:
        return text.format(**values)
    return text if "{" in text else str(text)


def phrase(template: str) -> str:
    """Mark a constant for translation; `tr` translates it when it is shown."""
    return template


def local_terms(text: str) -> str:
    """Names of datums, standards and zones as the current language writes them."""
    for pattern, term in _terms:
        text = pattern.sub(term, text)
    return text


def without_flags(text: str, is_kept: Callable[[str], bool] = lambda _: False) -> str:
    """Messages name the command line's remedy in brackets, which is of no use elsewhere."""
    return _FLAG_REMARK.sub(lambda remark: remark[0] if is_kept(remark[0]) else "", text)


def set_language(locale: str) -> None:
    """Speak the language of a locale such as `ru_RU`, or English where there is no translation."""
    language, folder = locale[:2].lower(), resource_folder("i18n")
    _translations.clear()
    _terms.clear()
    for file in sorted((folder / language).glob("*.json")) if language.isalpha() else ():
        _translations.update(json.loads(file.read_text(encoding="utf-8")))
    if _translations:
        terms = json.loads((folder / f"{language}-terms.json").read_text(encoding="utf-8"))
        _terms.extend((re.compile(rf"(?<![\w./-]){pattern}(?![\w-]|\.\w)"), term) for pattern, term in terms.items())


class _Translated(str):
    """Its fields are filled in as Russian is written: decimal commas, plural forms, and the standard's names."""

    def format(self, *arguments: object, **values: object) -> str:
        parts, parsed = [], list(Formatter().parse(self))
        for (literal, name, form, _), following in zip(parsed, [*(each[0] for each in parsed[1:]), ""]):
            # What stands in quotes is the user's own.
            text = "" if name is None else _field(values[name], form or "", literal.endswith("«"))
            parts += [literal, text.replace(".", ",") if _BEFORE_METRES.match(following) else text]
        return "".join(parts)


def _field(value: Any, form: str, is_quoted: bool) -> str:
    if PLURALS in form:
        return f"{value} {form.split(PLURALS)[_plural(int(value))]}"
    text = format(value, form)
    if isinstance(value, Real):
        return text.replace(",", " ").replace(".", ",")
    return text if is_quoted or not isinstance(value, str) or _VERBATIM.search(text) else local_terms(text)


def _plural(count: int) -> int:
    if count % 100 in range(11, 15):
        return 2
    return 0 if count % 10 == 1 else 1 if count % 10 in (2, 3, 4) else 2
