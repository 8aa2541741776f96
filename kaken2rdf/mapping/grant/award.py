"""The state that the parts of the grant mapping share, and the pairing of its two languages."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from kaken2rdf.mapping import projects
from kaken2rdf.mapping.context import Context, Node
from kaken2rdf.mapping.elements import Element
from kaken2rdf.rdf import iris
from kaken2rdf.reading.xml_parser import XML_LANG
from kaken2rdf.values import dates
from kaken2rdf.values.text import clean, language_tag, token

Versions = list[tuple[Element, str]]
"""One thing as each language gives it, Japanese first: (element, language)."""
Signature = tuple[Hashable, ...]


class Award:
    def __init__(self, context: Context, element: Element, record_id: str, project: Node) -> None:
        self.context, self.element, self.id, self.project = context, element, record_id, project
        self.number = token(element.attrib.get("awardNumber")) or projects.number_in(record_id)
        self.summaries = versions(element.findall("summary"))
        self.start_year: int | None = None
        self.withheld: set[str] = set()
        """The tags of the period's end that the summaries flag as undisclosed."""
        self.parents: dict[str, Node] = {record_id: project}
        self.parent_years: dict[str, int | None] = {}
        self.classified: dict[Signature, list[str]] = {(): []}
        self.hosts: dict[Signature, list[str]] = {}
        self.listed_hosts: list[tuple[str, list[int]]] = []
        """The summary's hosts, each with its years."""
        self.yearly_hosts: list[tuple[str, list[int]]] = []
        """The first host of each grant year."""
        self._home = context.mint("project", record_id)

    def part(self, class_name: str, *steps: str) -> Node:
        return self.context.part(iris.child(self._home, *steps), class_name)

    def attach(self, node: Node, predicate: str, parent_id: str | None) -> Node | None:
        """Tie a node to the grant year, report or assessment that its `parentId` names."""
        parent = self.parents.get(token(parent_id))
        if parent is None:
            node.token("k:unresolvedParentId", parent_id)
        elif parent is not self.project:
            node.add(predicate, parent.iri)
        return parent

    def listed(self, list_tag: str, tag: str) -> list[Element]:
        return [item for group in self.element.findall(list_tag) for item in group.findall(tag)]


def element_language(element: Element, default: str = "ja") -> str:
    return language_tag(element.attrib.get(XML_LANG)) or default


def versions(elements: Iterable[Element]) -> Versions:
    pairs = [(item, language_tag(item.attrib.get(XML_LANG)) or "ja") for item in elements]
    if pairs and (len(pairs) > 2 or pairs[0][1] != "ja"):
        pairs.sort(key=lambda pair: pair[1] != "ja")
    return pairs


def signature(parents: Versions, tag: str) -> Signature:
    """Return a key for the content of the `tag` children, so that repeats are mapped once."""
    parts: list[Hashable] = []
    for parent, language in parents:
        if tag in parent.first:
            parts += (language, *map(Element.content, parent.findall(tag)))
    return tuple(parts)


def by_id(elements: Iterable[Element]) -> dict[str, Versions]:
    """Group rows that come once per language under one `id`."""
    groups: dict[str, list[Element]] = {}
    for row in elements:
        row_id = token(row.attrib.get("id")) or "-".join(
            token(row.attrib.get(name)) for name in ("type", "parentId", "fiscalYear", "sequence")
        )
        groups.setdefault(row_id, []).append(row)
    return {row_id: versions(rows) for row_id, rows in groups.items()}


def translations(parents: Versions, tag: str, code: str = "niiCode") -> list[Versions]:
    """Pair the children of each language by `sequence`, unless their codes disagree."""
    groups: list[Versions] = []
    places: dict[tuple[str, int], Versions] = {}
    for parent, language in parents:
        seen: dict[str, int] = {}
        for child in parent.findall(tag):
            sequence = token(child.attrib.get("sequence"))
            seen[sequence] = nth = seen.get(sequence, 0) + 1
            group = places.get((sequence, nth))
            if group is None or _differ(group[0][0].attrib.get(code), child.attrib.get(code)):
                groups.append(group := [])
                places.setdefault((sequence, nth), group)
            group.append((child, language))
    if len(groups) > 1:
        groups.sort(key=lambda group: sequence_of(group[0][0]))
    return groups


def _differ(one: str | None, other: str | None) -> bool:
    return bool(one and other and one != other and token(one) != token(other))


def sequence_of(element: Element) -> int:
    return dates.integer(element.attrib.get("sequence", "")) or 1_000_000


def attribute(group: Versions, name: str) -> str:
    for element, _ in group:
        if value := element.attrib.get(name):
            return value
    return ""


def names(group: Versions) -> list[tuple[str, str]]:
    return [(clean(element.text), language) for element, language in group]


def codes(group: Versions, attributes: dict[str, str]) -> dict[str, str]:
    """Return the attributes that are present, under the names that `attributes` gives them."""
    values: dict[str, str] = {}
    for element, _ in group:
        for name, value in element.attrib.items():
            if name in attributes:
                values.setdefault(attributes[name], value)
    return values
