"""Keys under which the names of institutions are compared."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from kaken2rdf.values.names import modern
from kaken2rdf.values.text import has_japanese, match_key, token

_COMPANY = r"(?:株式|有限|合同)会社|\((?:株|有|同)\)"
_LEGAL_FORM = (
    r"(?:国立大学|公立大学|大学共同利用機関|国立研究開発|(?:地方)?独立行政|学校|特定非営利活動|NPO|宗教|社会福祉"
    r"|特殊|(?:公益|一般)?(?:財団|社団)|(?:社会|特定)?医療)法人(?:社団|財団)?"
    r"|\((?:公財|一財|公社|一社|財|社|独|独法|地独|国研|研|大|大共|学|医|福|社福|特非)\)"
)
_AT_EITHER_END = re.compile(rf"^(?:{_LEGAL_FORM}|{_COMPANY})|(?:{_LEGAL_FORM}|{_COMPANY})$|^The ")
_MINISTRY = re.compile(
    "^(?:文部科学|文部|厚生労働|厚生|農林水産|経済産業|国土交通|環境|総務|防衛)省(?=.{5})"
)
_ELIGIBLE_PARTS = re.compile(r"(?<=.{3})\((?:.*\)|[^)]*|.*\([^)]*|[^()]*(?:\([^()]*\)[^()]*)+)$")
"""KAKEN names in brackets the parts that may apply, and cuts a long name off."""
_OWN_HOSPITAL = re.compile(r"\(([^()]+?(?:病院|センター)) ?臨床研究")
_PUBLIC = re.compile("^(?:国立(?:病院機構)?|.{2,3}[都道府県市]立)")
_UMBRELLA = re.compile(r"^.+?機構(?=.{7})")


class Names(NamedTuple):
    japanese: str
    english: str


@lru_cache(maxsize=8192)
def bare_name_key(name: str) -> str:
    """Return a name's key without its legal form, and with old characters in their usual form.

    >>> bare_name_key("国立大学法人 大阪大学"), bare_name_key("（財）例示研究所")
    ('大阪大学', '例示研究所')
    """
    return modern(match_key(_AT_EITHER_END.sub("", token(name))))


def legal_sector(name: str) -> str:
    """
    >>> legal_sector("㈱例示研究所"), legal_sector("(独)例示研究所"), legal_sector("例示研究所")
    ('company', 'non-profit', '')
    """
    found = _AT_EITHER_END.search(token(name))
    if not found or found[0] == "The ":
        return ""
    return "company" if re.fullmatch(_COMPANY, found[0]) else "non-profit"


def body_key(name: str) -> str:
    """Return the key without the research arm that KAKEN adds, or the ministry that ROR adds.

    >>> body_key("見本がんセンター(研究所)"), body_key("厚生労働省国立見本研究所")
    ('見本がんセンター', '国立見本研究所')
    >>> body_key("見本大学校(第一学群(教養)、第二学"), body_key("見本機構(北見本病院臨床研究部)")
    ('見本大学校', '見本機構北見本病院')
    """
    text = token(name)[:300]
    if (parts := _ELIGIBLE_PARTS.search(text)) and has_japanese(parts[0]):
        hospital = _OWN_HOSPITAL.match(parts[0])
        text = text[: parts.start()] + (hospital[1] if hospital else "")
    return _MINISTRY.sub("", bare_name_key(text))


def member_key(name: str) -> str:
    """Return the key without the umbrella organisation, if the rest is long enough on its own.

    >>> member_key("見本文化機構国立見本研究所"), member_key("見本病院機構東病院")
    ('国立見本研究所', '見本病院機構東病院')
    """
    return _UMBRELLA.sub("", body_key(name))


def may_be_one_body(one: str, other: str, *, are_official: bool = False) -> bool:
    """Whether two names may mean one body, even by unit, abbreviation or typo. Not for merging.

    >>> [may_be_one_body("見本大学", name) for name in ("見大", "見本大学大学院", "北見本大学")]
    [True, True, False]
    """
    from rapidfuzz.distance import LCSseq, Prefix
    from rapidfuzz.fuzz import ratio

    short, full = sorted((_loose_key(name) for name in (one, other)), key=len)
    if not short or not has_japanese(short) or short == full:
        return bool(short) and short == full
    start = Prefix.similarity(*(_PUBLIC.sub("", _UMBRELLA.sub("", name)) for name in (short, full)))
    if full.startswith(short) or start > 5:
        return True
    # Universities' names are often one character apart.
    if short.endswith("大学"):
        return False
    if full.endswith(short) or are_official:
        return len(short) > 3 and full.endswith(short)
    is_abbreviation = short[0] == full[0] and LCSseq.similarity(short, full) == len(short)
    return is_abbreviation or start > 2 or (len(short) > 7 and ratio(short, full) >= 85)


def _loose_key(name: str) -> str:
    return re.sub("^.{0,6}法人", "", body_key(name))


def department_key(name: str) -> str:
    """
    >>> department_key("大学院・理学研究科") == department_key("理学 研究科")
    True
    """
    return match_key(name).replace("大学院", "") or match_key(name)
