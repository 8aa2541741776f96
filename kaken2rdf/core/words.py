"""Translations. All of them are in translations/ja.po, a gettext catalogue keyed by the English."""

from __future__ import annotations

from functools import cache

from kaken2rdf.core.resources import resource

LANGUAGES = ("en", "ja")


@cache
def catalogue() -> dict[tuple[str, str], str]:
    """By context and English. It is read as it is, so that no compiled copy can go stale."""
    import polib

    text = (resource("translations") / "ja.po").read_text(encoding="utf-8")
    return {(entry.msgctxt or "", entry.msgid): entry.msgstr for entry in polib.pofile(text)}


def translate(english: str, language: str, context: str = "") -> str:
    return (language == "ja" and catalogue().get((context, english))) or english


def words(english: str) -> str:
    """Marks words that are translated later, so that the test of the catalogue finds them."""
    return english
