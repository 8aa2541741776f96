"""Researchers, their names and identifiers, and their part in a project."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

from kaken2rdf.mapping.context import Context, Node, Rank
from kaken2rdf.mapping.evidence import MemberName, PersonId, ProjectRole
from kaken2rdf.rdf import iris
from kaken2rdf.rdf.terms import literal
from kaken2rdf.values import identifiers
from kaken2rdf.values.names import member_keys
from kaken2rdf.values.text import clean, has_kana, match_key, token

UNIT_CODES = {
    ("department", "nii"): "k:departmentNiiCode",
    ("department", "mext"): "k:departmentMextCode",
    ("department", "jsps"): "k:departmentJspsCode",
    ("department", "jst"): "k:departmentJstCode",
    ("department", "erad"): "k:departmentEradCode",
    ("jobTitle", "nii"): "k:jobTitleNiiCode",
    ("jobTitle", "mext"): "k:jobTitleMextCode",
    ("jobTitle", "jsps"): "k:jobTitleJspsCode",
    ("jobTitle", "jst"): "k:jobTitleJstCode",
    ("jobTitle", "erad"): "k:jobTitleEradCode",
}
PERSON_IDS: dict[str, Callable[[str], str | None]] = {
    "k:orcid": identifiers.orcid,
    "k:researchmapId": identifiers.researchmap_id,
    "k:jglobalId": identifiers.jglobal_id,
}


def researcher(context: Context, iri: str, rank: int) -> Node:
    return context.thing(iri, rank, "k:Researcher", "schema:Person")


def numbered_researcher(context: Context, number: str, rank: int) -> Node:
    person = researcher(context, iris.researcher(number), rank)
    person.add("k:eradNumber", literal(number))
    return person


def local_id(name: str, latest: dict[str, str]) -> str:
    """Return an id for a member without a number, the same in grant XML and researcher JSON.

    A namesake in the same list gets a further id: names never merge people. `latest` remembers
    the last id that each name was given.
    """
    key = match_key(name)
    latest[key] = iris.digest(latest.get(key, key))
    return latest[key]


@lru_cache(maxsize=4096)
def _name_id(name: str) -> str:
    return local_id(name, {}) if name else ""


def project_member(context: Context, record_id: str, member_id: str, rank: int) -> Node:
    """Make the researcher for `member_id`, which is an e-Rad number or a `local_id`."""
    if len(member_id) == 8:
        return numbered_researcher(context, member_id, rank)
    return researcher(context, context.mint("project", record_id, "person", member_id), rank)


def participation(
    project: Node, record_id: str, person: Node, member_id: str, role: str, name: str
) -> Node:
    """Make the one node for a project, person and role, and its shortcuts on the project."""
    context, role = project.context, token(role) or "unknown"
    iri = context.mint("project", record_id, "member", role, member_id)
    node = context.node(iri, project.rank, "k:Participation")
    node.link("k:researcher", person.iri)
    # A redirect for every numbered member of the briefer sources would add too much to a dump.
    needs_redirect = len(member_id) != 8 or project.rank == Rank.GRANT
    context.note(ProjectRole(iri, person.iri, _name_id(name), needs_redirect))
    node.code("k:role", "role", role)
    project.link("k:participation", iri)
    project.link("k:member", person.iri)
    if role in ("principal_investigator", "principal_investigator_support"):
        project.link("k:principalInvestigator", person.iri)
    return node


def affiliation_of(member: Node, *names: str) -> Node:
    """Make a member's affiliation, named by its institution, department and job title."""
    iri = iris.child(member.iri, "affiliation", iris.digest(*names))
    member.add("k:affiliation", iri)
    return member.context.node(iri, member.rank, "k:Affiliation")


def spaced(name: str | None) -> str:
    """Normalise the spaces in a name, where a full-width space is only layout too."""
    return " ".join(clean(name).split())


def add_name(node: Node, full: str, family: str, given: str, language: str) -> str:
    """State a name and return it in full, joined from its parts if the source gives only those."""
    family, given = spaced(family), spaced(given)
    full = spaced(full) or f"{family} {given}".strip()
    if language == "ja-kana":
        node.add("k:reading", literal(full))
    else:
        node.add("schema:name", literal(full, language))
        node.add("schema:familyName", literal(family, language))
        node.add("schema:givenName", literal(given, language))
    return full


def note_name(person: Node, full: str, family: str = "", given: str = "") -> None:
    is_reading = has_kana(full)
    for key in sorted(member_keys(full, spaced(family), spaced(given))):
        person.context.note(MemberName(person.iri, key, is_reading and key.isascii()))


def add_person_id(person: Node, predicate: str, raw: str | None) -> None:
    """State an ORCID, researchmap or J-GLOBAL id, and offer it to linking."""
    value = person.identifier(predicate, raw, PERSON_IDS[predicate])
    if not value:
        return
    page = page_of(predicate, value)
    if predicate == "k:orcid":
        person.context.note(PersonId(iris.orcid(value), predicate, value, None))
    person.context.note(PersonId(person.iri, predicate, value, page))


def page_of(predicate: str, value: str) -> str | None:
    """Return the address that a person's id names. A researchmap member id names none."""
    if predicate == "k:orcid":
        return iris.orcid(value)
    if predicate == "k:jglobalId":
        return iris.jglobal(value)
    return iris.researchmap(value) if identifiers.is_researchmap_permalink(value) else None
