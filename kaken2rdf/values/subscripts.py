"""Prepares subscripts and superscripts for plain text, so that they still read as they should."""

from __future__ import annotations

import re

_ELEMENT = "[A-Z][a-z]?"
_OPEN_SUB, _OPEN_SUP = "<(?:jats:)?(?i:sub|inf)>", "<(?:jats:)?(?i:sup)>"
_CLOSE = "</(?:jats:)?(?i:su[bp]|inf)>"
_INDENT = r" ?\r?\n\s*"
# White space that a depositor's pretty-printer put around a script.
# The mass number of an isotope belongs to the element after it.
_ISOTOPE = re.compile(
    rf"(?<!\bsp)(?<!\b[cmk]m)(?<=[a-z,:;]{{2}})\s+({_OPEN_SUP}\d+m?{_CLOSE})\s*(?={_ELEMENT}\b)"
)
_SPACE_BEFORE = re.compile(
    rf"(?<=\S)\s+(?={_OPEN_SUB}|{_OPEN_SUP}[^<]{{1,40}}{_CLOSE}(?!\w))|(?<=<su[bp]>)\s+"
)
_SPACE_IN_A_FORMULA = re.compile(
    rf"({_CLOSE}){_INDENT}(?=(?:{_ELEMENT}){{1,6}}{_OPEN_SUB}|(?:OH?|Se?|Te|Cl|Br)\b)"
)
_MATHML = re.compile(
    r"<((?:mml:)?msu([bp]))\b[^<>]*>((?:<(?:mml:)?mrow>)?<(?:mml:)?mn\b[^<>]*>[^<]*</(?:mml:)?mn>"
    r"(?:</(?:mml:)?mrow>)?)(.{1,400}?)</\1>",
    re.DOTALL,
)
_AFTER_A_NUMBER = re.compile(
    r"(\d(?:</[\w:]+>)*)<((?:jats:)?(su[bp]|inf))>(.{1,400}?)</\2>", re.IGNORECASE | re.DOTALL
)
_TAG = re.compile("<[^<>]*>")
_DASHES = "-−–‐"
_SMALL = {
    "sup": dict(zip(f"0123456789+()n{_DASHES}", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁽⁾ⁿ⁻⁻⁻⁻", strict=True)),
    "sub": dict(zip(f"0123456789+()n{_DASHES}", "₀₁₂₃₄₅₆₇₈₉₊₍₎ₙ₋₋₋₋", strict=True)),
}


def with_plain_scripts(text: str) -> str:
    """Join scripts to their base. After a number use Unicode's, lest 10⁵ read as 105.

    >>> with_plain_scripts("CO <sub>2</sub> at 10<sup>-5</sup> Pa, 2<sup>1.5</sup>")
    'CO<sub>2</sub> at 10⁻⁵ Pa, 2^1.5'
    """
    lowered = text.lower()
    if not any(tag in lowered for tag in ("sub>", "sup>", "inf>")):
        return text
    text = _MATHML.sub(r"\3<su\2>\4</su\2>", text)
    text = _SPACE_BEFORE.sub("", _ISOTOPE.sub(r" \1", text))
    text = _SPACE_IN_A_FORMULA.sub(r"\1", text)
    return _AFTER_A_NUMBER.sub(_after_a_number, text)


def _after_a_number(found: re.Match[str]) -> str:
    script = _TAG.sub("", found[4]).strip()
    if not re.search(r"\d|^[a-z]$", script):  # 1st and CD4+ are clear as they are.
        return found[0]
    small, mark = (_SMALL["sup"], "^") if found[3].lower() == "sup" else (_SMALL["sub"], "_")
    if all(character in small for character in script):
        return found[1] + "".join(small[character] for character in script)
    return found[1] + mark + script
