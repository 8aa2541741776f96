"""Checks that a reply is complete data of the expected kind, before it is saved."""

from __future__ import annotations

import io
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from lxml import etree

from kaken2rdf.network.http import TryAgainError
from kaken2rdf.reading.xml_parser import SAFE


@dataclass(frozen=True)
class Page:
    content: bytes
    ids: list[str]
    total: int | None = None
    cursor: str | None = None

    @property
    def json(self) -> dict[str, Any]:
        return _json(self.content)


def as_json(value: object) -> bytes:
    return json.dumps(value, ensure_ascii=False).encode(errors="replace")


def _refuse_html(content: bytes) -> None:
    if re.search(rb"<!doctype|<html", content[:2000].partition(b"{")[0], re.IGNORECASE):
        raise TryAgainError("it sends an HTML page instead of data")


def _number(value: object) -> int | None:
    return int(str(value)) if str(value).strip().isdecimal() else None


@contextmanager
def _xml_elements(content: bytes) -> Iterator[Iterator[Any]]:
    _refuse_html(content)
    # A stray control character, which `convert` forgives, must not stop a harvest for ever.
    controls = rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#(?:x0*1?[0-9a-fA-F]|0*[0-3]?\d);"
    stream = io.BytesIO(re.sub(controls, b"", content).lstrip())
    try:
        yield (element for _, element in etree.iterparse(stream, **SAFE))
    except (etree.XMLSyntaxError, ValueError) as error:
        raise TryAgainError(f"the XML is cut off or broken: {error}") from error


def grant_page(content: bytes) -> Page:
    ids, total, tag = [], None, ""
    with _xml_elements(content) as elements:
        for element in elements:
            tag = element.tag.rpartition("}")[2]
            if tag == "grantAward":
                ids.append(element.get("id", ""))
                element.clear()
            elif tag == "totalResults":
                total = _number(element.text)
    if not tag.startswith("grantAward"):
        raise TryAgainError(f"the reply is <{tag}>, not grant XML")
    return Page(content, ids, total)


def _json(content: bytes) -> dict[str, Any]:
    _refuse_html(content)
    try:
        value = json.loads(content, strict=False)
    except (ValueError, RecursionError) as error:
        raise TryAgainError(f"the JSON is cut off or broken: {error}") from error
    if not isinstance(value, dict):
        raise TryAgainError("the JSON is not an object")
    return value


def researcher_page(content: bytes) -> Page:
    reply = _json(content)
    total = _number(reply.get("totalResults"))
    people = reply.get("researchers", [] if total == 0 else [reply])
    keys = ("id:person:erad", "accn")
    is_list = isinstance(people, list)
    if not is_list or not all(isinstance(p, dict) and p.keys() & keys for p in people):
        raise TryAgainError("the reply is not researcher JSON")
    return Page(content, [str([person.get(key) for key in keys]) for person in people], total)


def jalc_page(content: bytes) -> Page:
    data = _json(content).get("data")
    return Page(content, [str(data["doi"])] if isinstance(data, dict) and "doi" in data else [])


def crossref_page(content: bytes) -> Page:
    message = _json(content).get("message")
    if not isinstance(message, dict):
        raise TryAgainError("the reply is not Crossref works JSON")
    ids = _ids_of(message.get("items", [message]), "DOI", "Crossref works JSON")
    return Page(content, ids, _number(message.get("total-results")), message.get("next-cursor"))


def _ids_of(value: object, key: str, what: str) -> list[str]:
    if not isinstance(value, list) or not all(isinstance(x, dict) and key in x for x in value):
        raise TryAgainError(f"the reply is not {what}")
    return [str(item[key]) for item in value]


def openalex_page(content: bytes) -> Page:
    reply = _json(content)
    meta = reply["meta"] if isinstance(reply.get("meta"), dict) else {}
    ids = _ids_of(reply.get("results", [reply]), "id", "OpenAlex works JSON")
    return Page(content, ids, _number(meta.get("count")), meta.get("next_cursor"))


def researchmap_page(content: bytes) -> Page:
    """Check a profile, or one page of its items."""
    reply = _json(content)
    if "permalink" in reply:
        return Page(content, [str(reply["permalink"])])
    total = _number(reply.get("total_items"))
    items = reply.get("items", [] if total == 0 else None)
    return Page(content, _ids_of(items, "rm:id", "researchmap JSON"), total)


def cinii_page(content: bytes) -> Page:
    reply = _json(content)
    total = _number(reply.get("opensearch:totalResults"))
    if total is None or not isinstance(reply.get("items", []), list):
        raise TryAgainError("the reply is not CiNii Research's JSON")
    return Page(content, [], total)


def orcid_page(content: bytes) -> Page:
    """Check a record, or one page of a search's iDs."""
    reply = _json(content)
    total = _number(reply.get("num-found"))
    holders = [reply] if total is None else reply.get("result") or []
    try:
        return Page(content, [str(one["orcid-identifier"]["path"]) for one in holders], total)
    except (LookupError, TypeError) as error:
        raise TryAgainError("the reply is not ORCID's JSON") from error


def master_page(content: bytes) -> Page:
    tag = ""
    with _xml_elements(content) as elements:
        for element in elements:
            tag = element.tag
            element.clear()
    if not tag.lower().endswith("list"):
        raise TryAgainError(f"the reply is <{tag}>, not a master")
    return Page(content, [tag])


def zenodo_page(content: bytes) -> Page:
    """Return a page whose ids are the addresses of the zip files in the newest record."""
    try:
        files = _json(content)["hits"]["hits"][0]["files"]
        addresses = [file["links"]["self"] for file in files if file["key"].endswith(".zip")]
        return Page(content, addresses)
    except (LookupError, TypeError, AttributeError) as error:
        raise TryAgainError("the reply is not Zenodo's list of records") from error
