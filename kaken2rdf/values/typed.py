"""Turns what people type or paste into the graph's spelling, for parameters, options and search.

Each function returns None for text that is not of its kind.
"""

from __future__ import annotations

import re
from itertools import pairwise
from unicodedata import normalize
from urllib.parse import unquote

from kaken2rdf.values import dates, identifiers
from kaken2rdf.values.text import clean, has_japanese, token

_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—―−ー", "-"))
_RESEARCHMAP_PAGE = re.compile(r"researchmap\.jp/([^/?#\s]+)")
_RECORD_ID = re.compile(r"KAKENHI-[A-Z]+-[A-Z0-9-]+")
_OLD_PROJECT_PAGE = re.compile(r"KAKEN\.NII\.AC\.JP/(?:\w\w/)?(?:D/)?P/([A-Z0-9]+)")
_BEFORE_NUMBER = re.compile(r"(?:(?:JSPS|KAKENHI|GRANT|NUMBER|NO\.?|課題番号|JP|[#:-]) ?)*")
_NUMBER = re.compile(r"[A-Z]?\d[A-Z0-9-]*")
_RESEARCHER_PAGE = re.compile(r"\.nii\.ac\.jp/(?:(?:ja|en|d)/)?(?:nrid|r)/(\d+)", re.IGNORECASE)
_INSTITUTION_CODE = re.compile(r"(?:https?://\S+/institution/(?:[a-z]+/)?)?([0-9]+)/?")
# A few real DOIs repeat their prefix.
_DOI_START = re.compile(
    r"(?:(?:https?://)?(?:dx\.|www\.)?doi\.org/|doi ?: ?|(?<![\d.]))(?:10\.\d{4,9}[./%])+",
    re.IGNORECASE,
)
_FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}


def _code(text: str) -> str:
    return token(unquote(text)).translate(_DASHES).upper()


def record_id(text: str) -> str | None:
    """
    >>> record_id("https://kaken.nii.ac.jp/ja/grant/KAKENHI-PROJECT-99K00001/")
    'KAKENHI-PROJECT-99K00001'
    """
    return next(iter(record_ids(text)), None)


def widths(text: str) -> list[str]:
    """Return the text in half width, as typed, and in full width. KAKEN's texts have each.

    >>> widths("iPS細胞")
    ['iPS細胞', 'ｉＰＳ細胞']
    """
    narrow = token(text) or normalize("NFKC", text.strip())  # Here なし is a word like any other.
    return list(dict.fromkeys([narrow, text.strip(), narrow.translate(_FULL_WIDTH)]))


def permalink(text: str) -> str | None:
    """
    >>> permalink("https://researchmap.jp/example_h/misc?lang=en"), permalink("R000012345")
    ('example_h', None)
    """
    address = _RESEARCHMAP_PAGE.search(token(text))
    value = identifiers.researchmap_id(address[1] if address else text)
    return value if value and identifiers.is_researchmap_permalink(value) else None


def record_ids(text: str) -> list[str]:
    return _RECORD_ID.findall(_code(text))


def award_number(text: str) -> str | None:
    """
    >>> award_number("ｊｐ　９９Ｋ００００１"), award_number("KAKENHI-PROJECT-99K00001")
    ('99K00001', '99K00001')
    """
    if full_id := record_id(text):
        return full_id.split("-", 2)[2]
    code = _code(text)
    if page := _OLD_PROJECT_PAGE.search(code):
        return page[1]
    number = _BEFORE_NUMBER.sub("", code, count=1)
    return number if _NUMBER.fullmatch(number) else None


def project(text: str) -> str | None:
    """Return a record id if the text has one, else an award number."""
    return record_id(text) or award_number(text)


def researcher(text: str) -> str | None:
    """
    >>> researcher("https://nrid.nii.ac.jp/ja/nrid/1000090000001/"), researcher("1000090000001")
    ('90000001', '90000001')
    """
    page = _RESEARCHER_PAGE.search(token(text))
    return identifiers.erad_number(page[1] if page else text)


def person_id(text: str) -> str | None:
    """Return an e-Rad number, an ORCID iD or a researchmap permalink.

    >>> person_id("orcid.org/0000-0002-1825-0097"), person_id("researchmap.jp/Ex_h?lang=en")
    ('0000-0002-1825-0097', 'Ex_h')
    """
    if page := _RESEARCHMAP_PAGE.search(token(text)):
        return page[1]
    padded = token(text).zfill(8) if len(token(text)) > 4 else ""  # Spreadsheets drop zeros.
    return researcher(padded) or identifiers.orcid(text) or identifiers.researchmap_id(text)


def ror_address(text: str) -> str | None:
    """
    >>> ror_address("ROR.org/0ZZZZZZ01")
    'https://ror.org/0zzzzzz01'
    """
    ror_id = identifiers.ror_id(text)
    return ror_id and f"https://ror.org/{ror_id}"


def institution_code(text: str) -> str | None:
    """Return an NII or a MEXT code."""
    found = _INSTITUTION_CODE.fullmatch(token(text))
    return found[1] if found else None


def institution(text: str) -> list[str]:
    """Return an id, or a name in each width: the graph keeps a name as its source wrote it.

    >>> institution("１２６０１"), institution("ABC大学")
    (['12601'], ['ABC大学', 'ＡＢＣ大学'])
    """
    if codes := [code for code in (ror_address(text), institution_code(text)) if code]:
        return codes
    narrow = token(text)
    wide = [narrow.translate(_FULL_WIDTH).replace(" ", "\u3000")] if has_japanese(narrow) else []
    return list(dict.fromkeys([clean(text), narrow, *wide]))


def doi(text: str) -> str | None:
    return identifiers.doi(text)


def split_dois(text: str) -> list[str]:
    """Cut text before each DOI but the first.

    >>> split_dois("10.5555/a1, doi:10.5555/a2 https://doi.org/10.5555/a3")
    ['10.5555/a1,', 'doi:10.5555/a2', 'https://doi.org/10.5555/a3']
    """
    text = token(text)
    cuts = [0, *[found.start() for found in _DOI_START.finditer(text)][1:], len(text)]
    return [text[start:end].strip("| ") for start, end in pairwise(cuts)]


def year(text: str) -> int | None:
    """
    >>> year("令和３年度"), year("H30"), year("FY2021")
    (2021, 2018, 2021)
    """
    return dates.year(text)


def identifier(word: str) -> str | None:
    """Return the word as an identifier of whichever kind it is.

    >>> identifier("jp99k00001"), identifier("doi:10.5555/A1"), identifier("アマモ場")
    ('99K00001', '10.5555/a1', None)
    """
    if page := _RESEARCHMAP_PAGE.search(token(word)):
        return page[1]
    kinds = (doi, researcher, identifiers.orcid, identifiers.ror_id, project)
    return next(filter(None, (kind(word) for kind in kinds)), None)
