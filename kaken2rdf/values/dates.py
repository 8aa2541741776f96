"""Numbers, flags and dates. Each parser returns None for a value that is not of its type."""

from __future__ import annotations

import re
from datetime import UTC, date, datetime
from functools import lru_cache

from kaken2rdf.values.text import token

_INTEGER = re.compile(
    r"-?(?![1-9][0-9]{0,2}\.000$)(?:[0-9]{1,15}|[0-9]{1,3}(?:,[0-9]{3}){1,4})(?:\.0+)?"
)
_DATE = re.compile(r"([0-9]{4})(?:[-/.年]([0-9]{1,2})(?:[-/.月]([0-9]{1,2})日?|月)?|年)?")
_DATE_RANGE = re.compile(r"(\d{4}-\d\d?-\d\d?) ?[/~〜–-] ?(\d{4}-\d\d?-\d\d?)")
_YEAR_SPAN = re.compile(r"([0-9]{4})(?: ?[-–~〜] ?([0-9]{4}))?")
_PAGE_RUN = re.compile(
    r" ?(?:[ivxlc]+|[全総]?([\d,]+)) ?(?:pp?\.?|pages|頁|ページ)? ?", re.IGNORECASE
)
_FLAGS = {"true": True, "1": True, "false": False, "0": False}
_YEAR = re.compile(r"(?:FY ?|西暦)?([0-9]{4}) ?(?:年度?)?", re.IGNORECASE)
_ERA_YEAR = re.compile(r"(令和|平成|昭和|[RHS])\.? ?(元|[0-9]{1,2}(?![0-9]))", re.IGNORECASE)
# The year before each era's first, and its last number. Plans made in 2018 ran to 平成40.
_ERAS = {"R": (2018, 99), "H": (1988, 40), "S": (1925, 64)}
_ERA_LETTERS = {"令和": "R", "平成": "H", "昭和": "S"}
_YEARS = range(1000, 2200)


@lru_cache(maxsize=1024)
def integer(text: str) -> int | None:
    """Parse at most 15 digits, which every JSON reader holds exactly. `900.000` is ambiguous.

    >>> integer("１４,８２０,０００"), integer("1.5"), integer("900.0"), integer("900.000")
    (14820000, None, 900, None)
    """
    text = token(text)
    return int(text.replace(",", "").partition(".")[0]) if _INTEGER.fullmatch(text) else None


def page_count(text: str) -> int | None:
    """Parse a library catalogue's page count: the main run counts, not the preface or index.

    >>> page_count("xi, 240p"), page_count("8, 1,024, 12頁"), page_count("2冊"), page_count("3-9")
    (240, 1024, None, None)
    """
    runs = [_PAGE_RUN.fullmatch(run) for run in re.split(r", |,(?!\d{3}(?!\d))|\+", token(text))]
    counts = [integer(run[1]) or 0 for run in runs if run and run[1]]
    return max(counts) if counts and all(runs) else integer(text)


@lru_cache(maxsize=1024)
def year(text: str) -> int | None:
    """
    >>> year("2023年度"), year("R3"), year("令和元年"), year("H77")
    (2023, 2021, 2019, None)
    """
    written = _YEAR.fullmatch(_without_era(token(text)))
    number = int(written[1]) if written else integer(text)
    return number if number is not None and number in _YEARS else None


def _without_era(text: str) -> str:
    if not (found := _ERA_YEAR.match(text)):
        return text
    before, last = _ERAS[_ERA_LETTERS.get(found[1], found[1].upper())]
    number = 1 if found[2] == "元" else int(found[2])
    return f"{before + number}{text[found.end() :]}" if 1 <= number <= last else text


@lru_cache(maxsize=64)
def flag(text: str) -> bool | None:
    return _FLAGS.get(token(text).lower())


@lru_cache(maxsize=4096)
def partial_date(text: str) -> str | None:
    """Return an ISO date that is as precise as the text: a year, a month or a day.

    >>> partial_date("2023/3/1"), partial_date("2023-03"), partial_date("2023-02-30")
    ('2023-03-01', '2023-03', None)
    """
    text = _without_era(token(text))
    found = re.fullmatch("([0-9]{4})([0-9]{2})([0-9]{2})", text) or _DATE.fullmatch(text)
    if not found or int(found[1]) not in _YEARS:
        return None
    try:
        whole = date(int(found[1]), int(found[2] or 1), int(found[3] or 1)).isoformat()
    except ValueError:
        return None
    return whole[: 10 if found[3] else 7 if found[2] else 4]


def date_range(text: str) -> tuple[str, str] | None:
    """
    >>> date_range("2022-06-08/2023-02-21")
    ('2022-06-08', '2023-02-21')
    """
    found = _DATE_RANGE.fullmatch(token(text))
    start, end = map(partial_date, found.groups()) if found else (None, None)
    return (start, end) if start and end else None


@lru_cache(maxsize=4096)
def timestamp(text: str) -> str | None:
    """Return a moment in UTC, written so that text order is time order.

    >>> timestamp("2026-01-16T09:19:41+09:00")
    '2026-01-16T00:19:41Z'
    """
    try:
        moment = datetime.fromisoformat(token(text))
    except ValueError:
        return None
    if moment.year not in _YEARS:
        return None
    in_utc = moment.astimezone(UTC) if moment.tzinfo else moment
    return in_utc.isoformat(timespec="seconds").removesuffix("+00:00") + "Z"


def years(text: str) -> list[int] | None:
    """Parse KAKEN's `participate` notation.

    >>> years("2000-2002,2005")
    [2000, 2001, 2002, 2005]
    """
    listed: set[int] = set()
    for part in token(text).split(","):
        span = _YEAR_SPAN.fullmatch(part.strip())
        first, last = (year(span[1]), year(span[2] or span[1])) if span else (None, None)
        if not first or not last or not 0 <= last - first <= 100:
            return None
        listed.update(range(first, last + 1))
    return sorted(listed)


def fiscal_year(iso_date: str) -> int:
    """Return the date's fiscal year. Fiscal year Y runs from 1 April Y to 31 March Y+1.

    >>> fiscal_year("2024-03-31"), fiscal_year("2024-04-01"), fiscal_year("2024")
    (2023, 2024, 2024)
    """
    is_before_april = len(iso_date) > 4 and iso_date[5:7] < "04"
    return int(iso_date[:4]) - 1 if is_before_april else int(iso_date[:4])
