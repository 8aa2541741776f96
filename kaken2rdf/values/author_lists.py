"""Splits KAKEN's one-string author lists, whose separators are whatever the author typed."""

from __future__ import annotations

import re
from functools import lru_cache
from itertools import pairwise
from unicodedata import normalize

from kaken2rdf.values.names import TITLES
from kaken2rdf.values.text import has_japanese

_NOISE = re.compile(
    r"\([^()]*\)|\bet\.? ?al\b\.?|[*†‡\d]"
    r"|(?:(?:他|ほか)\d*名?|(?<=[一-鿿])ら|共?[編著訳]|監修){1,4}(?=$|[\s,、;.・(])"
)
_MAY_BE_NOISE = re.compile(r"[(*†‡\d他ほら編著訳監]")
_TITLE = re.compile(TITLES)
_WORD_THEN_INITIALS = re.compile(r"([A-Z])[a-z-]+,? ((?:[A-Z]\.? ?){1,3})")
_BETWEEN_AUTHORS = re.compile(
    r"[;、/&:]|\band\b|(?<![ァ-ヺー])・|・(?![ァ-ヺー])|(?<=[一-鿿ぁ-ゖ])[.。]"
)
_INITIALS = re.compile(r"(?:[A-Z](?:\.|\b)[ -]?){1,3}|[A-Z]{2}\.?")
_WORD_OR_INITIALS = re.compile(
    r"(?P<word>[A-Z][a-z]+(?:-[A-Z]?[a-z]+)?)"
    r"|(?P<initials>(?:[A-Z](?![a-z])\.?[ -]?){1,3}(?![A-Z]{2}))"
)
_RUNS_ON = re.compile(r"^(?:[A-Z]\.? ?){1,3}$|[A-Z]\b\.? [A-Z][a-z]+ ?[A-Z]\b")
"""Initials alone, or on both sides of a word: the separators were misread."""
_NAME_WORD = re.compile("[A-Z]?[a-z]{2,}|[A-Z][a-z]|[A-Z]{3,}")
_ACCENT = re.compile("[\u0300-\u036f]")
_BEFORE_INITIAL = re.compile(r"(?<=[a-z]{2})\.\s*(?=(?:[A-Z]\. ?){1,3}[A-Z][a-z])")


def split_authors(text: str) -> list[str]:
    """Return the names in an author list.

    >>> split_authors("Suzuki, Y., Nomura, T. & Ken Kiyono et al.")
    ['Suzuki, Y.', 'Nomura, T.', 'Ken Kiyono']
    >>> split_authors("山田 花子・佐藤一郎，鈴木次郎 田中三郎 他")
    ['山田 花子', '佐藤一郎', '鈴木次郎', '田中三郎']
    """
    text = _TITLE.sub("", normalize("NFKC", text))
    if _MAY_BE_NOISE.search(text) or "et" in text:
        text = _NOISE.sub(" ", text)
    if "." in text:
        text = _BEFORE_INITIAL.sub(";", text)
    names: list[str] = []
    for part in _BETWEEN_AUTHORS.split(text):
        part_names = _split_on_commas(part)
        if part.isascii() and any(map(_RUNS_ON.search, part_names)):
            repaired = (n for name in part_names for n in _pair_with_initials(name) or [name])
            part_names = _pair_with_initials(part) or list(repaired)
        names += part_names
    return names


def _pair_with_initials(text: str) -> list[str]:
    """Pair up family names and initials that take turns, whatever separates them, or return [].

    >>> _pair_with_initials("Sato I. SuzukiJ. Yamada H.")
    ['Sato I.', 'Suzuki J.', 'Yamada H.']
    >>> _pair_with_initials("I., Sato, H. K., Yamada")
    ['I. Sato', 'H. K. Yamada']
    """
    words = list(_WORD_OR_INITIALS.finditer(text))
    takes_turns = all(left.lastgroup != right.lastgroup for left, right in pairwise(words))
    is_whole = not re.search(r"\w", _WORD_OR_INITIALS.sub("", text))
    if takes_turns and is_whole and len(words) > 2 and len(words) % 2 == 0:
        return _pairs([word[0].strip() for word in words])
    return []


def _split_on_commas(part: str) -> list[str]:
    names: list[str] = []
    pieces = [piece for piece in map(str.strip, part.split(",")) if piece]
    index = 0
    while index < len(pieces):
        piece, following = pieces[index], pieces[index + 1 : index + 2]
        if following and _is_inverted(piece, following[0], alone=len(pieces) == 2):
            names.append(f"{piece}, {following[0]}")
            index += 1
        else:
            names.extend(_split_on_spaces(piece))
        index += 1
    return names


def _is_inverted(first: str, second: str, *, alone: bool) -> bool:
    """Whether a comma stands inside one name (`Sato, Ichiro`) rather than between two."""
    if has_japanese(first + second):
        return alone and len(first) <= 2 and len(second) <= 2
    if _INITIALS.fullmatch(second):
        return "." not in first
    if " " in first or "." in first:
        return False
    return alone or not re.search(r" \w\w|\.\s*\w\w", second)


def _split_on_spaces(piece: str) -> list[str]:
    """Split a Japanese list that has only spaces, between names and perhaps inside them too."""
    if not has_japanese(piece) or len(words := piece.split()) < 2:
        return [piece]
    if not re.search("[ァ-ヺ]", piece):
        lengths = list(map(len, words))
        if min(lengths) >= 3 and sum(lengths) >= 7:
            return words
        longest = lengths.index(max(lengths))
        if len(words) % 2 and lengths[longest] >= 4 and longest % 2 == 0:
            return [*_pairs(words[:longest]), words[longest], *_pairs(words[longest + 1 :])]
    return [piece] if len(words) % 2 else _pairs(words)


def _pairs(words: list[str]) -> list[str]:
    return [" ".join(pair) for pair in zip(words[::2], words[1::2], strict=True)]


@lru_cache(maxsize=1024)
def family_marks(text: str) -> frozenset[str]:
    """Return enough of each name to see whether two lists share someone, however punctuated.

    >>> sorted(family_marks("H. Yamada and 佐藤一郎, et al."))
    ['yamada', '佐藤']
    """
    text = _NOISE.sub(" ", _TITLE.sub("", normalize("NFKC", text)))
    marks = {name.replace(" ", "")[:2] for name in split_authors(text) if has_japanese(name)}
    words = _NAME_WORD.findall(_ACCENT.sub("", normalize("NFD", text)))
    marks |= {word.lower() for word in words if len(word) > 2 or word.istitle()}
    return frozenset(marks - {"and"})


@lru_cache(maxsize=1024)
def are_inverted(one: str, other: str) -> bool:
    """Whether one list abbreviates the given names, and the other the same people's family names.

    >>> are_inverted("Akari K, Ines Q", "Kitamori A, Quarrel I"), are_inverted("Ito K", "Ito A")
    (True, False)
    """
    pairs = list(zip(split_authors(one), split_authors(other), strict=False))
    for names in pairs:
        ours, theirs = map(_WORD_THEN_INITIALS.fullmatch, names)
        if not (ours and theirs and ours[1] in theirs[2] and theirs[1] in ours[2]):
            return False
    return bool(pairs)
