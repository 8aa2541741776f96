"""Plain text from the HTML, JATS and MathML that registries leave in their fields."""

from __future__ import annotations

import html
import re

from kaken2rdf.values.subscripts import with_plain_scripts
from kaken2rdf.values.text import clean

_INLINE = re.compile(
    "[ibua]|em|strong|su[bp]|inf|span|font|small|big|tt|scp?|italic|bold|underline|ovl|ruby|rb|etal"
)
_BLOCK = frozenset(["p", "br", "div", "li", "ul", "ol", "sec", "title"])
_ATTRIBUTES = r"""(?:\s+[\w:-]+\s*=\s*(?:"[^"<]*"|'[^'<]*'|[^\s<>"']+))*\s*"""
_TAG = re.compile(rf"<(/?)((?:[a-z]+:)?([a-z][\w-]*))({_ATTRIBUTES})(/?)>", re.IGNORECASE)
_ENTITY = re.compile(r"&(?:#\d{1,7}|#[xX][0-9a-fA-F]{1,6}|[A-Za-z]\w{1,30});")
_CDATA = re.compile(r"<!\[CDATA\[|\]\]>")
# Each says once more what stands beside it: a formula's source, or the reading of a kanji.
_REPEAT = re.compile(
    r"<((?:mml:)?annotation|rt|rp)\b[^<>]*>[^<]*</\1>"
    r"|(?<=math>)\s*<((?:jats:)?tex-math)\b[^<>]*>[^<]*</\2>"
    r"|<((?:jats:)?tex-math)\b[^<>]*>[^<]*</\3>\s*(?=<(?:mml:)?math)"
)
# White space from pretty-printing: inside a formula, or between a tag and its punctuation.
_MATH = r"(?:mml:)?m(?:[ino]|row|su[bp]|subsup|frac|text)\b"
_LAYOUT = re.compile(
    rf"(?<!\s)\s+(?=</(?:su[bp]|(?:mml:)?math)>)|(?<=>)\s+(?=</?{_MATH})|(?<=>) ?\n\s*(?=[-.,:;)])"
)
_EMPHASIS = re.compile(
    r"<((?:jats:|mml:)?(?:i|em|italic|emph|b|bold|strong|math|inline-formula))(?:\s[^<>]*)?>"
    r"(.{1,2000}?)</\1>",
    re.DOTALL,
)
_WORD_END = re.compile(r"(?:[a-z]{2}|[A-Za-z)][,;:.])$")
_WORD_START = re.compile(r"[A-Za-z][a-z]|\([a-zA-Z]{2}")
_SMALL_CAPITALS = re.compile(r"<scp>([A-Z][A-Z\d-]*)</scp>")
_WORD_BEFORE = re.compile(r"[A-Za-z]?[a-z]{2,}[,;:]?$|(?<![^ ])[aA]$|(?<=[A-Za-z)])[,;:]$")
_PREFIX = re.compile(r"(?i)micro|anti|circ|lnc|sno|mi|si|sh|pi|sg|mt|cp|ds|ss|nc|sc|sn|cf|ct|mac")
_AFTER_ABBREVIATION = re.compile(r"(?!ases?\b|ergic|ome|ylat)(?:[a-z]{3}|(?:in|of|on|to|by)\b)")
_AFTER_LETTER = re.compile(
    r"(?:package|software|library|function|language|program|cell|lymphocyte|protein|virus)"
)
"""Nothing but the word tells `R` `package` from `J` `apanese`."""


def without_markup(text: str) -> str:
    """
    >>> without_markup("CO<SUB>2</SUB> &amp; <i>E. coli</i> at p < 0.05, x<y, a<b>c")
    'CO2 & E. coli at p < 0.05, x<y, a<b>c'
    """
    text = decoded(text)
    if "<" in text:
        if "<![CDATA[" in text:
            text = _CDATA.sub("", text)
        text = with_plain_scripts(_LAYOUT.sub("", _REPEAT.sub("", text)))
        tags = _TAG.findall(text)
        opened = {name.lower() for slash, name, *_ in tags if not slash}
        closed = {name.lower() for slash, name, *_ in tags if slash}
        text = _TAG.sub(lambda tag: _tag_replacement(tag, opened & closed), text)
    return clean(text)


def decoded(text: str) -> str:
    """
    >>> decoded("&#181;TAS &mdash; R&D &notin a;")
    'µTAS — R&D &notin a;'
    """
    for _ in range(2):  # Some depositors escape twice.
        if "&" in text:
            text = _ENTITY.sub(_decode_entity, text)
    return text


def _decode_entity(entity: re.Match[str]) -> str:
    decoded = html.unescape(entity[0])
    return decoded if len(decoded) <= 2 else entity[0]  # Longer: only a prefix was an entity.


def _tag_replacement(tag: re.Match[str], paired: set[str]) -> str:
    """Replace a tag. One neither known nor closed stays: it is `a<b>c`, or a bracketed word."""
    slash, full, name, attributes, empty = (part.lower() for part in tag.groups())
    is_known = _INLINE.fullmatch(name) or name in _BLOCK or full.startswith(("jats:", "mml:"))
    if not (full in paired or empty or "=" in attributes or (is_known and len(tag[0]) > 3)):
        return tag[0]
    if name == "subtitle":
        return "" if slash else ": "
    return " " if name in _BLOCK else ""


def with_lost_spaces(text: str) -> str:
    """Restore the spaces around italics and formulae, which some of Crossref's publishers strip.

    >>> without_markup(with_lost_spaces("Growth of<i>E. coli</i>at the <i>n</i>th <i>p</i>H"))
    'Growth of E. coli at the nth pH'
    """
    text = decoded(text)
    if "<" not in text:
        return text
    return _SMALL_CAPITALS.sub(_spaced_capitals, _EMPHASIS.sub(_spaced, text))


def _spaced_capitals(found: re.Match[str]) -> str:
    """Add spaces around small capitals, which hold an abbreviation or a word's first letter."""
    word = _WORD_BEFORE.search(found.string, max(0, found.start() - 20), found.start())
    left = word is not None and not _PREFIX.fullmatch(word[0])
    rest = found.string[found.end() : found.end() + 20]
    right = (_AFTER_ABBREVIATION if len(found[1]) > 1 else _AFTER_LETTER).match(rest)
    return (" " if left else "") + found[0] + (" " if right else "")


def _spaced(found: re.Match[str]) -> str:
    before = found.string[max(0, found.start() - 2) : found.start()]
    inner = without_markup(found[2])
    if not inner:
        return found[0]
    # A space that survived on the left shows that none was stripped on the right.
    is_stripped = len(inner) > 2 or (before != "" and not before[-1].isspace())
    left = _WORD_END.search(before) is not None
    after = found.string[found.end() : found.end() + 3]
    is_code = left and len(inner) > 2 and after[:1].isupper() and after.isascii()
    right = is_code or (is_stripped and _WORD_START.match(after) is not None)
    return (" " if left else "") + found[0] + (" " if right else "")
