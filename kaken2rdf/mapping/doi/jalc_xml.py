"""Brings JaLC XML into the shape of JaLC's REST JSON, so that one mapping serves both."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from kaken2rdf.mapping.context import Context
from kaken2rdf.mapping.doi.jalc import map_content
from kaken2rdf.mapping.elements import Element
from kaken2rdf.mapping.json_values import Json, objects, string
from kaken2rdf.values.text import token

_JOURNAL = re.compile(rb"""classification=["']journal["']|journal_title_name_list>""")
_JOURNAL_ID = re.compile(rb"[<:]journal_id(?:\s[^>]*)?>\s*([^<\s][^<]*)</")
_DOI = re.compile(rb"[<:]doi>\s*([^<\s][^<]*)</")
_FROM_JOURNAL = (
    "journal_title_name_list",
    "journal_classification",
    "journal_txt_lang",
    "recorded_volume",
    "recorded_issue",
    "recorded_year",
)


def journal_ids(data: bytes) -> tuple[bool, list[str]]:
    """Return whether a record is a journal, and the ids that tie articles to their journal."""
    is_journal = _JOURNAL.search(data) is not None and not re.search(rb"[<:]title_list\b", data)
    ids = _JOURNAL_ID.findall(data) + (_DOI.findall(data) if is_journal else [])
    return is_journal, [_bare_id(text.decode(errors="replace")) for text in ids]


def map_jalc_xml(
    context: Context, element: Element, header: Mapping[str, str], lead: Element | None
) -> None:
    content = _as_object(element)
    content["siteId"] = header.get("site_id", "")
    content["registered_date"] = token(header.get("registDate"))[:8]
    content["updated_date"] = token(header.get("updateDate"))[:8]
    content.setdefault("content_classification", header.get("content_classification", ""))
    if lead is not None:
        _inherit(content, _as_object(lead))
    map_content(context, content, version=token(header.get("updateDate"))[8:])


def _inherit(article: Json, journal: Json) -> None:
    """Copy a journal's fields to its article. XML has them only once, before the articles."""
    ids = objects(journal, "journal_id_list")
    if doi := string(journal, "doi"):
        ids.append({"journal_id": doi, "type": "DOI"})
    own = objects(article, "journal_id_list")
    if _bare_ids(ids).isdisjoint(_bare_ids(own)):
        return
    article["journal_id_list"] = own + ids
    for key in _FROM_JOURNAL:
        if key in journal:
            article.setdefault(key, journal[key])
    if not objects(article, "publisher", "publisher_list"):
        article["publisher_list"] = objects(journal, "publisher", "publisher_list")


def _bare_ids(entries: list[Json]) -> set[str]:
    return {_bare_id(string(entry, "journal_id")) for entry in entries}


def _bare_id(text: str) -> str:
    return token(text).replace("-", "").lower()


def _as_object(element: Element) -> Json:
    """Turn attributes and children into keys. An element's own text goes under its own name."""
    fields: Json = dict(element.attrib)
    if not element.children:
        fields[element.tag] = element.text or ""
    for child in element.children:
        values: list[Any]
        if child.tag.endswith("_list"):
            values = [{**child.attrib, **_as_object(item)} for item in child.children]
        else:
            values = [_as_object(child) if child.children or child.attrib else child.text or ""]
        earlier = fields.get(child.tag)
        fields[child.tag] = [*earlier, *values] if isinstance(earlier, list) else values
    return fields
