"""Categories, sections, fields and review sections: the open code lists, as SKOS."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from itertools import pairwise

from kaken2rdf.mapping.context import Context, Node, Rank
from kaken2rdf.mapping.evidence import CategoryName, CodedConcept, ConceptMention, UsedConcept
from kaken2rdf.mapping.institutions import PLACEHOLDER_START
from kaken2rdf.rdf import iris
from kaken2rdf.rdf.terms import literal
from kaken2rdf.values.text import checked_language, match_key, token

_PATH = re.compile("(?:[0-9]{6})+")
_NAMED_IN_CSV = ("category", "section", "field", "review-section")
_FELLOWS_TABLES = ("review_section_tokken", "tokubetsu_kenkyu")
"""Fellowships have tables of their own, with the same names under other codes."""
_NOTATIONS = {"mext": "skos:notation", "jsps": "k:jspsNotation", "erad": "k:eradNotation"}


def path_codes(path: str) -> list[str] | None:
    """Split a path, which is a chain of six-digit codes from the top of the hierarchy down."""
    path = token(path)
    if not _PATH.fullmatch(path):
        return None
    return [str(int(path[start : start + 6])) for start in range(0, len(path), 6)]


def coded_concept(context: Context, scheme: str, code: str, rank: int) -> Node:
    """Make the concept for a code, unpadded so that it is the same in a path and on its own."""
    code = (code.lstrip("0") or "0") if code.isdigit() else code
    node = _concept_node(context, scheme, context.mint(scheme, code), rank)
    node.add("k:internalCode", literal(code))
    return node


def _concept_node(context: Context, scheme: str, iri: str, rank: int) -> Node:
    node = context.node(iri, rank, "skos:Concept")
    node.add("skos:inScheme", f"k:{scheme}-scheme")
    context.note(UsedConcept(f"k:{scheme}-scheme"))
    return node


def concept(
    context: Context,
    scheme: str,
    rank: int,
    labels: Iterable[tuple[str, str]],
    codes: Mapping[str, str],
    years: tuple[int | None, int | None] = (None, None),
) -> Node | None:
    """Make a concept. `codes` may hold `nii`, `path`, `table`, `mext`, `jsps` and `erad`."""
    labels = [label for label in labels if label[0]]
    chain = path_codes(codes["path"]) if codes.get("path") else None
    if code := token(codes.get("nii")) or (chain[-1] if chain else ""):
        node = coded_concept(context, scheme, code, rank)
    elif labels:
        iri = context.mint(scheme, "name", iris.digest(labels[0][0]))
        node = _concept_node(context, scheme, iri, rank + 1)
    else:
        return None
    if scheme == "category" and labels:
        context.note(CategoryName(node.iri, match_key(labels[0][0]), bool(code), int(rank)))
    if code and labels and scheme in _NAMED_IN_CSV:
        parent = context.mint(scheme, chain[-2]) if chain and len(chain) > 1 else None
        is_for_fellows = token(codes.get("table")) in _FELLOWS_TABLES
        key = match_key(labels[0][0])
        context.note(CodedConcept(node.iri, scheme, key, parent, is_for_fellows, *years))
    for text, language in labels:
        tag = checked_language(text, language) if language == "en" else language
        node.add("skos:prefLabel", literal(text, tag))
    for system, predicate in _NOTATIONS.items():
        node.token(predicate, codes.get(system))
    node.code("k:table", "table", codes.get("table"))
    if chain is None:
        node.parsed("skos:broader", codes.get("path"), path_codes)
    elif len(chain) > 1:
        ancestors = [coded_concept(context, scheme, step, rank) for step in chain[:-1]]
        for broader, narrower in pairwise([*ancestors, node]):
            narrower.add("skos:broader", broader.iri)
    return node


def mentioned_concept(
    context: Context, scheme: str, names: list[str], year: int | None, *, is_for_fellows: bool
) -> str:
    """Return a placeholder for the concept called `names[0]`, under the parent `names[1]`."""
    name, parent = token(names[0]), names[1] if len(names) > 1 else ""
    own_iri = context.mint(scheme, "name", iris.digest(name))
    fields = own_iri, scheme, name, match_key(name), match_key(parent), is_for_fellows, year
    mention = ConceptMention(f"{PLACEHOLDER_START}{iris.digest(*map(str, fields))}>", *fields)
    context.note(mention)
    _concept_node(context, scheme, mention.placeholder, Rank.CSV).checked_text(
        "skos:prefLabel", name
    )
    return mention.placeholder


def most_specific(listed: Iterable[tuple[Node | None, str]]) -> list[str]:
    """Return the lowest concepts, which alone classify a project. Sources list every level."""
    paths = {node.iri: token(path) for node, path in listed if node}
    above = {path[:end] for path in paths.values() for end in range(6, len(path), 6)}
    return [iri for iri, path in paths.items() if path not in above]
