"""Parses the cells of KAKEN's CSV exports, which pack several values into one text."""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from kaken2rdf.values import dates, typed
from kaken2rdf.values.organisations import legal_sector
from kaken2rdf.values.text import clean, has_japanese, token

_MEMBER_NUMBER = re.compile(r"[(（] ?(\d{8}) ?[)）]|[(（](\d[\d+]{4,11})[)）](?!,)")
_MARKED_NOTE = re.compile("[※←→★☆].*")
_ORGANISATION = re.compile(
    "大学|法人|研究[所機院]|機構|センター|学校|学園|病院|会社|博物館|美術館|試験場"
    "|委員会|天文台|[国県]立[^ ]{2}|[(（][独財株][)）]"
)
_UNIT = re.compile("(?:部|科|所|センター|部門|専攻|領域|系|等)$")
_HOST = re.compile(r"(.*?)(?:\((\d{4}[\d, -]*)\))?")
_DATE = re.compile(r"(?<!\d)\d{4}(?:[-/]\d\d?[-/]\d\d?(?!\d))?")
_YEAR_AND_YEN = re.compile(r"(\d{4}): ?(-?\d[\d,]*)")
_NUMBER_FORMAT = re.compile(r"^[¥\\] ?| ?円$|(?<=\d)[, ](?=\d{3}(?!\d))")
_DECIMAL = re.compile(r"\d{1,15}(?:\.\d{1,15}(?:E\+?[01]?\d)?)?", re.IGNORECASE)
_DOTTED = re.compile(r"[1-9]\d{0,2}(?:\.\d{3})+")
_EXPONENT = re.compile(r"\d\.?(\d*)E\+(\d\d?)", re.IGNORECASE)
_SPACERS = re.compile(r"(?<=\d)[-‐−ー ](?=\d)")
_FIRST_YEAR = "1918"
"""When the grants began."""
_KATAKANA = re.compile("[ァ-ヺー・]+")
_LONGEST_FAMILY_NAME = 3


class Post(NamedTuple):
    institution: str = ""
    department: str = ""
    job_title: str = ""


class MemberLine(NamedTuple):
    name: str
    post: Post
    number: str
    note: str
    """What someone has added after the member."""


def lines(cell: str) -> list[str]:
    return [text for line in cell.splitlines() if (text := clean(line))]


def items(cell: str) -> list[str]:
    return [text for line in lines(cell) for item in line.split(" / ") if (text := clean(item))]


def number(cell: str) -> str:
    """Return a number without the format that a spreadsheet gave it. Other text stays.

    >>> number("¥2,860,000"), number("9.0000001E+07"), number("3.0"), number("9.0E+07")
    ('2860000', '90000001', '3', '90000000')
    >>> number("3.900.000"), number("900.000")
    ('3900000', '900.000')
    """
    text = token(cell).strip("='\"")
    bare = _NUMBER_FORMAT.sub("", text)
    if _DOTTED.fullmatch(bare):  # One full stop may divide thousands, or begin decimals.
        return bare.replace(".", "") if bare.count(".") > 1 else text
    if _DECIMAL.fullmatch(bare) and (value := Decimal(bare)) == int(value):
        return str(int(value)) if "." in bare else bare
    return text


def padded(cell: str, shortest: int) -> str:
    """Restore the leading zeros that a spreadsheet took from an eight-digit number.

    >>> padded("8999004", 7), padded("4001", 7), padded('="08999004"', 7)
    ('08999004', '4001', '08999004')
    >>> padded("9.02E+07", 5)  # Its last digits are lost.
    '9.02E+07'
    """
    if (shown := _EXPONENT.fullmatch(token(cell))) and len(shown[1]) < int(shown[2]):
        return token(cell)
    text = number(cell)
    return text.zfill(8) if text.isdigit() and len(text) >= shortest else text


def researcher_number(cell: str) -> str | None:
    """Return the e-Rad number in a cell of an office's own table.

    >>> researcher_number("9000-0001"), researcher_number("900001"), researcher_number("申請中")
    ('90000001', '00900001', None)
    """
    return typed.researcher(padded(_SPACERS.sub("", token(cell)), 5))


def post(text: str) -> Post:
    """
    >>> post("例示大学, 理学部, 教授"), post("例示大学, 助手").job_title
    (Post(institution='例示大学', department='理学部', job_title='教授'), '助手')
    """
    institution, *rest = map(clean, text.split(", "))
    if len(rest) == 1 and _UNIT.search(rest[0]):
        return Post(institution, rest[0])
    job_title = rest.pop() if rest else ""
    return Post(institution, ", ".join(filter(None, rest)), job_title)


def member(line: str, known_institutions: Iterable[str] = ()) -> MemberLine:
    """Parse `姓 名 機関, 部局, 職 (number)`, of which any part may be missing.

    >>> member("見本花子 見本 Institute, 教授 (09000033)")[::2], member("SMITH Alex").name
    (('見本花子', '09000033'), 'SMITH Alex')
    """
    number = note = ""
    if found := _MEMBER_NUMBER.search(line):
        line, number, note = line[: found.start()], token(found[1] or found[2]), line[found.end() :]
    if found := _MARKED_NOTE.search(line):
        line, note = line[: found.start()], found[0] + note
    head, comma, rest = line.strip().partition(", ")
    words = head.split(" ")
    end = _name_length(words, set(known_institutions), has_post=bool(comma))
    written = post(" ".join(words[end:]) + comma + rest)
    return MemberLine(" ".join(words[:end]), written, number, note.strip(" ,、;"))


def _name_length(words: list[str], known: set[str], *, has_post: bool) -> int:
    """Count the words of the name. Only a space ends it, and it and the institution hold spaces."""
    starts = range(min(len(words), 8))
    host = next((i for i in starts if " ".join(words[i:]) in known), None)
    if host is not None and host <= 2 and not any(map(legal_sector, words[:host])):
        return host
    for i in starts:
        # 大学 and 法人 are also names. As a word of its own, neither begins an institution's.
        if i == host or (len(words[i]) > 2 and _ORGANISATION.search(words[i])):
            return i
    if not has_post or len(words) == 1:
        return len(words)
    if _KATAKANA.fullmatch(words[0]):
        end = next((i for i in starts if not _KATAKANA.fullmatch(words[i])), len(words) - 1)
        if end > 1:
            return end
    if not has_japanese(words[0]):
        return next((i for i, word in enumerate(words) if has_japanese(word)), 2)
    if len(words) == 3 and has_japanese(words[2]):
        return 2
    return 1 if len(words) == 2 or len(words[0]) > _LONGEST_FAMILY_NAME else 2


def hosts(cell: str) -> list[tuple[str, str]]:
    """Return each institution's name and its years, newest first.

    >>> hosts("乙大学(2018) / 甲機構(研究所)(2016-2017)")
    [('乙大学', '2018'), ('甲機構(研究所)', '2016-2017')]
    """
    matches = (_HOST.fullmatch(item) for item in items(cell))
    return [(clean(host[1]), (host[2] or "").replace(" ", "")) for host in matches if host]


def period(cell: str) -> tuple[str, str] | None:
    """Return the start and the end, each a year or a day. An open end is "".

    >>> period("2021"), period("2021 ? 2023"), period("2016/4/1 –")
    (('2021', '2021'), ('2021', '2023'), ('2016-04-01', ''))
    >>> period("2016-18"), period("1905-06-18")  # The second is 1996, formatted as a date.
    (None, None)
    """
    text = token(cell)
    if year := dates.year(text):
        return str(year), str(year)
    bounds = [dates.partial_date(date) or "" for date in _DATE.findall(text)]
    is_whole = 0 < len(bounds) < 3 and not re.search(r"\d", _DATE.sub("", text))
    if not is_whole or min(bounds) < _FIRST_YEAR:
        return None
    return bounds[0], bounds[1] if len(bounds) == 2 else ""


def yearly_amounts(cell: str) -> list[tuple[str, str]] | None:
    """
    >>> yearly_amounts("2024:780000 2025:2080000")
    [('2024', '780000'), ('2025', '2080000')]
    """
    text = token(cell)
    return None if _YEAR_AND_YEN.sub("", text).strip() else _YEAR_AND_YEN.findall(text)
