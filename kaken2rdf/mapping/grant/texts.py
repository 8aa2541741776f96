"""Keywords and paragraphs, each tied to the grant year, report or assessment that holds it."""

from __future__ import annotations

from kaken2rdf.mapping.context import text_term
from kaken2rdf.mapping.elements import Element
from kaken2rdf.mapping.grant.award import Award, element_language, sequence_of
from kaken2rdf.rdf.terms import literal
from kaken2rdf.values.text import clean, token

_ABSTRACT_TYPES = (
    "outline_of_research_achievement",
    "abstract",
    "outline_of_research_initial",
    "purpose",
)
_Place = tuple[str, str, str]
"""Parent id, type and language."""


def map_texts(award: Award) -> None:
    _keywords(award)
    if not award.context.keep_text:
        return
    seen: dict[_Place, list[list[str]]] = {}
    for element in award.element.findall("paragraphList"):
        _paragraphs(award, element, element_language(element), seen)
    for summary, language in award.summaries:
        texts = {}
        for element in sorted(summary.findall("paragraphList"), key=sequence_of):
            texts[token(element.attrib.get("type"))] = _paragraphs(award, element, language, seen)
        best = next((texts[kind] for kind in _ABSTRACT_TYPES if texts.get(kind)), [])
        award.project.add("schema:abstract", literal(" ".join(best), language))


def _keywords(award: Award) -> None:
    lists = [(group, element_language(group)) for group in award.element.findall("keywordList")]
    for summary, language in award.summaries:
        lists += [(group, language) for group in summary.findall("keywordList")]
    for group, language in lists:
        parent = award.parents.get(token(group.attrib.get("parentId")), award.project)
        for keyword in group.findall("keyword"):
            term = text_term(keyword.text or "", language)
            award.project.add("schema:keywords", term)
            if parent is not award.project:
                parent.add("k:statedKeyword", term)


def _paragraphs(
    award: Award, element: Element, language: str, seen: dict[_Place, list[list[str]]]
) -> list[str]:
    """Make a node for each paragraph. Lists pair by parent and type, not by their own numbers."""
    ordered = element.findall("paragraph")
    if len(ordered) > 1:
        ordered = sorted(ordered, key=sequence_of)
    paragraphs = [text for paragraph in ordered if (text := clean(paragraph.text))]
    parent_id = token(element.attrib.get("parentId")) or award.id
    kind = token(element.attrib.get("type"))
    earlier = seen.setdefault((parent_id, kind, language), [])
    captions = element.findall("caption")
    if paragraphs in earlier and not captions:  # A summary repeats the lists that it picks.
        return paragraphs
    name = kind or "text"
    if earlier:
        sequence = token(element.attrib.get("sequence") or element.attrib.get("sequecne"))
        name += f"-{language}-{sequence}"
    earlier.append(paragraphs)
    for position, text in enumerate(paragraphs, 1):
        node = award.part("k:Text", "text", parent_id, name, str(position))
        award.project.add("k:text", node.iri)
        award.attach(node, "k:belongsTo", parent_id)
        node.code("k:textType", "text", kind)
        node.add("k:position", str(position))
        node.add("schema:text", literal(text, language))
        for caption in captions:
            node.text("schema:name", caption.text, element_language(caption, language))
    return paragraphs
