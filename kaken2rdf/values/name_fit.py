"""Whether an author's name can be that of the person whom the author's identifier names."""

from __future__ import annotations

from collections.abc import Collection
from enum import IntEnum
from typing import NamedTuple

from kaken2rdf.values.names import author_key, author_words, fold_romaji, has_kanji, member_keys
from kaken2rdf.values.text import has_kana


class Fit(IntEnum):
    CLASH = 0
    """The names can be compared, and share nothing."""
    UNKNOWN = 1
    """They are in scripts that cannot be compared."""
    PART = 2
    """They share the family name or the given name."""
    WHOLE = 3


class KnownKey(NamedTuple):
    key: str
    is_reading: bool
    """It comes from kana. That can confirm a name, but says nothing against "Smith" or "Wang"."""


def keys_of_author(name: str) -> set[KnownKey]:
    return {KnownKey(key, has_kana(name)) for key in (*member_keys(name), author_key(name)) if key}


def name_fit(name: str, known: Collection[KnownKey]) -> Fit:
    """Return how well a name fits a person who has the `known` keys.

    >>> known = keys_of_author("Kitamori Akari")
    >>> [name_fit(name, known).name for name in ("A. Minamino", "Bruno Valdecker", "北森 灯")]
    ['PART', 'CLASH', 'UNKNOWN']
    """
    words, in_kanji = author_words(name), has_kanji(name)
    comparable = [k for k in known if (has_kanji(k.key) if in_kanji else k.key.isascii())]
    keys = {k.key for k in comparable}
    if author_key(name) in keys:
        return Fit.WHOLE
    if not words or not keys or not (in_kanji or "".join(words).isascii()):
        return Fit.UNKNOWN
    if _shares_kanji(words, keys) if in_kanji else _shares_romaji(words, keys):
        return Fit.PART
    if not in_kanji and (has_kana(name) or all(k.is_reading for k in comparable)):
        return Fit.UNKNOWN
    return Fit.CLASH


def _shares_kanji(words: list[str], keys: set[str]) -> bool:
    """Whether a key has either part. Without a space, two characters at each end stand for one."""
    whole = "".join(words)
    starts, ends = (words[0], whole[:2]), (words[-1], whole[-2:])
    if len(words) == 1 and len(whole) <= 3:
        starts, ends = (whole[0], whole[:2]), (whole[-1], whole[-2:])
    return any(key.startswith(starts) or key.endswith(ends) for key in keys)


def _shares_romaji(words: list[str], keys: set[str]) -> bool:
    folded = [fold_romaji(word) for word in words if len(word) > 1]
    for key in keys:
        start, _, initial = key.partition(".")
        # Beside a changed family name, an initial is all that is left to compare.
        if initial and len(folded) < 2 and initial in words:
            return True
        for word in folded:
            shorter, longer = sorted((word, start), key=len)
            is_at_an_end = longer.startswith(shorter) or longer.endswith(shorter)
            if shorter in longer and (len(shorter) > 3 or (len(shorter) > 1 and is_at_an_end)):
                return True
    return False
