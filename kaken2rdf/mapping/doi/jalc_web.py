"""Brings what JaLC's search site saves into the shape of the REST JSON."""

from __future__ import annotations

from kaken2rdf.mapping.context import Context
from kaken2rdf.mapping.doi.jalc import map_content
from kaken2rdf.mapping.json_values import Json, objects, string
from kaken2rdf.values.text import token

OUTLINE = """doi content_type titles{language title} journal_names{language journal_name}
    creators{sequence language given family} published publishers{language publisher}
    creators_affiliation{sequence affiliation_sequence affiliations{language affiliation}}
    language volume issue first_page last_page paper_number site_name ra_name
    issns{issn_type issn_cd} third_party_use summaries{language summary} update_date"""
UNMAPPED = {
    "site_name": "The depositor's label.",
    "ra_name": "Always JaLC.",
    "*sequence": "Order only.",
}
_KINDS = {"ジャーナルアーティクル": "JA", "書籍": "BK", "研究データ": "RD", "eラーニング": "EL"}
_KEPT_IF_EMPTY = ("title_list", "content_type")
"""A record without these would be taken for a journal."""
_COPIED = ("doi", "volume", "issue", "first_page", "last_page")


def is_web_export(value: Json) -> bool:
    return "doi" in value and ("ra_name" in value or {"titles", "site_name"} <= value.keys())


def map_web_export(context: Context, record: Json) -> None:
    kind = token(string(record, "content_type"))
    may_publish = token(string(record, "third_party_use")) == "可"
    content = {
        **{key: record[key] for key in _COPIED if key in record},
        "content_type": next((code for name, code in _KINDS.items() if name in kind), ""),
        "title_list": _texts(record, "titles", "title", "title"),
        "journal_name": _texts(record, "journal_names", "journal_name", "journal_name"),
        "publisher_list": _texts(record, "publishers", "publisher", "publisher_name"),
        "abstract_list": [
            summary | {"third_party_use": "allow" if may_publish else ""}
            for summary in _texts(record, "summaries", "summary", "abstract")
        ],
        "journal_id_list": [
            {"journal_id": string(entry, "issn_cd"), "issn_type": string(entry, "issn_type")}
            for entry in objects(record, "issns")
        ],
        "creator_list": _creators(record),
        "publish_year": string(record, "published"),
        "content_language": string(record, "language"),
        "article_number": string(record, "paper_number"),
        "updated_date": string(record, "update_date"),
    }
    filled = {key: value for key, value in content.items() if value or key in _KEPT_IF_EMPTY}
    map_content(context, filled)
    # It lacks the funding and the ids, so it sorts before any date, and JaLC's full record wins.
    context.identify(context.key, f"!{context.modified}")


def _texts(holder: Json, key: str, inner: str, rest_key: str) -> list[Json]:
    return [
        {"lang": string(entry, "language"), rest_key: string(entry, inner)}
        for entry in objects(holder, key)
    ]


def _creators(record: Json) -> list[Json]:
    """Regroup the creators: the site lists each once per language, and affiliations apart."""
    by_place: dict[str, Json] = {}
    for index, entry in enumerate(objects(record, "creators")):
        place = token(string(entry, "sequence")) or f"#{index}"
        by_place.setdefault(place, {"sequence": place, "names": [], "affiliation_list": []})
        lang, family, given = (string(entry, key) for key in ("language", "family", "given"))
        by_place[place]["names"].append({"lang": lang, "last_name": family, "first_name": given})
    for entry in objects(record, "creators_affiliation"):
        if holder := by_place.get(token(string(entry, "sequence"))):
            names = _texts(entry, "affiliations", "affiliation", "affiliation_name")
            holder["affiliation_list"].append({"affiliation_name_list": names})
    return list(by_place.values())
