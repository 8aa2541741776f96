"""Compares journals and meetings as people type them, with volumes, remarks and abbreviations."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

from kaken2rdf.values.text import has_japanese, rapidfuzz

_LONGEST = 300
IN_PRESS = re.compile(
    r"\b(?:in ?press|in print|to appear|accepted|forthcoming|submitted|(?:published )?online"
    r"(?: journal| first)?|epub(?: ahead of print)?|cd-rom)\b"
    r"|印刷中|掲載(?:予定|決定|確定)|受理済?|投稿中|査読[有無あな]り?し?|招待講演",
    re.IGNORECASE,
)
# A bare "Online" at the end is more often part of the name.
_IN_PRESS_AT_END = re.compile(rf"[ ,(]*(?!online$)(?:{IN_PRESS.pattern})\W*$", re.IGNORECASE)
_ASIDE = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_VOLUME = re.compile(
    r"(?:\bvol(?:ume)?\.? ?|第|(?<![a-z\d]))(\d{1,4})"
    r"(?:[\W\d巻号頁第]|no|issue|pp?|suppl(?:ement)?)*+$"
)
_ISSUE = re.compile(r"(\d+)(?: ?[-–/,・~] ?(\d+))?")
_ISSUE_AFTER_VOLUME = re.compile(
    rf"\d(?: ?\(|\W*(?:no|issue)\W*|巻\W*第?){_ISSUE.pattern}(?![\d頁])", re.IGNORECASE
)
_ORDINAL = re.compile(r"(?<=\d)\W{0,2}(?:st|nd|rd|th)\b|第(?=\d)|(?<=\d)(?:回|年度?)")
_SEASONS = {"spring": "春", "summer": "夏", "autumn": "秋", "fall": "秋", "winter": "冬"}
_SEASON = re.compile(rf"[春夏秋冬]|\b(?:{'|'.join(_SEASONS)})\b")
_EDITION = re.compile(rf"\d+|{_SEASON.pattern}")
_BRANCH = re.compile(r"支部|地方会|地区|若手|サテライト|satellite|regional")
_FILLERS = frozenset(["the", "of", "on", "and", "for", "in", "at"])
_PREPRINT_SERVER = re.compile(r"[a-z]*r?xiv|preprint|プレプリント|research ?square|\bssrn\b")


class Venue(NamedTuple):
    words: tuple[str, ...]
    editions: frozenset[str]
    """Its numbers and seasons: what tells one meeting of a society from the next."""
    volume: str
    is_preprint_server: bool
    issues: frozenset[str]
    letters: str
    """The words without spaces."""
    branches: tuple[str, ...]


@lru_cache(maxsize=4096)
def parse_venue(written: str, *, has_volume: bool) -> Venue:
    """
    >>> parse_venue("J. Invented Ecol. 12(3) (in press)", has_volume=True)[:3]
    (('j', 'invented', 'ecol'), frozenset(), '12')
    """
    text = IN_PRESS.sub(" ", normalize("NFKC", written[:_LONGEST]).lower().replace("'", ""))
    is_server, volume, numbers = _PREPRINT_SERVER.search(text) is not None, "", ""
    if has_volume and not is_server and (found := _VOLUME.search(text)):
        text, volume, numbers = text[: found.start()], found[1], found[0]
    editions = frozenset(_SEASONS.get(e, e.lstrip("0")) for e in _EDITION.findall(text))
    name = _EDITION.sub(" ", _ORDINAL.sub(" ", _ASIDE.sub(" ", text).strip() or text))
    words = tuple(word for word in re.findall(r"[^\W_]+", name) if word not in _FILLERS)
    letters, issues = "".join(words), issue_numbers("", numbers)
    return Venue(words, editions, volume, is_server, issues, letters, (*_BRANCH.findall(letters),))


def without_numbers(written: str) -> str:
    """Return a journal's name without the volume, issue and "in press" that are typed after it.

    >>> without_numbers("J. Invented Ecol., Vol.12(3) (in press)"), without_numbers("苔学雑誌 5巻")
    ('J. Invented Ecol.', '苔学雑誌')
    """
    text = normalize("NFKC", written[:_LONGEST])
    ends = _IN_PRESS_AT_END.search(text)
    text = text[: ends.start()] if ends else text
    numbers = _VOLUME.search(text.lower())
    return (text[: numbers.start()] if numbers else text).strip(" ,(")


@lru_cache(maxsize=1024)
def issue_numbers(issue: str, volume: str) -> frozenset[str]:
    """Return the numbers in the issue's field, else after the volume, else the issue's season.

    >>> [sorted(issue_numbers(*pair)) for pair in [("13/14", ""), ("", "24(1)"), ("", "18巻・3号")]]
    [['13', '14'], ['1'], ['3']]
    >>> issue_numbers("0", ""), issue_numbers("", "24(2022)"), issue_numbers("", "17/18")
    (frozenset(), frozenset(), frozenset())
    """
    found = _ISSUE.search(issue) or _ISSUE_AFTER_VOLUME.search(volume)
    numbers = (number.lstrip("0") for number in found.groups("")) if found else ()
    seasons = (_SEASONS.get(word, word) for word in _SEASON.findall(f"{issue} {volume}".lower()))
    return frozenset(n for n in numbers if n and not is_year(n)) or frozenset(seasons)


def are_other_editions(one: Venue, other: Venue) -> bool:
    """Whether the two differ in their year, their count or their season. Only like is compared."""
    ours, theirs = one.editions - other.editions, other.editions - one.editions
    return not {_kind_of(edition) for edition in ours}.isdisjoint(map(_kind_of, theirs))


def _kind_of(edition: str) -> str:
    return "year" if is_year(edition) else "count" if edition.isdigit() else "season"


def is_year(number: str) -> bool:
    return len(number) == 4 and number.startswith(("19", "20"))


def is_same_venue(one: Venue, other: Venue) -> bool:
    """
    >>> short, full = "J. Phys. Soc. Jpn.", "Journal of the Physical Society of Japan"
    >>> is_same_venue(parse_venue(short, has_volume=True), parse_venue(full, has_volume=True))
    True
    """
    if one.branches != other.branches or (one.editions and are_other_editions(one, other)):
        return False
    if (len(one.letters), one.words) > (len(other.letters), other.words):
        one, other = other, one
    short, long, part, whole = one.words, other.words, one.letters, other.letters
    if part == whole:
        return True
    distance = rapidfuzz().distance.OSA.distance
    if has_japanese(part):
        # With the count of the meeting to vouch for it, one character may be a slip.
        is_counted = any(_kind_of(e) == "count" for e in one.editions & other.editions)
        return (len(part) > 3 and part in whole) or (is_counted and distance(part, whole) < 2)
    is_acronym = len(long) == len(part) > 1 and part == "".join(word[0] for word in long)
    is_slip = distance(part, whole) <= len(part) // 12 and len(short[-1] if short else "") > 1
    return is_acronym or is_slip or _abbreviates(short, long) or _is_most_of(part, whole)


def _abbreviates(short: tuple[str, ...], long: tuple[str, ...]) -> bool:
    """Whether `short` abbreviates `long` word for word, but for a few words at either end."""
    if len(short) < len(long) and (len(short) < 3 or len(short) * 2 < len(long)):
        return False
    starts = range(len(long) - len(short) + 1)
    return any(all(map(_is_same_word, short, long[start:])) for start in starts)


@lru_cache(maxsize=4096)
def _is_same_word(one: str, other: str) -> bool:
    word, full = sorted((one, other), key=len)
    letters = iter(full)
    is_contracted = len(word) < 5 and word[0] == full[0] and all(c in letters for c in word)
    return full.startswith(word) or is_contracted


def _is_most_of(part: str, whole: str) -> bool:
    return len(part) >= 20 and rapidfuzz().fuzz.partial_ratio(part, whole, score_cutoff=95) > 0
