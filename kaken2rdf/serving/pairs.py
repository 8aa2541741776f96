"""The two sides of a merge or a guess, field by field, with their differences marked."""

from __future__ import annotations

import re
from difflib import SequenceMatcher
from itertools import accumulate, product
from typing import NamedTuple
from urllib.parse import unquote

from markupsafe import Markup
from rapidfuzz.fuzz import ratio

from kaken2rdf.core.translation import N_, translate
from kaken2rdf.graph.things import Thing
from kaken2rdf.querying.evidence import Evidence, label_of
from kaken2rdf.rdf import iris
from kaken2rdf.serving.previews import marked

_TITLE, _KIND, _YEAR, _VENUE = N_("Title"), N_("Kind"), N_("Year"), N_("Published in")
_NAME, _AUTHORS, _NUMBER = N_("Name"), N_("Authors"), N_("Award number")
_VARIED = {_YEAR: ("k:year",), _VENUE: ("k:venue", "k:meetingName", "k:publisherName")}
_HAS_THE_IDENTIFIER = N_(
    "The registry gives this author the researcher's identifier, such as the ORCID iD. Is this "
    "author the researcher? Your answer changes nothing for the work's other authors."
)
_HAS_ANOTHER_ID = N_(
    "The author has the researcher's name, but another ORCID iD. Is it one person with two iDs?"
)
_PIECE = re.compile(r"[A-Za-z0-9]+|.", re.DOTALL)
_LONGEST = 600
Side = dict[str, str]


class Line(NamedTuple):
    label: str
    one: Markup
    other: Markup


class Pair(NamedTuple):
    lines: list[Line]
    reason: str


def pair_of(one: Thing, other: Thing, kind: str, evidence: Evidence, language: str) -> Pair:
    """Compare the two ends of a link. `kind` is the local name of its property."""
    explanation = evidence.worded(language)
    if kind == "probableAuthor":
        left = {_NAME: explanation} | _work(one, language)
        return Pair(_lines(left, {_NAME: other.name(language)}, language, marks=False), "")
    if kind == "doubtedResearcher":
        works = [*one.referrers("k:authorship"), *one.referrers("k:contribution")]
        return _author_and_researcher(one, works, other, _HAS_THE_IDENTIFIER, language)
    if kind == "doubtedOrcid":
        works = other.referrers("schema:author")
        pair = _author_and_researcher(other, works, one, _HAS_ANOTHER_ID, language)
        return pair._replace(lines=[Line(label, b, a) for label, a, b in pair.lines])
    if not one.has("a", "k:Output"):
        left = {_NAME: one.text("schema:name", "ja") or one.name(language)}
        name = other.name(language) if other.values("schema:name") else ""
        if kind == "mergedEntry":
            return Pair(_lines(left, {_NAME: name or explanation}, language, marks=True), "")
        right = {_NAME: name, N_("Identifier"): other.iri.rpartition("/")[2]}
        return Pair(_lines(left, right, language, marks=False), explanation)
    left, right = _work(one, language), _work(other, language)
    if kind == "mergedEntry" and (entries := _two_entries(one, other.iri)):
        left, right = (_entry(entry, language) for entry in entries)
    elif evidence.is_of_an_entry and kind == "mergedEntry":  # A dump of an earlier release.
        right = _reported(evidence, language)
        left = _before_the_merge(one, left, right)
    elif right[_TITLE]:
        # An output that was merged from several entries may be alike under any of their titles.
        titles = product(*map(_titles, (one, other)))
        left[_TITLE], right[_TITLE] = max(titles, key=lambda two: ratio(*two))
    if other.iri.startswith(iris.DOI):
        right["DOI"] = other.iri.removeprefix(iris.DOI)
    reason = evidence.reason(language) if evidence.is_of_an_entry else explanation
    return Pair(_lines(left, right, language, marks=True), reason)


def _author_and_researcher(
    author: Thing, works: list[Thing], researcher: Thing, question: str, language: str
) -> Pair:
    left, right = (
        {_NAME: ", ".join(who.values("schema:name")), "ORCID": ", ".join(who.values("k:orcid"))}
        for who in (author, researcher)
    )
    if works:
        left |= _work(works[0], language)
    return Pair(_lines(left, right, language, marks=False), translate(question, language))


def _work(thing: Thing, language: str) -> Side:
    """Return a work's fields. Texts are as reported, which is mostly in Japanese."""

    def first(*names: str) -> str:
        return next(filter(None, (thing.text(name, "ja") for name in names)), "")

    def joined(between: str, *names: str) -> str:
        return between.join(filter(None, map(thing.value, names)))

    return {
        _TITLE: first("schema:name"),
        _KIND: "".join(kind.name(language) for kind in thing.things("k:outputKind")),
        _YEAR: thing.value("k:year"),
        _VENUE: first(*_VARIED[_VENUE]),
        _AUTHORS: first("k:authorList", "k:authorNames"),
        N_("Volume and issue"): joined(" / ", "schema:volumeNumber", "schema:issueNumber"),
        N_("Pages"): joined("-", "schema:pageStart", "schema:pageEnd"),
        "DOI": thing.value("k:doi"),
        _NUMBER: _numbers(thing.things("schema:funding")),
    }


def _two_entries(output: Thing, merged_iri: str) -> tuple[Thing, Thing] | None:
    """Return the entry that stayed and the one that was merged, each as it was reported."""
    entries, merged = output.referrers("k:entryOf"), output.values("k:mergedEntry")
    stayed = [entry for entry in entries if entry.value("k:entryIri") not in merged]
    own = [entry for entry in entries if entry.value("k:entryIri") == merged_iri]
    # An entry that has a title in two languages stands twice.
    return max(
        product(stayed, own),
        key=lambda two: ratio(*(entry.value("k:entryTitle") for entry in two)),
        default=None,
    )


def _entry(entry: Thing, language: str) -> Side:
    iri = entry.value("k:entryIri")
    return {
        _TITLE: entry.value("k:entryTitle"),
        _KIND: label_of(f"output-{entry.value('k:entryKind')}", language),
        _YEAR: entry.value("k:entryYear"),
        _VENUE: entry.value("k:entryVenue"),
        _AUTHORS: entry.value("k:entryAuthors"),
        N_("Volume and issue"): entry.value("k:entryVolume"),
        N_("First page"): entry.value("k:entryPage"),
        "DOI": unquote(iri.removeprefix(iris.DOI)) if iri.startswith(iris.DOI) else "",
        _NUMBER: _numbers(entry.things("k:entryProject")),
    }


def _numbers(projects: list[Thing]) -> str:
    numbers = (one.value("k:presentNumber") or one.value("k:awardNumber") for one in projects)
    return ", ".join(filter(None, numbers))


def _titles(thing: Thing) -> list[str]:
    return [*thing.values("schema:name"), *thing.values("schema:alternateName")] or [""]


def _reported(evidence: Evidence, language: str) -> Side:
    return {
        _TITLE: evidence.get("k:evidenceTitle"),
        _KIND: label_of(f"output-{evidence.get('k:evidenceKind')}", language),
        _YEAR: evidence.get("k:evidenceYear"),
        _VENUE: evidence.get("k:evidenceVenue"),
    }


def _before_the_merge(thing: Thing, left: Side, right: Side) -> Side:
    """Restore the other entry's values in the fields where the merge took this entry's."""
    variants = [node for node in thing.referrers("k:subject") if node.has("a", "k:Variant")]
    replaced = {_TITLE: thing.values("schema:alternateName")}
    for label, names in _VARIED.items():
        nodes = (node for node in variants if any(node.has("k:property", name) for name in names))
        replaced[label] = [node.value("k:value") for node in nodes]
    if right[_TITLE] in thing.values("schema:name"):
        left = left | {_TITLE: right[_TITLE]}
    same = (label for label in replaced if left[label] == right[label])
    return left | {label: replaced[label][0] for label in same if replaced[label]}


def _lines(left: Side, right: Side, language: str, *, marks: bool) -> list[Line]:
    lines = []
    for label in {**left, **right}:
        one, other = (_short(side.get(label, "")) for side in (left, right))
        if one or other:
            is_compared = marks and one and other and label != _NUMBER
            spans = differences(one, other) if is_compared else ([], [])
            lines.append(Line(translate(label, language), *map(marked, (one, other), spans)))
    return lines


def _short(text: str) -> str:
    return text[:_LONGEST] + "…" if len(text) > _LONGEST else text


def differences(one: str, other: str) -> tuple[list[tuple[int, int]], list[tuple[int, int]]]:
    """Return the spans in which each text differs, by words, and in Japanese by characters.

    >>> differences("第48回 of Cats", "第49回 of Cats.")
    ([(1, 3)], [(1, 3), (12, 13)])
    """
    pieces = [_PIECE.findall(text) for text in (one, other)]
    left, right = ([0, *accumulate(map(len, each))] for each in pieces)
    steps = SequenceMatcher(None, pieces[0], pieces[1], autojunk=False).get_opcodes()
    changed = [step for step in steps if step[0] != "equal"]
    return (
        [(left[start], left[end]) for _, start, end, _, _ in changed if end > start],
        [(right[start], right[end]) for _, _, _, start, end in changed if end > start],
    )
