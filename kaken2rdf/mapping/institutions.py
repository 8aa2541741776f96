"""Institutions as sources mention them. Without an NII code, linking decides the node."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import lru_cache

from kaken2rdf.mapping.context import Context, Node, Rank
from kaken2rdf.mapping.evidence import CodedInstitution, InstitutionMention, InstitutionName, Texts
from kaken2rdf.rdf import iris
from kaken2rdf.rdf.terms import literal
from kaken2rdf.values.text import checked_language, token

PLACEHOLDER_START = "<?"
"""Starts the stand-in for an IRI that linking will decide. No real one starts so."""
CODE_PROPERTIES = {
    "nii": "k:niiCode",
    "mext": "k:mextCode",
    "jsps": "k:jspsCode",
    "erad": "k:eradCode",
    "jst": "k:jstCode",
    "jglobal": "k:jglobalCode",
    "rmap": "k:researchmapCode",
}
Labels = Iterable[tuple[str, str]]
_Pairs = tuple[tuple[str, str], ...]


def institution(
    context: Context,
    rank: int,
    names: Labels,
    codes: Mapping[str, str],
    year: int | None = None,
    kind: str | None = None,
) -> Node | None:
    """Make an institution. `codes` has CODE_PROPERTIES' keys; `year` resolves a reused code."""
    named = tuple((text, checked_language(text, tag) or "en") for text, tag in names if text)
    coded = tuple(sorted((key, code) for key, raw in codes.items() if (code := token(raw))))
    if not named and not coded:
        return None
    nii = dict(coded).get("nii")
    if nii:
        iri = context.mint("institution", nii)
        context.note(CodedInstitution(iri, *_evidence_fields(named, coded), int(rank)))
        japanese = next((text for text, language in named if language == "ja"), "")
        for text, language in named:
            beside = "" if language == "ja" else japanese
            context.note(InstitutionName(iri, text, beside, rank < Rank.GRANT))
    else:
        mention = _mention(named, coded, year)
        iri = mention.placeholder
        context.note(mention)
    node = context.thing(iri, rank, "k:Institution", "schema:Organization")
    for text, language in named:
        node.add("schema:name", literal(text, language))
    for system, code in coded:
        node.add(CODE_PROPERTIES[system], literal(code))
    node.code("k:institutionType", "sector", kind)
    return node


@lru_cache(maxsize=8192)
def _evidence_fields(names: _Pairs, codes: _Pairs) -> tuple[Texts, Texts, Texts]:
    japanese_first = Texts(text for text, _ in sorted(names, key=lambda name: name[1] != "ja"))
    return japanese_first, Texts(system for system, _ in codes), Texts(code for _, code in codes)


@lru_cache(maxsize=8192)
def _mention(names: _Pairs, codes: _Pairs, year: int | None) -> InstitutionMention:
    fields = (*_evidence_fields(names, codes), year)
    return InstitutionMention(f"{PLACEHOLDER_START}{iris.digest(*map(str, fields))}>", *fields)


def affiliate(
    affiliation: Node,
    names: Labels,
    codes: Mapping[str, str],
    year: int | None,
    kind: str | None = None,
) -> str | None:
    """Keep the institution's name as written, and link the institution itself."""
    names = [name for name in names if name[0]]
    for text, language in names:
        affiliation.checked_text("k:institutionName", text, language)
    # English affiliations often run on: "Osaka University, Graduate School of ..., Professor".
    plain = [(text, tag) for text, tag in names if tag != "en" or "," not in text] or names
    node = institution(affiliation.context, Rank.MENTION, plain, codes, year, kind)
    if node:
        affiliation.link("k:affiliatedWith", node.iri)
    return node.iri if node else None
