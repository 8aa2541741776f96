"""Members, from the two summaries and from the year-by-year rows of `memberList`."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

from kaken2rdf.mapping import institutions, people, projects
from kaken2rdf.mapping.context import MAX_THINGS, Node, Rank, too_many_things
from kaken2rdf.mapping.elements import Element
from kaken2rdf.mapping.grant import summary
from kaken2rdf.mapping.grant.award import (
    Award,
    Signature,
    Versions,
    attribute,
    by_id,
    codes,
    names,
    sequence_of,
    signature,
    translations,
)
from kaken2rdf.rdf import iris
from kaken2rdf.values import identifiers
from kaken2rdf.values.names import member_keys
from kaken2rdf.values.text import has_japanese, match_key, token

_PERSON_IDS = {"orcid": "k:orcid", "rmapCode": "k:researchmapId", "jglobalCode": "k:jglobalId"}
_POST_TAGS = ("institution", "department", "jobTitle")


@dataclass
class _Member:
    """One person in one role, and the rows that describe them."""

    id: str
    role: str
    rows: list[Versions] = field(default_factory=list)


@dataclass
class _Post:
    """One affiliation of a member, the rows that give it, and their years."""

    node: Node
    rows: list[list[Versions]] = field(default_factory=list)
    years: list[int] = field(default_factory=list)
    listed_years: list[int] = field(default_factory=list)
    """The years from `memberList`. A summary puts all of a member's years on the latest post."""


def map_members(award: Award) -> None:
    holders = [*award.element.findall("summary"), *award.element.findall("memberList")]
    if sum(len(holder.children) for holder in holders) > MAX_THINGS:
        raise too_many_things()  # All are paired before any is mapped.
    members = [_map_member(award, member) for member in _group_rows(award)]
    projects.note_leaders(award.project, members, award.start_year, award.listed_hosts)


def _group_rows(award: Award) -> list[_Member]:
    """Group rows by person and role.

    Rows without a number join the summary's member of that name, which KAKEN made from them.
    """
    members: dict[tuple[str, str], _Member] = {}
    by_name: dict[str, dict[tuple[str, str], None]] = {}
    latest_ids: dict[str, str] = {}
    groups = translations(award.summaries, "member", "eradCode")
    summary_rows = [row for group in groups for row in _split_if_different(group)]
    list_rows = list(by_id(award.listed("memberList", "member")).values())
    numbers = {} if all(map(_number, summary_rows)) else _listed_numbers(summary_rows, list_rows)
    for index, row in enumerate(summary_rows + list_rows):
        role, in_summary = token(attribute(row, "role")), index < len(summary_rows)
        member_id = _number(row)
        if in_summary and not member_id:
            member_id = numbers.get(_name_and_role(row), "")
        if in_summary or not member_id:
            name = _full_name(row)
            namesakes = by_name.setdefault(match_key(name), {})
            if name and not in_summary:
                member_id = _same_member(list(namesakes), role)
            member_id = member_id or people.local_id(name or attribute(row, "id"), latest_ids)
            namesakes[member_id, role] = None
        members.setdefault((member_id, role), _Member(member_id, role)).rows.append(row)
    return list(members.values())


def _listed_numbers(
    summary_rows: list[Versions], list_rows: list[Versions]
) -> dict[tuple[str, str], str]:
    """Map each name and role that the summary has once to its only number in `memberList`."""
    candidates: dict[tuple[str, str], set[str]] = {}
    for row in list_rows:
        if number := _number(row):
            candidates.setdefault(_name_and_role(row), set()).add(number)
    counts = Counter(map(_name_and_role, summary_rows))
    return {
        key: min(numbers)
        for key, numbers in candidates.items()
        if key[0] and len(numbers) == counts[key] == 1
    }


def _name_and_role(row: Versions) -> tuple[str, str]:
    return match_key(_full_name(row)), token(attribute(row, "role"))


def _split_if_different(group: Versions) -> list[Versions]:
    """Split entries at the same place in the two summaries into two people if they contradict."""
    if len(group) > 1:
        numbers = {_number([version]) for version in group}
        roles = {token(element.attrib.get("role")) for element, _ in group} - {""}
        # KAKEN gives a number in both languages, so one alone needs the names to agree.
        differ = len(numbers - {""}) > 1 or (len(numbers) > 1 and not _share_a_name(group))
        if differ or len(roles) > 1:
            return [[version] for version in group]
    return [group]


def _share_a_name(group: Versions) -> bool:
    keys = []
    for version in group:
        parts = [part for name in version[0].findall("personalName") for part in name.children]
        reading = " ".join(part.attrib.get("yomi", "") for part in parts)
        keys.append(member_keys(_full_name([version])) | member_keys(reading))
    return bool(set.intersection(*keys))


def _same_member(namesakes: list[tuple[str, str]], role: str) -> str:
    in_role = [member_id for member_id, other_role in namesakes if other_role == role]
    unnumbered = [member_id for member_id in in_role if len(member_id) > 8]
    if unnumbered or len(in_role) == 1:
        return (unnumbered or in_role)[0]
    return next((member_id for member_id, _ in namesakes if len(member_id) > 8), "")


def _raw_numbers(row: Versions) -> list[str]:
    numbers = [e.attrib.get(name) for name in ("eradCode", "researcherNumber") for e, _ in row]
    for element, _ in row:
        for enriched in element.findall("enriched"):
            for number in enriched.children:
                if token(number.attrib.get("type", "erad")).lower() == "erad":
                    numbers.append(number.text)
    return [raw for raw in numbers if raw]


def _number(row: Versions) -> str:
    usual = identifiers.erad_number(attribute(row, "eradCode"))
    return usual or next(filter(None, map(identifiers.erad_number, _raw_numbers(row))), "")


def _full_name(row: Versions) -> str:
    for element, _ in row:
        for name in element.findall("personalName"):
            parts = name.findtext("familyName") + name.findtext("givenName")
            return people.spaced(name.findtext("fullName")) or people.spaced(parts)
    return ""


def _map_member(award: Award, member: _Member) -> projects.Member:
    """Map a member's rows. They mostly repeat yearly, so each name and post is mapped once."""
    person = people.project_member(award.context, award.id, member.id, Rank.GRANT)
    full_name = _full_name(member.rows[0])
    node = people.participation(award.project, award.id, person, member.id, member.role, full_name)
    posts: dict[tuple[str, ...], _Post] = {}
    named: set[Signature] = set()
    posts_of: dict[Signature, list[_Post]] = {}
    active: list[int] = []
    for row in member.rows:
        first = row[0][0]
        is_listed = first.attrib.get("id") is not None or first.first.get("parent") is not None
        for raw in _raw_numbers(row):
            if identifiers.erad_number(raw) != member.id:
                node.identifier("k:otherResearcherNumber", raw, identifiers.erad_number)
        if not is_listed:
            node.integer("k:position", first.attrib.get("sequence"))
        for element, language in row:
            if (name := signature([(element, language)], "personalName")) and name not in named:
                named.add(name)
                _names(person.fallback(4 if is_listed else 0), element, language)
            for key in _PERSON_IDS:
                if raw_id := element.attrib.get(key):
                    people.add_person_id(person, _PERSON_IDS[key], raw_id)
            for status in element.findall("memberStatus"):
                _status(node, status, language)
        posts_key = signature(row, "attribute") if is_listed else ()
        row_posts = posts_of.get(posts_key) if posts_key else None
        if row_posts is None:
            row_posts = [_post(node, units, posts) for units in _posts(row) if any(units)]
            posts_of[posts_key] = row_posts
        years = _years(award, node, row)
        active += years
        for post in row_posts:
            post.years += years
            if is_listed:
                post.listed_years += years
    for post in posts.values():
        _affiliation(post.node, post.rows, post.years, award.start_year)
    dated = [(post.node, post.listed_years) for post in posts.values()]
    return projects.Member(person.iri, member.role, active, dated)


def _post(member: Node, units: list[Versions], posts: dict[tuple[str, ...], _Post]) -> _Post:
    written = tuple(next((text for text, _ in names(unit) if text), "") for unit in units)
    if written not in posts:
        posts[written] = _Post(people.affiliation_of(member, *written))
    posts[written].rows.append(units)
    return posts[written]


def _years(award: Award, node: Node, row: Versions) -> list[int]:
    years = summary.active_years(node, attribute(row, "participate"))
    node.token("k:sourceId", attribute(row, "id"))
    stated = node.year("k:activeYear", attribute(row, "fiscalYear"))
    if stated:
        years.append(stated)
    parents = [parent for element, _ in row for parent in element.findall("parent")]
    for parent_id in dict.fromkeys(token(parent.attrib.get("id")) for parent in parents):
        award.attach(node, "k:listedIn", parent_id)
        if not stated and (year := award.parent_years.get(parent_id)):
            node.add("k:activeYear", str(year))
            years.append(year)
    return years


def _names(person: Node, element: Element, language: str) -> None:
    for index, name in enumerate(sorted(element.findall("personalName"), key=sequence_of)):
        node = person.fallback(min(index, 3)) if index else person
        family, given = name.findtext("familyName"), name.findtext("givenName")
        full = name.findtext("fullName")
        script = "ja" if language == "en" and has_japanese(full) else language
        people.note_name(node, people.add_name(node, full, family, given, script), family, given)
        parts = [*name.findall("familyName"), *name.findall("givenName")]
        yomi = [part.attrib.get("yomi", "") for part in parts]
        if any(yomi):
            reading = people.add_name(node, " ".join(yomi), "", "", "ja-kana")
            people.note_name(node, reading)


def _status(member: Node, element: Element, language: str) -> None:
    keys = ("statusCode", "date", "from", "to")
    code, day, start, end = (token(element.attrib.get(key)) for key in keys)
    member.code("k:memberStatus", "member", code)
    if day or start or end or element.children:
        iri = iris.child(member.iri, "status", iris.digest(code, day, start, end))
        member.add("k:statusChange", iri)
        node = member.context.part(iri, "k:StatusChange")
        node.code("k:statedStatus", "member", code)
        node.date("k:statusDate", day)
        node.date("schema:startDate", start)
        node.date("schema:endDate", end)
        node.text("k:statusNote", element.findtext("note"), language)


def _posts(row: Versions) -> list[list[Versions]]:
    """Return each affiliation as its institution, department and job title in both languages."""
    holders = row + [(a, lang) for element, lang in row for a in element.findall("attribute")]
    # The deprecated fields on the member itself usually repeat its first affiliation.
    return [
        [[(unit, lang) for post, lang in group for unit in post.findall(tag)] for tag in _POST_TAGS]
        for group in [*translations(holders, "affiliation"), row]
    ]


def _affiliation(
    node: Node, rows: list[list[Versions]], years: list[int], start_year: int | None
) -> None:
    for year in years:
        node.add("k:activeYear", str(year))
    employer, department, job = ([v for units in rows for v in units[n]] for n in range(3))
    institutions.affiliate(
        node,
        dict.fromkeys(names(employer)),
        codes(employer, summary.INSTITUTION_CODES),
        max(years, default=start_year),
        attribute(employer, "institutionType"),
    )
    for predicate, versions in (("k:department", department), ("schema:jobTitle", job)):
        for element, language in versions:
            node.checked_text(predicate, element.text, language)
            for name, code in element.attrib.items():
                if unit_code := people.UNIT_CODES.get((element.tag, name.removesuffix("Code"))):
                    node.token(unit_code, code)
