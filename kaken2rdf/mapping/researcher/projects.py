"""The project sheet of researcher JSON."""

from __future__ import annotations

from typing import NamedTuple

from kaken2rdf.mapping import concepts, institutions, people, projects
from kaken2rdf.mapping.context import Context, Node, Rank
from kaken2rdf.mapping.json_values import Json, first, labels, objects, string, strings
from kaken2rdf.values import dates, identifiers
from kaken2rdf.values.text import match_key, token

_CONCEPT_CODES = {"niiCode": "nii", "path": "path", "fieldTable": "table", "tableType": "table"}


class Owner(NamedTuple):
    """The researcher whose record lists the project."""

    node: Node
    number: str | None
    name_keys: frozenset[str]


def map_project(context: Context, record: Json, owner: Owner) -> str:
    """Map a project, and return its record id."""
    record_id = token(string(first(record, "recordSource"), "id:project:kakenhi"))
    if not record_id:
        context.warn("bad-value", "a project has no id:project:kakenhi; only its title is kept")
        for text, _ in labels(record, "title"):
            owner.node.text("k:unparsedText", text)
        return ""
    node = projects.project(context, record_id, Rank.RESEARCHER)
    projects.award_number(node, projects.number_in(record_id))
    for text, language in labels(record, "title"):
        node.text("schema:name", text, language)
    for text, _ in labels(record, "keyword"):
        node.text("schema:keywords", text, "ja")  # As in grant XML, so that the two coincide.
    start = node.year("k:startFiscalYear", _fiscal_year(first(record, "since")))
    node.year("k:endFiscalYear", _fiscal_year(first(record, "until")))
    status = first(record, "projectStatus")
    node.code("k:status", "status", string(status, "statusCode"))
    node.year("k:statusFiscalYear", _fiscal_year(status))
    keys = {"category": "category", "review_section": "review-section", "field": "field"}
    projects.classify(node, *(_classes(context, record, *pair) for pair in keys.items()))
    hosts: list[projects.Dated[str]] = []
    for index, item in enumerate(_in_order(record, "institution")):
        codes = {"nii": _coded(item, "niiCode")}
        names = labels(item, "humanReadableValue")
        if host := institutions.institution(context, Rank.RESEARCHER, names, codes, start):
            node.link("k:institution", host.iri)
            node.link("k:leadInstitution", None if index else host.iri)
            hosts.append((host.iri, []))
    projects.note_start_host(node, hosts, start)
    members = _members(node, record_id, record, owner, start)
    projects.note_leaders(node, members, start, hosts)
    return record_id


def _fiscal_year(holder: Json) -> str:
    return string(first(holder, "fiscal:year"), "commonEra:year")


def _coded(item: Json, key: str) -> str:
    holders = [*objects(item, "humanReadableValue"), item]
    return next(filter(None, (string(holder, key) for holder in holders)), "")


def _in_order(record: Json, key: str) -> list[Json]:
    items = objects(record, key)
    return sorted(items, key=lambda item: dates.integer(_coded(item, "sequence")) or 0)


def _classes(context: Context, record: Json, key: str, scheme: str) -> list[str]:
    nodes = []
    for item in _in_order(record, key):
        codes = {}
        for field, system in _CONCEPT_CODES.items():
            if code := _coded(item, field):
                codes[system] = code
        names = labels(item, "humanReadableValue")
        node = concepts.concept(context, scheme, Rank.RESEARCHER, names, codes)
        nodes.append((node, codes.get("path", "")))
    return concepts.most_specific(nodes)


def _roles(holder: Json) -> list[str]:
    roles = objects(holder, "role")
    return [code for role in roles for code in strings(role, "code:roleInProject:kakenhi")]


def _members(
    project: Node, record_id: str, record: Json, owner: Owner, year: int | None
) -> list[projects.Member]:
    context = project.context
    latest_ids: dict[str, str] = {}
    listed, unnumbered, members = set(), set(), []
    for member in _in_order(record, "member"):
        names, raw_number = labels(member, "person:name"), string(member, "id:person:erad")
        name = min(names, key=lambda name: name[1] != "ja")[0] if names else ""
        member_id = identifiers.erad_number(raw_number) or people.local_id(name, latest_ids)
        listed.add(member_id)
        if not identifiers.erad_number(raw_number):
            unnumbered |= {match_key(text) for text, _ in names}
        person = people.project_member(context, record_id, member_id, Rank.RESEARCHER)
        for text, language in names:
            people.note_name(person, people.add_name(person, text, "", "", language))
        for role in _roles(member) or [""]:
            node = people.participation(project, record_id, person, member_id, role, name)
            node.parsed("k:otherResearcherNumber", raw_number, identifiers.erad_number)
            node.integer("k:position", string(member, "sequence"))
            members.append(projects.Member(person.iri, token(role), [], _posts(node, member, year)))
    if owner.number and (owner.number in listed or owner.name_keys.isdisjoint(unnumbered)):
        for role in _roles(record) or ([] if owner.number in listed else [""]):
            people.participation(project, record_id, owner.node, owner.number, role, "")
            if owner.number not in listed:
                members.append(projects.Member(owner.node.iri, token(role), [], []))
    else:
        # The member list holds this person too, under a name that cannot be trusted to merge.
        owner.node.add("k:listedProject", project.iri)
    return members


def _posts(member: Node, record: Json, year: int | None) -> list[projects.Dated[Node]]:
    units = [labels(record, key) for key in ("institution:name", "department:name", "jobTitle")]
    if not any(units):
        return []
    units = [sorted(unit, key=lambda name: name[1] != "ja") for unit in units]
    node = people.affiliation_of(member, *(unit[0][0] if unit else "" for unit in units))
    institutions.affiliate(node, units[0], {}, year)
    for predicate, unit in zip(("k:department", "schema:jobTitle"), units[1:], strict=True):
        for text, language in unit:
            node.checked_text(predicate, text, language)
    return [(node, [])]
