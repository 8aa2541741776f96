"""Translations. All of them are in translations/ja.po, a gettext catalogue keyed by the English."""

from __future__ import annotations

from functools import cache
from typing import Self

from kaken2rdf.core.resources import resource

LANGUAGES = ("en", "ja")


@cache
def catalogue() -> dict[tuple[str, str], str]:
    """Return the Japanese by context and English. No compiled copy is kept, to go stale."""
    import polib

    text = (resource("translations") / "ja.po").read_text(encoding="utf-8")
    return {(entry.msgctxt or "", entry.msgid): entry.msgstr for entry in polib.pofile(text)}


def translate(english: str, language: str, context: str = "") -> str:
    japanese = catalogue().get((context, english)) if language == "ja" else None
    return japanese or english


def N_(english: str) -> str:  # noqa: N802
    """Mark text that is translated later, as in gettext, so that the catalogue's test finds it."""
    return english


class Message(str):
    """An English message that can still be put into another language, as an error's must be."""

    english: str
    values: tuple[object, ...]

    def __new__(cls, english: str, *values: object) -> Self:
        message = super().__new__(cls, english.format(*values))
        message.english, message.values = english, values
        return message

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        return type(self), (self.english, *self.values)

    def translated(self, language: str) -> str:
        values = [v.translated(language) if isinstance(v, Message) else v for v in self.values]
        return translate(self.english, language).format(*values)


def in_language(text: object, language: str) -> str:
    return text.translated(language) if isinstance(text, Message) else str(text)
