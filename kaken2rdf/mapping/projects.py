"""What grant XML and researcher JSON share about a project."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from kaken2rdf.mapping.context import Context, Node, Rank
from kaken2rdf.mapping.evidence import (
    FormerRecord,
    ProjectHost,
    ProjectLeader,
    ProjectNumber,
    Texts,
)
from kaken2rdf.rdf import iris
from kaken2rdf.rdf.evidence import evidence_fields
from kaken2rdf.rdf.terms import literal
from kaken2rdf.values.text import token

TYPES = "k:Project", "schema:ResearchProject", "schema:MonetaryGrant"
_NUMBER_IN_ID = re.compile("(KAKENHI-[A-Z]+-)([0-9A-Z][0-9A-Z-]{6,})")
_LEADING_ROLES = (
    "principal_investigator",
    "principal_investigator_support",
    "area_organizer",
    "host_researcher",
    "research_fellow",
    "foreign_research_fellow",
)
_POST_PROPERTIES = {
    True: {"k:department": "k:startDepartment", "schema:jobTitle": "k:startJobTitle"},
    False: {"k:department": "k:leadDepartment"},
}
T = TypeVar("T")
Dated = tuple[T, list[int]]
"""A thing, and the fiscal years for which a record lists it."""


class Member(NamedTuple):
    person: str
    role: str
    years: list[int]
    posts: list[Dated[Node]]


def project(context: Context, record_id: str, rank: int) -> Node:
    node = context.thing(iris.project(record_id), rank, *TYPES)
    node.token("k:recordId", record_id)
    return node


def mentioned_project(context: Context, record_id: str) -> Node:
    """Return a project known only by reference. It is no `k:Project`, so counts leave it out."""
    iri = iris.project(record_id)
    node = context.node(iri, Rank.MENTION, "schema:ResearchProject", "schema:Grant")
    node.token("k:recordId", record_id)
    return node


def classify(node: Node, categories: list[str], sections: list[str], fields: list[str]) -> None:
    """Add these, given in the source's order. One category and main field keep sums single."""
    for index, iri in enumerate(categories):
        node.add("k:otherCategory" if index else "k:category", iri)
    for iri in sections:
        node.link("k:reviewSection", iri)
    for iri in fields:
        node.add("k:field", iri)
    node.add("k:mainField", next(iter(sections + fields), None))


def award_number(node: Node, raw: str | None, predicate: str = "k:awardNumber") -> None:
    node.link(predicate, literal(token(raw)))
    if predicate == "k:awardNumber" and token(raw):
        node.context.note(ProjectNumber(node.iri, token(raw).upper()))


def number_in(record_id: str) -> str:
    """Return the award number at the end of an id. An area's id ends in a code that is none.

    >>> number_in("KAKENHI-PROJECT-X00090----399014"), number_in("KAKENHI-AREA-4001")
    ('X00090----399014', '')
    """
    found = _NUMBER_IN_ID.fullmatch(record_id)
    return found[2] if found and "-AREA-" not in record_id else ""


def note_former_number(node: Node, record_id: str, number: str, years: list[int]) -> None:
    """Note the old record's id. It follows from the new, as renumbering keeps the type."""
    if found := _NUMBER_IN_ID.fullmatch(record_id):
        statement = f"{found[2]} was {number} in FY{min(years)}-{max(years)}"
        ends = (("k:evidenceYear", year) for year in {min(years), max(years)})
        fields = evidence_fields(("k:evidenceNumber", number), *sorted(ends))
        former = iris.project(found[1] + number)
        node.context.note(FormerRecord(former, node.iri, statement, fields))


def earliest(listed: Sequence[Dated[T]], start: int | None) -> T:
    """Return the one in the starting year, which an adoption may precede. The latest is first.

    Where none is listed for that year, it is one without years, else the last before it.
    """
    dated = [(year, index) for index, (_, years) in enumerate(listed) for year in years]
    undated = [thing for thing, years in listed if not years]
    by_then = [(-year, index) for year, index in dated if start and year <= start]
    if undated and (not dated or (start and all(year != start for year, _ in dated))):
        return undated[-1]
    return listed[min(by_then or dated)[1]][0]


def latest(listed: Sequence[Dated[T]]) -> T:
    """Return the one listed for the latest year. One without years counts as still there."""
    return max(listed, key=lambda dated: max(dated[1], default=9999))[0]


def note_start_host(node: Node, hosts: Sequence[Dated[str]], start: int | None) -> None:
    if hosts:
        node.context.note(ProjectHost(node.iri, earliest(hosts, start), node.rank))


def note_leaders(
    node: Node, members: list[Member], start: int | None, hosts: Sequence[Dated[str]]
) -> None:
    has_moved = any(max(years, default=9999) >= (start or 0) for _, years in hosts[1:])
    by_role = ([(m, m.years) for m in members if m.role == role] for role in _LEADING_ROLES)
    if not (leaders := next(filter(None, by_role), None)):
        return
    for at_start, member in ((True, earliest(leaders, start)), (False, latest(leaders))):
        pairs: list[str] = []
        # A post without years is the latest. Who moved with the project had another at its start.
        is_too_new = has_moved and len(leaders) == 1 and not any(y for _, y in member.posts)
        if member.posts and not (at_start and is_too_new):
            dated = [post for post in member.posts if post[1]] or member.posts[:1]
            post = earliest(dated, start) if at_start else latest(member.posts)
            names = _POST_PROPERTIES[at_start]
            pairs = [f"{names[p]} {o}" for p, o in (*post.first.items(), *post.more) if p in names]
        node.context.note(ProjectLeader(node.iri, at_start, member.person, Texts(pairs), node.rank))
