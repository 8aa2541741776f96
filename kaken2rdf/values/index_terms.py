"""Splits a text into the terms by which projects are compared. It needs no dictionary.

A term is an English word, a katakana word, or a pair of kanji. Hiragana is mostly grammar, and is
left out. The index is cached, so a change here must raise `LAYOUT` in graph/tables/cache.py.
"""

from __future__ import annotations

import re
from collections import Counter
from functools import lru_cache
from itertools import chain
from unicodedata import normalize

_WORD = re.compile("[a-z][a-z0-9]+|[ァ-ヺ][ァ-ヺー]+|[々一-鿿]+|がん")
_STOP_WORDS = frozenset(
    """about after aim aims all also an and any are as at based be been between both but by can do
    during each for from has have here how however if in into is it its may more most new no not of
    on one or other our over project propose research results so some study such than that the
    their then there these they this those through to two under us use used using was we well were
    what when where which while who why will with within would""".split()  # noqa: SIM905
)
"""English is rare in KAKEN, so its commonest words would pass for distinctive ones."""


def words_in(text: str) -> list[str]:
    """Return the runs of letters, katakana or kanji.

    >>> words_in("The ＤＮＡ of 海草藻場のモニタリング")
    ['dna', '海草藻場', 'モニタリング']
    """
    words = _WORD.findall(normalize("NFKC", text).lower())
    return [word for word in words if word not in _STOP_WORDS]


@lru_cache(maxsize=1 << 16)
def terms_of(word: str) -> list[str]:
    """Return a word's terms, in their order.

    >>> [terms_of(word) for word in ("海草藻場", "脳", "センサー", "cells", "stress", "がん")]
    [['海草', '草藻', '藻場'], ['脳'], ['センサ'], ['cell'], ['stress'], ['ガン']]
    """
    if word.isascii():
        is_plural = len(word) > 3 and word.endswith("s") and not word.endswith(("ss", "is", "us"))
        return [word[:-1] if is_plural else word]
    if word == "がん":
        return ["ガン"]
    if "ァ" <= word[0] <= "ヺ":
        return [word.rstrip("ー")]
    return [word[start : start + 2] for start in range(max(len(word) - 1, 1))]


def term_counts(text: str) -> Counter[str]:
    return Counter(chain.from_iterable(map(terms_of, words_in(text))))
