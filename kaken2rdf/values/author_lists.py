"""Splits KAKEN's one-string author lists, whose separators are whatever the author typed."""

from __future__ import annotations

import re
from unicodedata import normalize

from kaken2rdf.values.text import has_japanese

_NOISE = re.compile(
    r"\([^()]*\)|\bet\.? ?al\b\.?|[*†‡\d]"
    r"|(?:(?:他|ほか)\d*名?|(?<=[一-鿿])ら|共?[編著訳]|監修){1,4}(?=$|[\s,、;.・])"
)
_MAY_BE_NOISE = re.compile(r"[(*†‡\d他ほら編著訳監]")
_BETWEEN_AUTHORS = re.compile(
    r"[;、/&:]|\band\b|(?<![ァ-ヺー])・|・(?![ァ-ヺー])|(?<=[一-鿿ぁ-ゖ])[.。]"
)
_INITIALS = re.compile(r"(?:[A-Z](?:\.|\b)[ -]?){1,3}|[A-Z]{2}\.?")
_BEFORE_INITIAL = re.compile(r"(?<=[a-z]{2})\.\s*(?=(?:[A-Z]\. ?){1,3}[A-Z][a-z])")


def split_authors(text: str) -> list[str]:
    """
    >>> split_authors("Suzuki, Y., Nomura, T. & Ken Kiyono et al.")
    ['Suzuki, Y.', 'Nomura, T.', 'Ken Kiyono']
    >>> split_authors("山田 花子・佐藤一郎，鈴木次郎 田中三郎 他")
    ['山田 花子', '佐藤一郎', '鈴木次郎', '田中三郎']
    """
    text = normalize("NFKC", text)
    if _MAY_BE_NOISE.search(text) or "et" in text:
        text = _NOISE.sub(" ", text)
    if "." in text:
        text = _BEFORE_INITIAL.sub(";", text)
    names: list[str] = []
    for part in _BETWEEN_AUTHORS.split(text):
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
    """Japanese lists may use spaces alone, between names or inside them too."""
    if piece.isascii():
        return [piece]
    words = piece.split()
    if len(words) < 2 or not has_japanese(piece):
        return [piece]
    if not re.search("[ァ-ヺ]", piece):
        lengths = list(map(len, words))
        if min(lengths) >= 3 and sum(lengths) >= 7:
            return words
        if len(words) % 2 and max(lengths) >= 4 and (at := lengths.index(max(lengths))) % 2 == 0:
            return [*_pairs(words[:at]), words[at], *_pairs(words[at + 1 :])]
    return [piece] if len(words) % 2 else _pairs(words)


def _pairs(words: list[str]) -> list[str]:
    return [" ".join(pair) for pair in zip(words[::2], words[1::2], strict=True)]
