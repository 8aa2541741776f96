"""Finds KAKENHI award numbers in the free text of funding statements."""

from __future__ import annotations

import re
from bisect import bisect_left
from functools import lru_cache
from itertools import pairwise

from kaken2rdf.values.text import token

# Only letters that KAKENHI uses: 97L00501 has the same shape and is another JSPS programme.
_LETTERED = r"\d\d[HKJF]\d{5}|\d\d(?:KK|KT|KJ|KF|HP|HT|GS|NP|CE)\d{4}|\d{3}S\d{4}"
_SPLIT = r"\d\dK [KTJF]\d{4}|\d\d[HKJF] \d{5}|\d\d [HKJF]\d{5}|\d\dK[KTJF] \d{4}"
"""Broken by a space, as text taken from a PDF is. Only the prefix JP makes that safe."""
AWARD_NUMBER = re.compile(rf"{_LETTERED}|\d{{8}}", re.ASCII)
# `\b` would fail where Japanese touches the number, as in JP19K11972の.
_IN_TEXT = re.compile(
    rf"(?:(?<![A-Z0-9])|(?<=KAKENHI)|(?<=\bNO)|(?<=JSPS))"
    rf"(JP[ -]?)?({_LETTERED}|\d{{8}}|(?<=JP){_SPLIT})(?![A-Z0-9])",
    re.ASCII,
)
_GLUED = re.compile(rf"({_LETTERED})(?:AND)?(?=(?:JP)?(?:{_LETTERED}))", re.ASCII)
_LOOSE = re.compile(
    r"(?<![A-Z0-9-])((?:JP ?)?\d\d)[ -]?([HKJF](?=[ -]?\d{5})|K[KTJF](?=[ -]?\d{4}))[ -]?(\d{4,5})"
    r"(?![A-Z0-9])",
    re.ASCII,
)
"""A number with a hyphen or spaces beside its letters. Only KAKENHI's funder makes that safe."""
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u2060]")
_INSIDE_LONGER_CODE = re.compile(r"\d[-/.]$")
_CONTINUES = re.compile(r"[-/.]\d{1,4}(?![A-Z0-9])")

_AREA_BEFORE = re.compile(r"(?:AREAS?|領域)\D{0,20}\d{3,4}-$")
_CLAUSE_END = re.compile(r".*(?:[,;、/]| AND | & |及び|および)", re.DOTALL)
# What may stand between a comma and a further KAKENHI number. Anything else names another funder.
_KAKENHI_WORDS = re.compile(
    r"\([^()]*\)|\b(?:[A-Z]|THE|FOR|ON|OF|BY|IN|TO|AID|ALSO|PART(?:LY|IALLY)?|NOS?|NUMBERS?|ID"
    r"|GRANTS?|AWARDS?|PROJECTS?|PROGRAM|SCIENTIFIC|RESEARCH|YOUNG|SCIENTISTS?|CHALLENGING"
    r"|EXPLORATORY|INNOVATIVE|PRIORITY|AREAS?|FELLOWS?|KIBAN|WAKATE|HOUGA|JP)\b"
)
_NAME = re.compile("[A-Z]{3}|基金|助成金|奨励金")

_LONGEST_QUOTE, _CONTEXT = 2000, 150
_ATTRIBUTED = re.compile(r" ?\( ?| (?:FROM|BY) (?:THE )?(?:[A-Z]+ ){0,2}")

_KAKENHI_FUNDER_IDS = {"501100001691", "501100000646", "501100001700", "00hhkn466", "048rj2z13"}
_BY_NAME = re.compile(
    r"KAKEN|(?<!厚労)(?<!厚生)(?<!労働)(?:科研費|科学研究費)"
    r"|GRANTS?[- ]IN[- ]AIDS? FOR (?:SCIENTIFIC|YOUNG|CHALLENGING|EARLY|SPECIALLY|TRANSFORMATIVE)"
)
# Not as the start of a longer word, such as 若手研究者, 基盤研究所 or 挑戦的研究プログラム.
_CATEGORY = (
    r"(?:基盤研究|若手研究|挑戦的(?:萌芽)?(?:研究)?+)(?!者|員|所|機構|センター|プログラム|事業|助成|奨励|支援)"
    r"|新学術領域|学術変革領域|特別研究員奨励費"
)
_KAKENHI = re.compile(f"{_BY_NAME.pattern}|{_CATEGORY}")
_MINISTRY_OR_JSPS = re.compile(
    r"(?<![A-Z])(?:JSPS|MEXT)(?![A-Z])|学術振興会|学振|文部科学省|文科省|文部省|MONBU"
    r"|JAPAN(?:ESE)? SOCIETY (?:FOR|OF) (?:THE )?PROMOTION (?:OF|FOR) SCIENC"
    r"|MINISTRY OF EDUCATION(?=[^;]{0,60}CULTURE)(?=[^;]{0,60}SPORTS)"
    r"(?=[^;]{0,60}(?:SCIENCE|TECHNOLOGY))(?![^;]{0,80}(?:MONGOLIA|SPAIN))"
)
_OTHER_FUNDER = re.compile(
    r"(?<![A-Z])(?:JST|AMED|NEDO|CREST|PRESTO|ERATO|ALCA|A-STEP|ACT-[CIX]|FOREST|MOONSHOT|SIP"
    r"|MHLW|NSFC?|NIH|DFG|NRF)(?![A-Z])"
    r"|SCIENCE AND TECHNOLOGY AGENCY|MEDICAL RESEARCH AND DEVELOPMENT|MINISTRY OF HEALTH"
    r"|FOUNDATION|COUNCIL|AGENCY|WELLCOME|CHINA"
    r"|科学技術振興機構|医療研究開発機構|厚生労働|厚労|厚生省|さきがけ|財団"
)


def award_numbers(text: str, funder_name: str = "", funder_ids: tuple[str, ...] = ()) -> list[str]:
    """Return the KAKENHI numbers in `text`, without `JP`. Eight bare digits need a context.

    >>> award_numbers("JP19K11972の助成, 26330145")
    ['19K11972']
    >>> award_numbers("26330145; CREST 13414779", "JSPS")
    ['26330145']
    """
    return list(award_places(text, funder_name, funder_ids))


def award_places(text: str, funder_name: str, funder_ids: tuple[str, ...]) -> dict[str, int]:
    """Return each KAKENHI number in `text`, with the offset at which it first appears."""
    by_funder = _funder_context(funder_name, funder_ids)
    text = _GLUED.sub(r"\1 ", _INVISIBLE.sub("", token(text).upper()))
    if by_funder:
        text = _LOOSE.sub(r"\1\2\3", text)
    matches = list(_IN_TEXT.finditer(text))
    cues = _cues(text) if matches else []
    only_kakenhi_cues = bool(cues) and all(is_kakenhi for _, is_kakenhi in cues)
    places: dict[str, int] = {}
    for earlier, match in pairwise([None, *matches]):
        assert match is not None
        prefix, number = match[1], match[2].replace(" ", "")
        if number.isdigit():
            if _is_part_of_a_code(text, match):
                continue
            if earlier and not prefix and _names_another(text[earlier.end() : match.start()]):
                continue
            context = _nearest_cue(text, cues, match, is_last=match is matches[-1])
            if context is None:
                context = by_funder
            if context is None:
                # `JP` is KAKENHI's own prefix, and a cue after the number counts as a last resort.
                context = bool(prefix) or only_kakenhi_cues
            if not context:
                continue
        places.setdefault(number, match.start())
    return places


def excerpt(text: str, place: int) -> str:
    """Quote the text around `place` as evidence. Thousands of numbers cannot each quote it all."""
    if len(text) <= _LONGEST_QUOTE:
        return text
    start, end = max(0, place - _CONTEXT), place + _CONTEXT
    whole = token(text)
    before = "…" if start > 0 else ""
    after = "…" if end < len(whole) else ""
    return before + whole[start:end].strip() + after


def is_kakenhi_funder(name: str, ids: tuple[str, ...]) -> bool:
    """Whether a funder is JSPS or MEXT, or is named as KAKENHI itself."""
    return bool(_funder_context(name, ids))


def is_kakenhi_programme(funder: str, programme: str) -> bool:
    """Whether it is KAKENHI. JSPS and MEXT have other programmes, and others have grants-in-aid.

    >>> is_kakenhi_programme("JSPS", ""), is_kakenhi_programme("日本学術振興会", "二国間交流事業")
    (True, False)
    >>> is_kakenhi_programme("例示大学", "若手研究"), is_kakenhi_programme("例示大学", "科研費")
    (False, True)
    """
    gives_kakenhi = _funder_context(funder, ())
    if gives_kakenhi is False:
        return False
    # A university may call its own grants as KAKENHI calls its categories.
    names = _KAKENHI if gives_kakenhi or not funder else _BY_NAME
    is_named = names.search(token(f"{funder} {programme}").upper()) is not None
    return is_named or (not programme and bool(gives_kakenhi))


def _is_part_of_a_code(text: str, number: re.Match[str]) -> bool:
    start, end = number.span()
    before = text[max(0, start - 9) : start]
    follows_an_area = _AREA_BEFORE.search(text, max(0, start - _CONTEXT), start)
    follows_a_number = follows_an_area or AWARD_NUMBER.fullmatch(before[:-1])
    follows_a_code = _INSIDE_LONGER_CODE.search(before) and not follows_a_number
    return bool(follows_a_code or _CONTINUES.match(text, end))


def _names_another(between: str) -> bool:
    """Whether the words since the last number end in a name that is not KAKENHI's."""
    clause = _CLAUSE_END.sub("", between[-_CONTEXT:], count=1)
    is_kakenhi = _KAKENHI.search(between) or _MINISTRY_OR_JSPS.search(between)
    return not is_kakenhi and _NAME.search(_KAKENHI_WORDS.sub("", clause)) is not None


def _cues(text: str) -> list[tuple[int, bool]]:
    """Return each offset at which the text names a funder, and whether that one gives KAKENHI."""
    patterns = ((_KAKENHI, True), (_MINISTRY_OR_JSPS, True), (_OTHER_FUNDER, False))
    cues = ((cue.start(), kakenhi) for rule, kakenhi in patterns for cue in rule.finditer(text))
    return sorted(cues)


def _nearest_cue(
    text: str, cues: list[tuple[int, bool]], number: re.Match[str], *, is_last: bool
) -> bool | None:
    """Whether the funder after the number (bracketed, or "from"), else before, gives KAKENHI."""
    end = number.end()
    following = cues[bisect_left(cues, (end,)) : bisect_left(cues, (end + _CONTEXT,))]
    for start, is_kakenhi in following:
        if _ATTRIBUTED.fullmatch(text, end, start):
            return is_kakenhi
    if earlier := bisect_left(cues, (number.start(),)):
        return cues[earlier - 1][1]
    # A funder between two numbers belongs to the second.
    adjoining = [is_kakenhi for start, is_kakenhi in following if text[end:start] == " "]
    return adjoining[0] if adjoining and is_last else None


@lru_cache(maxsize=256)
def _funder_context(written: str, ids: tuple[str, ...]) -> bool | None:
    """Whether a funder gives KAKENHI, or None if neither its name nor its ids tell."""
    name = token(written).upper()
    if _KAKENHI.search(name):
        return True
    if _KAKENHI_FUNDER_IDS.intersection(ids):
        return not (_OTHER_FUNDER.search(name) and not _MINISTRY_OR_JSPS.search(name))
    if any(given.isdigit() for given in ids) or _OTHER_FUNDER.search(name):
        return False
    return True if _MINISTRY_OR_JSPS.search(name) else None
