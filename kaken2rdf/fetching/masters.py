"""Fetches NII's master tables, and the Japanese records of ROR."""

from __future__ import annotations

import io
import json
import zipfile
import zlib
from functools import partial
from urllib.parse import urlsplit

from kaken2rdf.core.errors import InputError
from kaken2rdf.fetching.replies import Page, master_page, zenodo_page
from kaken2rdf.fetching.session import Session
from kaken2rdf.mapping.ror import is_japanese
from kaken2rdf.mapping.sources import SOURCES
from kaken2rdf.network.http import TryAgainError
from kaken2rdf.reading.json_records import JsonCutter
from kaken2rdf.reading.records import Record

_ROR = "ror-japan"
_NII = ("category", "review_section", "field", "section", "country_name", "code", "institution")
NAMES = (*_NII, _ROR)


def fetch_master(session: Session, name: str) -> None:
    path = f"/niijp/grants_masterxml_kaken/raw/HEAD/{name}_master_kakenhi.xml"
    ending, ask = ".xml", partial(session.get, "masters", path, master_page)
    if name == _ROR:
        ending, ask = ".jsonl", partial(_ror, session)
    session.fetch_one("masters", name, ending, ask, should_exist=True)


def _ror(session: Session) -> Page | None:
    """Fetch the newest dump, as ROR asks for a whole country: paging its API drops records."""
    newest = {"q": "", "sort": "newest", "size": "1"}
    record = session.get("zenodo", "/api/communities/ror-data/records", zenodo_page, newest)
    if not (record and record.ids):
        return None
    # Only the path is taken from the reply, so that it cannot send us to another host.
    path = "/" + urlsplit(record.ids[-1]).path.lstrip("/")
    return session.get("zenodo", path, _japanese_records)


def _japanese_records(content: bytes) -> Page:
    lines = []
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # Some dumps hold both schemas, and the name of the newer one sorts last.
            name = max(name for name in archive.namelist() if name.endswith(".json"))
            with archive.open(name) as dump:
                chunks = iter(partial(dump.read, 1 << 20), b"")
                for event in JsonCutter(name, chunks, [SOURCES["ror-json"].format]).cut():
                    if isinstance(event, InputError):
                        raise event
                    if isinstance(event, Record) and b'"JP"' in event.data:
                        organisation = json.loads(event.data)
                        if is_japanese(organisation):
                            lines.append(json.dumps(organisation, ensure_ascii=False))
    except (zipfile.BadZipFile, zlib.error, ValueError, InputError) as error:
        raise TryAgainError(f"ROR's dump is cut off or broken: {error}") from error
    return Page("".join(line + "\n" for line in lines).encode(), lines[:1])
