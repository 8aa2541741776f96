"""Takes out what is not marked as disclosed, before anything else sees the record."""

from __future__ import annotations

from kaken2rdf.mapping.json_values import Json, first, objects, string
from kaken2rdf.values.text import token

PROFILE = "researchers"
MAPPED = (
    PROFILE,
    "research_experience",
    "research_projects",
    "published_papers",
    "misc",
    "books_etc",
    "presentations",
)
ID_FLAGS = {
    "erad_id": "display_erad_id",
    "orc_id": "display_orc_id",
    "j_global_id": "display_j_global_id",
    "researcher_id": "display_researcher_id",
}
_ALWAYS_PUBLIC = ("@id", "@type", "rm:user_id", "rm:modified", "permalink")
_POST_FLAGS = {
    "affiliation": "display_affiliation",
    "section": "display_affiliation",
    "job": "display_job",
}


def user_id(item: Json) -> str:
    return token(string(item, "rm:user_id"))


def disclosed(record: Json) -> Json:
    """Return the record in the API's form. Of a profile, only listed fields get through."""
    item = as_in_the_api(record)
    kind = token(string(item, "@type"))
    identity: Json = {key: item[key] for key in ("@type", "rm:id", "rm:user_id") if key in item}
    if kind not in MAPPED or is_withheld(item):
        return identity
    return _profile(item) if kind == PROFILE else item


def is_withheld(item: Json) -> bool:
    kind = token(string(item, "@type"))
    return kind in MAPPED and kind != PROFILE and not is_shown(item, "display")


def as_in_the_api(record: Json) -> Json:
    if not isinstance(action := record.get("insert"), dict):
        return record
    kind, own_id = string(action, "type"), string(action, "id")
    owner = own_id if kind == PROFILE else string(action, "user_id")
    ids = {"@type": kind, "rm:id": own_id, "rm:user_id": owner}
    return first(record, "merge", "force", "similar_merge") | ids


def is_shown(holder: Json, flag: str) -> bool:
    return token(string(holder, flag)) == "disclosed"


def _shown_fields(part: Json, flags: dict[str, str], holder: Json) -> Json:
    """Return the fields of `part` whose flag in `holder` discloses them."""
    return {key: part[key] for key, flag in flags.items() if key in part and is_shown(holder, flag)}


def _profile(item: Json) -> Json:
    shown = {key: item[key] for key in _ALWAYS_PUBLIC if key in item}
    languages = ("ja", "en", "ja-Kana") if is_shown(item, "display_name_kana") else ("ja", "en")
    for part in ("family_name", "given_name"):
        shown[part] = {tag: text for tag, text in first(item, part).items() if tag in languages}
    shown["identifiers"] = _shown_fields(first(item, "identifiers"), ID_FLAGS, item)
    shown["affiliations"] = [
        _shown_fields(post, _POST_FLAGS, post)
        for post in objects(item, "affiliations")
        if is_shown(post, "display_affiliation")
    ]
    shown["degrees"] = [
        {"degree": degree.get("degree")}
        for degree in objects(item, "degrees")
        if is_shown(degree, "display_degree")
    ]
    return shown
