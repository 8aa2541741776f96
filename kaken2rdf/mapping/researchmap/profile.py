"""The researcher, their posts, and the grants that they list."""

from __future__ import annotations

from kaken2rdf.mapping import institutions, people
from kaken2rdf.mapping.context import Context, Node, Rank
from kaken2rdf.mapping.evidence import ItemTie, ListedGrant, PersonId
from kaken2rdf.mapping.json_values import Json, first, objects, string, strings
from kaken2rdf.mapping.researchmap.disclosure import user_id
from kaken2rdf.mapping.researchmap.fields import add_texts, texts
from kaken2rdf.mapping.researchmap.outputs import KINDS
from kaken2rdf.rdf import iris
from kaken2rdf.values import awards, dates, identifiers, typed
from kaken2rdf.values.text import checked_language, token

_ONGOING = "9999"
_PERSON_IDS = {"orc_id": "k:orcid", "j_global_id": "k:jglobalId"}
_AMOUNTS = {
    "total_cost": "k:amountTotal",
    "direct_cost": "k:amountDirect",
    "indirect_cost": "k:amountIndirect",
}
# KAKEN's record of the person comes first, since projects name them as it does.
_PROFILE_RANK = Rank.AUTHORITY + 5


def add_own_ids(person: Node, user: str, permalink: str) -> None:
    people.add_person_id(person, "k:researchmapId", permalink)
    if user:
        person.token("k:researchmapUserId", user)
        person.context.note(PersonId(person.iri, "k:researchmapId", user, None))


def map_profile(context: Context, item: Json, key: str) -> None:
    ids = first(item, "identifiers")
    iri = context.mint("researcher", "researchmap", key)
    if number := identifiers.erad_number(string(ids, "erad_id")):
        person = people.numbered_researcher(context, number, _PROFILE_RANK)
    else:
        person = people.researcher(context, iri, _PROFILE_RANK)
        person.parsed("k:eradNumber", string(ids, "erad_id"), identifiers.erad_number)
    person.add("k:hasResearchmapProfile", "true")
    add_own_ids(person, user_id(item), string(item, "permalink"))
    for name, predicate in _PERSON_IDS.items():
        for raw in strings(ids, name):
            people.add_person_id(person, predicate, raw)
    for raw in strings(ids, "researcher_id"):
        person.token("k:otherIdentifier", f"ResearcherID:{token(raw)}")
    for tag in ("ja", "ja-Kana", "en"):
        family, given = (string(first(item, part), tag) for part in ("family_name", "given_name"))
        language = checked_language(family + given, tag.lower())
        if full := people.add_name(person, "", family, given, language):
            people.note_name(person, full, family, given)
    for degree in objects(item, "degrees"):
        add_texts(person, "k:degree", degree, "degree")
    for post in objects(item, "affiliations"):
        identity = (str(texts(post, part)) for part in ("affiliation", "section", "job"))
        node = _post(person, iris.child(iri, "post", iris.digest(*identity)), post)
        node.add("k:current", "true")
        person.link("schema:affiliation", _employer(node, post, None))


def _post(person: Node, iri: str, item: Json) -> Node:
    node = person.context.thing(iri, Rank.RESEARCHMAP, "k:Affiliation")
    person.add("k:affiliation", iri)
    add_texts(node, "k:department", item, "section")
    add_texts(node, "schema:jobTitle", item, "job")
    return node


def _employer(post: Node, item: Json, year: int | None) -> str | None:
    return institutions.affiliate(post, texts(item, "affiliation"), {}, year)


def _period(node: Node, item: Json) -> list[int | None]:
    """State the start and the end, and return their fiscal years."""
    ends = ("schema:startDate", "from_date"), ("schema:endDate", "to_date")
    written = ((predicate, token(string(item, key))) for predicate, key in ends)
    days = (node.date(name, "" if text.startswith(_ONGOING) else text) for name, text in written)
    return [dates.fiscal_year(day) if day else None for day in days]


def map_post(owner: Node, item: Json, item_id: str) -> None:
    node = _post(owner, owner.context.mint("researchmap", "research_experience", item_id), item)
    since, until = _period(node, item)
    node.year("k:sinceFiscalYear", str(since or ""))
    node.year("k:untilFiscalYear", str(until or ""))
    # An end may lie in the future, so only an open one says whether the post is current.
    if token(string(item, "to_date")).startswith(_ONGOING):
        node.add("k:current", "true")
    _employer(node, item, until or since)


def map_grant(owner: Node, item: Json, item_id: str) -> None:
    context, ids = owner.context, first(item, "identifiers")
    iri = context.mint("researchmap", "research_projects", item_id)
    node = context.thing(iri, Rank.RESEARCHMAP, "k:ListedGrant")
    owner.add("k:listedGrant", iri)
    add_texts(node, "schema:name", item, "research_project_title")
    add_texts(node, "k:funderName", item, "offer_organization")
    add_texts(node, "k:programme", item, "system_name")
    add_texts(node, "k:programme", item, "category")
    add_texts(node, "k:institutionName", item, "institution_name")
    node.token("k:ownerRole", string(item, "research_project_owner_role"))
    _period(node, item)
    for key, predicate in _AMOUNTS.items():
        node.integer(predicate, string(first(item, "overall_grant_amount"), key))
    written = strings(ids, "grant_number", "national_grant_number")
    for text in written:
        node.text("k:awardText", text)
    name = f"researchmap user {user_id(item)}".strip()
    for number in _kakenhi_numbers(item, written):
        context.note(ListedGrant(item_id, iri, number, name))
    for kind, keys in KINDS.items():
        for other in strings(ids, *keys):
            context.note(ItemTie(item_id, f"{kind}-{token(other)}"))


def _kakenhi_numbers(item: Json, written: list[str]) -> list[str]:
    """Return KAKENHI numbers, known by funder or KAKEN address: any funder uses `grant_number`."""
    pages = (typed.record_id(string(link, "@id")) for link in objects(item, "see_also"))
    numbers = [number for page in pages if page and (number := typed.award_number(page))]
    funder, programme = (
        " ".join(text for key in keys for text, _ in texts(item, key))
        for keys in (["offer_organization"], ["system_name", "category"])
    )
    context = "KAKENHI" if awards.is_kakenhi_programme(funder, programme) else ""
    is_likely = awards.is_kakenhi_funder(funder, ()) or awards.is_kakenhi_programme("", programme)
    if context or is_likely or not funder:
        numbers += [number for text in written for number in awards.award_numbers(text, context)]
    return list(dict.fromkeys(numbers))
