"""Institutions as sources mention them. Without an NII code, linking decides the node."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from functools import lru_cache

from kaken2rdf.mapping.context import Context, Node, Rank
from kaken2rdf.rdf import iris
from kaken2rdf.rdf.terms import literal
from kaken2rdf.values.text import checked_language, token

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
    """`codes` is keyed as CODE_PROPERTIES is. `year` tells the holders of a reused code apart."""
    named = tuple((text, checked_language(text, tag) or "en") for text, tag in names if text)
    coded = tuple(sorted((key, code) for key, raw in codes.items() if (code := token(raw))))
    if not named and not coded:
        return None
    nii = dict(coded).get("nii")
    evidence = _evidence(named, coded, None if nii else year)
    iri = context.mint("institution", nii) if nii else f"<?{iris.digest(evidence)}>"
    context.hint("institution" if nii else "mention", iri, evidence, f"{rank:d}")
    node = context.thing(iri, rank, "k:Institution", "schema:Organization")
    for text, language in named:
        node.add("schema:name", literal(text, language))
    for system, code in coded:
        node.add(CODE_PROPERTIES[system], literal(code))
    node.code("k:institutionType", "sector", kind)
    return node


@lru_cache(maxsize=8192)
def _evidence(names: _Pairs, codes: _Pairs, year: int | None) -> str:
    japanese_first = sorted(names, key=lambda name: name[1] != "ja")
    said = {"names": [text for text, _ in japanese_first], "codes": dict(codes), "year": year}
    return json.dumps(said, ensure_ascii=False)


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
