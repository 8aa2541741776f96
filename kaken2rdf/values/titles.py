"""How alike two titles are. A slip of the hand is no difference; another word is one."""

from __future__ import annotations

import re
from difflib import SequenceMatcher
from enum import IntEnum
from functools import lru_cache
from unicodedata import normalize

from kaken2rdf.values.markup import without_markup
from kaken2rdf.values.text import has_japanese, has_kana, match_key, rapidfuzz

_LONGEST = 500
_REMARK = re.compile(
    r"(?<=\S)\s*(?:\[(?!(?:part|no)?\W*[\divx]+\])[^\[\]]{4,}\][\s.]*)+$"
    r"|[(【](?:in (?:japanese|english|press)|invited|keynote|poster|oral"
    r"|査読|招待|依頼|基調|ポスター|口頭|印刷中)[^()【】]{0,12}[)】]",
    re.IGNORECASE,
)
_ACCENT = re.compile("[\u0300-\u036f]")
_WORD = re.compile(r"[^\W_]+")
_NUMBER = re.compile(
    r"\d+|(?<![a-z])(?:[ivx]{2,4}|i)(?![a-z])|(?<=[第の(])[一二三四五六七八九十]+(?=[報部回編章)]|$)"
    r"|[前中後続]編|(?<=\()[上中下a-h](?=\))"
)
_NOTICE = re.compile(
    r"\W*(?:(?:author |publisher |publisher.s )?(?:correction|retraction|addendum|withdrawal)"
    r"(?: not(?:ic)?e)?(?: (?:to|for|of))? ?[:\"“‘']|(?:errat(?:um|a)|corrigend(?:um|a))\b"
    r"|(?:editorial )?expression of concern|(?:正誤表|訂正記事|訂正[:「]))",
    re.IGNORECASE,
)
_FILLERS = frozenset(["a", "an", "the", "and", "of", "on", "in", "for", "to", "with", "by", "from"])
_OPPOSITES = ({"micro", "macro"}, {"inter", "intra"}, {"absor", "adsor"})
_SIGN = re.compile(r"[+±]|(?<=[A-Za-z])#")
_PLUS_OR_MINUS = re.compile(r"\+ ?/? ?[-−](?!\w)")
# RhSb, mRNA, TiO2 or HDAC. A longer word in capitals is only emphasis.
_SYMBOL = re.compile(r"[A-Za-z\d]*[a-z\d][A-Z][A-Za-z\d]*|[A-Z]{2}[A-Za-z\d]{0,4}")
_FILLER_CHARACTERS = re.compile("[ぁ-ゖ]")
_NOT_ENGLISH = re.compile(
    "der|die|das|und|zu[rm]|von|im|bei|l[ae]s?|des?|du|et|el|los|y|en|di|il|della"
    "|ni|okeru|kansuru|tsuite"
)


class Likeness(IntEnum):
    NONE = 0
    CLOSE = 1
    """Some words differ, or one title lacks the other's subtitle."""
    MISTYPED = 2
    EQUAL = 3


def _plain(title: str) -> str:
    title = title[:_LONGEST]
    if "<" in title or "&" in title:
        title = without_markup(title).replace("&", " and ")
    if not title.isascii():
        title = normalize("NFKC", title).replace("ー", "")  # It is typed for a dash, or left out.
        title = title if has_japanese(title) else _ACCENT.sub("", normalize("NFD", title))
    return _REMARK.sub("", title) if "[" in title or "(" in title or "【" in title else title


@lru_cache(maxsize=1024)
def title_key(title: str) -> str:
    """
    >>> title_key("Café  culture. [Review] [33 refs]"), title_key("【招待講演】苔の研究（２）")
    ('cafeculture', '苔の研究2')
    """
    return match_key(_plain(title))


@lru_cache(maxsize=1024)
def _words(title: str) -> list[str]:
    return _WORD.findall(_plain(title).lower())


@lru_cache(maxsize=1024)
def _numbers(title: str) -> frozenset[str]:
    return frozenset(_NUMBER.findall(_plain(title).lower()))


@lru_cache(maxsize=1024)
def _signs(title: str) -> list[str]:
    """Return each plus or sharp sign with the character before it, since a key keeps no sign.

    >>> _signs("CD4(+)CD8- cells in C++")
    ['4+', 'c+', 'c+']
    """
    text = _PLUS_OR_MINUS.sub("±", _plain(title))
    return [match_key(text[: sign.start()])[-1:] + sign[0] for sign in _SIGN.finditer(text)]


@lru_cache(maxsize=1024)
def _symbols(title: str) -> frozenset[str]:
    """Return, in lower case, the words in which one letter makes another compound or gene."""
    text = _plain(title)
    words = [] if text.isupper() else _WORD.findall(text)
    return frozenset(word.lower() for word in words if _SYMBOL.fullmatch(word))


def _differ_in_an_elements_case(one: str, other: str) -> bool:
    """Whether the titles' case differs only as that of Co and CO does."""
    pairs = zip(_WORD.findall(one), _WORD.findall(other), strict=False)
    changed = [(ours, theirs) for ours, theirs in pairs if ours != theirs]
    return bool(changed) and all(
        len(ours) == 2 and ours.isalpha() and ours[0] == theirs[0] and ours[0].isupper()
        for ours, theirs in changed
    )


@lru_cache(maxsize=1024)
def is_common(title: str) -> bool:
    """Whether it is so short that unrelated works may have it.

    >>> is_common("はじめに"), is_common("Editorial comment"), is_common("Moss on old walls")
    (True, True, False)
    """
    if has_japanese(title):
        return len(title_key(title)) < 8
    return sum(word not in _FILLERS for word in _words(title)) < 3


@lru_cache(maxsize=1024)
def is_notice(title: str) -> bool:
    """
    >>> is_notice("Author Correction: Moss"), is_notice("Corrections to scaling in moss")
    (True, False)
    """
    return _NOTICE.match(title) is not None


def are_other_parts(one: str, other: str) -> bool:
    """Whether each has a number that the other lacks, as parts of a series do."""
    if one == other:
        return False
    ours, theirs = _numbers(one), _numbers(other)
    return bool(ours - theirs and theirs - ours) and title_key(one) != title_key(other)


def is_cut_short(one: str, other: str) -> bool:
    """Whether one is the other without its beginning or end, as when a subtitle is left out."""
    part, whole = sorted((title_key(one), title_key(other)), key=len)
    is_most = len(part) * 2 > len(whole) and part in whole
    return is_most and _numbers(one) == _numbers(other)


def are_close_keys(one: str, other: str) -> bool:
    is_similar: bool = rapidfuzz().fuzz.ratio(one, other, score_cutoff=88) > 0
    return is_similar or one.startswith(other) or other.startswith(one)


def are_faintly_alike(one: str, other: str) -> bool:
    """Whether one title is much like the other or a part of it. All close titles are.

    >>> are_faintly_alike("Moss on walls: a survey", "Mos on walls"), are_faintly_alike("Moss", "")
    (True, False)
    """
    keys = title_key(one), title_key(other)
    return all(keys) and rapidfuzz().fuzz.partial_ratio(*keys, score_cutoff=75) > 0


@lru_cache(maxsize=1024)
def likeness(one: str, other: str) -> Likeness:
    """
    >>> likeness("Moss on old city walls", "Mos s on old city wallls").name
    'MISTYPED'
    >>> likeness("Grooming in male rats", "Grooming in female rats").name
    'CLOSE'
    """
    if one == other:
        return Likeness.EQUAL
    keys = title_key(one), title_key(other)
    if keys[0] != keys[1] and not are_close_keys(*keys):
        return Likeness.NONE
    if _signs(one) != _signs(other):
        return Likeness.CLOSE
    if keys[0] == keys[1]:
        return Likeness.CLOSE if _differ_in_an_elements_case(one, other) else Likeness.EQUAL
    is_typo = _numbers(one) == _numbers(other) and is_mistyped(one, other)
    return Likeness.MISTYPED if is_typo else Likeness.CLOSE


def is_mistyped(one: str, other: str) -> bool:
    """Whether only typos differ: in Japanese a particle or two, as a kanji can turn the sense."""
    if has_japanese(one + other):
        keys = title_key(one), title_key(other)
        stems = {_FILLER_CHARACTERS.sub("", key) for key in keys}
        return len(stems) == 1 and rapidfuzz().distance.OSA.distance(*keys) <= 2
    ours, theirs = sorted((_words(one), _words(other)))
    changes = SequenceMatcher(None, ours, theirs, autojunk=False).get_opcodes()
    changed = ((ours[a:b], theirs[c:d]) for tag, a, b, c, d in changes if tag != "equal")
    return all(_is_typo(*words, _symbols(one) | _symbols(other)) for words in changed)


def _is_typo(ours: list[str], theirs: list[str], symbols: frozenset[str]) -> bool:
    if "".join(ours) == "".join(theirs):
        return True
    if not symbols.isdisjoint(set(ours + theirs) - _FILLERS):
        return False
    content_words = [[word for word in words if word not in _FILLERS] for words in (ours, theirs)]
    shorter, longer = sorted(("".join(words) for words in content_words), key=len)
    is_negation = longer == f"a{shorter}" or {shorter[:5], longer[:5]} in _OPPOSITES
    # Afferent and efferent: a word's first letter is seldom mistyped.
    is_other_word = len(shorter) == len(longer) and shorter[:1] != longer[:1]
    long_words = max(sum(len(word) > 3 for word in words) for words in content_words)
    if is_negation or is_other_word:
        return False
    return bool(rapidfuzz().distance.OSA.distance(shorter, longer) <= long_words)


def are_unrelated(one: str, other: str) -> bool:
    """Whether they plainly name two works. Where one might be a translation, they do not.

    >>> are_unrelated("Seagrass carbon", "Tumour dynamics"), are_unrelated("Old moss", "古い苔の話")
    (True, False)
    """
    if not (has_japanese(one) or has_japanese(other)):
        ours, theirs = _english_stems(one), _english_stems(other)
        fewest = 2
    elif has_kana(one) and has_kana(other):
        ours, theirs = _character_pairs(one), _character_pairs(other)
        fewest = 4
    else:
        return False
    size = min(len(ours), len(theirs))
    share_little = size >= fewest and len(ours & theirs) < size / 4
    return share_little and not are_close_keys(title_key(one), title_key(other))


def _english_stems(title: str) -> set[str]:
    words = _words(title)
    is_mostly_foreign = sum(not word.isascii() for word in words) > len(words) / 2
    if is_mostly_foreign or any(map(_NOT_ENGLISH.fullmatch, words)):
        return set()
    return {word[:5] for word in words if len(word) > 2 and word not in _FILLERS}


def _character_pairs(title: str) -> set[str]:
    runs = _FILLER_CHARACTERS.split(title_key(title))
    return {run[i : i + 2] for run in runs for i in range(len(run) - 1)}
