"""Identifiers in one spelling each. Every function is idempotent and returns None for junk."""

from __future__ import annotations

import re
from functools import lru_cache
from urllib.parse import quote, unquote, urlsplit

from kaken2rdf.values.text import token

_DOI = re.compile(r"(?<![\d.])10\.\d{4,9}(?:\.\d+)*/\S+")
_AFTER_DOI = re.compile(r"[、。「」【】ぁ-ヿ一-鿿].*|[,;](?=(?:https?:|doi:|10\.\d{4,9}/)).*")
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u2060]")
_LONG_VOWEL_AS_DASH = re.compile("(?<=[A-Za-z0-9])ー")
_REMARK = re.compile(
    r"\.\s*(?:Epub|eCollection)\s.*|[(\[](?:in ?press|accepted|submitted).*|\?\w+=.*", re.IGNORECASE
)
_PAGE_ENDING = re.compile(
    r"(?:/(?:full|fulltext|abstract|summary|meta|html|e?pdf|epub|references|figures(?:/\d+)?|suppinfo)"
    r"|\.(?:pdf|html?|full(?:-text)?|abstract|short|long)|\+html"
    r"|#\w[^/]*|;jsessionid=.*|\.(?:epub|ecollection)\d{4}\w*)+$"
)
_BIORXIV_VERSION = re.compile(r"^(10\.(?:1101|64898)/(?:\d{4}\.\d\d\.\d\d\.)?\d{6,8})v\d+$")
_GOES_ON = re.compile(r"(?!10\.\d{4,9}/)(?:[-./_]?\s*\d|[-./_]\w)")
_LATEX_NAMES = {"textunderscore": "_", "textless": "<", "textgreater": ">", "textendash": "-"}
_LATEX = re.compile(
    rf"(?:(\{{)|\$)?\\+([_%&#]|{'|'.join(_LATEX_NAMES)})(?:\{{\}}|(?<=[a-z]) )?(?(1)\}}|\$?)"
    r"|\$([<>])\$"
)
_BRACKETS = {")": "(", "]": "[", ">": "<", "}": "{"}
_ORCID = re.compile(r"(?:(?:https?://)?(?:www\.)?orcid\.org/)?((?:\d{4}[- ]?){3}\d{3}[\dx])/?")
_RESEARCHMAP = re.compile(r"(?:https?://researchmap\.jp/)?([\w.~-]+)/?", re.ASCII)
_FILLER = re.compile(r"[0._~-]+|none|null|n\.?a\.?|nashi|unknown", re.IGNORECASE)
_ROR = re.compile(r"(?:(?:https?://)?ror\.org/)?(0[a-z0-9]{6}\d\d)/?")
_HOST = re.compile(r"[A-Za-z0-9_.-]+(?::\d{1,5})?")
_STRAY_PERCENT = re.compile("%(?![0-9A-Fa-f]{2})")
_DOT_SEGMENT = re.compile(r"(?<![^/])\.\.?(?![^/])")
_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—―−", "-"))


@lru_cache(maxsize=1024)
def doi(text: str) -> str | None:
    """Return the bare, lower-case DOI, however it was typed.

    >>> doi("https://doi.org/10.1002/PON.3293."), doi("ｄｏｉ：１０．１０００／a(1)")
    ('10.1002/pon.3293', '10.1000/a(1)')
    """
    if "%" in text and "doi.org/" in text.lower():
        text = unquote(text)
    text = token(text)
    if "\\" in text or "$" in text:
        text = _LATEX.sub(_unescape_latex, text)
    if not text.isascii():
        text = _LONG_VOWEL_AS_DASH.sub("-", _INVISIBLE.sub("", text)).translate(_DASHES)
    if not (found := _DOI.search(text)):
        return None
    typed, _, rest = _REMARK.sub("", text[found.start() :]).partition(" ")
    if rest and _is_broken(typed, rest):
        return None
    value = _AFTER_DOI.sub("", typed.lower())
    while value[-1] in ".,;:/\"'(” " or (
        value[-1] in _BRACKETS and value.count(value[-1]) > value.count(_BRACKETS[value[-1]])
    ):
        value = value[:-1]
    return value if "/" in value else None


def _unescape_latex(escape: re.Match[str]) -> str:
    sign = escape[2] or escape[3]
    return _LATEX_NAMES.get(sign, sign)


def without_page_ending(value: str) -> str:
    """Strip what the address of its page adds to a DOI. A few real DOIs end so, too.

    >>> without_page_ending("10.5555/a1/full#sec1"), without_page_ending("10.1101/123456v2.full")
    ('10.5555/a1', '10.1101/123456')
    """
    prefix, _, suffix = value.partition("/")
    suffix = _PAGE_ENDING.sub("", suffix) or suffix
    return _BIORXIV_VERSION.sub(r"\1", f"{prefix}/{suffix}")


def _is_broken(typed: str, rest: str) -> bool:
    """Whether a space broke the DOI, which must not be cut to a stub that many papers share."""
    if typed[-1] not in ",;" and _GOES_ON.match(rest):
        return True
    if typed[-1] in "./-_" and rest[0].isalnum() and " " not in rest:
        return True
    return rest[0].isascii() and rest[0].isalnum() and not re.search(r"\d", typed[8:])


@lru_cache(maxsize=1024)
def erad_number(text: str) -> str | None:
    """Return an e-Rad researcher number: eight digits, not all zero or nine (those are fillers).

    >>> erad_number("６０７４６４８６"), erad_number("1000060746486"), erad_number("2033+220")
    ('60746486', '60746486', None)
    """
    found = re.fullmatch("(?:10000)?([0-9]{8})", token(text))
    return found[1] if found and found[1] not in ("00000000", "99999999") else None


def orcid(text: str) -> str | None:
    """Return the bare ORCID iD, if its check digit is correct.

    >>> orcid("http://orcid.org/0000-0002-1825-0097"), orcid("0000-0002-1825-0098")
    ('0000-0002-1825-0097', None)
    """
    found = _ORCID.fullmatch(token(text).translate(_DASHES).lower())
    if not found or not found[1].isascii():
        return None
    from stdnum.iso7064 import mod_11_2

    digits = re.sub("[- ]", "", found[1]).upper()
    if not mod_11_2.is_valid(digits):
        return None
    return "-".join(digits[start : start + 4] for start in range(0, 16, 4))


def researchmap_id(text: str) -> str | None:
    """Return a researchmap permalink or member id.

    >>> researchmap_id("https://researchmap.jp/example_h/")
    'example_h'
    """
    found = _RESEARCHMAP.fullmatch(token(text))
    return found[1] if found and not _FILLER.fullmatch(found[1]) else None


def is_researchmap_permalink(value: str) -> bool:
    """Whether it is no member id (a letter and digits, or ten digits), which no address has."""
    return re.fullmatch(r"[A-Za-z]\d{6,}|\d{10}", value) is None


def jglobal_id(text: str) -> str | None:
    """
    >>> jglobal_id("https://jglobal.jst.go.jp/detail?JGLOBAL_ID=200901012345678901")
    '200901012345678901'
    """
    found = re.fullmatch(r"(?:https?://jglobal\.jst\.go\.jp/\S*[=/])?([0-9]{18})", token(text))
    return found[1] if found else None


@lru_cache(maxsize=4096)
def issn(text: str) -> str | None:
    """
    >>> issn("13407686"), issn("1340-7687")
    ('1340-7686', None)
    """
    from stdnum import issn as standard

    text = token(text).upper().removeprefix("ISSN").strip(": ")
    return standard.format(text) if text.strip("0-") and standard.is_valid(text) else None


def isbn(text: str) -> str | None:
    """
    >>> isbn("978-4-00-000000-0"), isbn("978-4-00-000000-1")
    ('9784000000000', None)
    """
    from stdnum import isbn as standard

    text = token(text).upper().removeprefix("ISBN").strip(": ")
    return standard.compact(text) if standard.is_valid(text) else None


def ror_id(text: str) -> str | None:
    found = _ROR.fullmatch(token(text).lower())
    return found[1] if found else None


def funder_id(text: str) -> str | None:
    """Return the number of a Crossref Funder ID.

    >>> funder_id("http://dx.doi.org/10.13039/501100001691")
    '501100001691'
    """
    found = re.fullmatch(r"(?:.*10\.13039/)?([0-9]{9,12})", token(text))
    return found[1] if found else None


def web_address(text: str) -> str | None:
    """Return an http(s) address, escaped so that strict RDF parsers take it.

    >>> web_address("https://example.org/a b?q=1%"), web_address("javascript:alert(1)")
    ('https://example.org/a%20b?q=1%25', None)
    """
    try:
        parts = urlsplit(text if text.startswith("http") else token(text))
    except ValueError:
        return None
    if parts.scheme not in ("http", "https") or not _HOST.fullmatch(parts.netloc):
        return None
    path, query, fragment = (
        quote(_STRAY_PERCENT.sub("%25", part), safe="%/:@!$&'()*+,;=?") for part in parts[2:]
    )
    address = f"{parts.scheme}://{parts.netloc}{without_dot_segments(path)}"
    return address + (f"?{query}" if query else "") + (f"#{fragment}" if fragment else "")


def without_dot_segments(path: str) -> str:
    """Escape `.` and `..`, which some parsers resolve and others keep."""
    return _DOT_SEGMENT.sub(lambda dots: "%2E" * len(dots[0]), path)
