"""An office's own tables of identifiers. Nothing but the identifiers is read.

They add no node. Linking gives each identifier to a thing that is already in the graph.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import partial

from kaken2rdf.core.translation import N_
from kaken2rdf.mapping import people
from kaken2rdf.mapping.context import Context
from kaken2rdf.mapping.decisions import iri_in
from kaken2rdf.mapping.evidence import GivenDoi, GivenPersonId, GivenRor
from kaken2rdf.mapping.json_values import Json, string
from kaken2rdf.rdf import iris
from kaken2rdf.reading.headings import RESEARCHER_NUMBER, name_columns
from kaken2rdf.reading.records import Format, SheetLayout
from kaken2rdf.values import cells, identifiers, typed
from kaken2rdf.values.text import clean, token

_PERSON_IDS = {
    "orcid": "ORCID ORCID-iD ORCID番号 ORCID識別子 ORCID-URL",
    "researchmap": """パーマリンク リンク識別子 permalink researchmapパーマリンク
        researchmapリンク識別子 researchmap-permalink researchmap-URL researchmap researchmap-ID
        researchmap会員ID リサーチマップ""",
    "jglobal": "J-GLOBAL-ID J-GLOBAL J-GLOBAL番号 J-GLOBAL-URL",
}
_INSTITUTION = {
    "code": "NIIコード NII機関コード NII-code 機関コード 機関番号 研究機関番号 MEXT-code",
    "name": """研究機関 研究機関名 機関名 機関名称 機関 大学名 名称
        Institution Institution-name Organization Organisation Name""",
}
# An office marks who has no identifier, or merely who has one.
_NO_IDENTIFIER = re.compile(r"[^a-z0-9]*|.|n[/.]?a\.?|none|unknown|yes|no|true|false|tbd")


def _table(name: str, label: str, keys: Mapping[str, str], ids: Mapping[str, str]) -> Format:
    """Return the format of a table with one of the columns `keys` and one of `ids`."""
    columns = partial(name_columns, {**keys, **ids})

    def recognises(headings: list[str]) -> bool:
        present = set(columns(headings))
        return not (present.isdisjoint(keys) or present.isdisjoint(ids))

    def has_identifier(row: dict[str, str]) -> bool:
        return any(_cell(row, column) for column in ids)

    return Format(name, label, SheetLayout(recognises, columns, has_identifier))


PEOPLE = _table(
    "person-ids", N_("a table of researchers' ids"), {"number": RESEARCHER_NUMBER}, _PERSON_IDS
)
INSTITUTIONS = _table(
    "institution-ids", N_("a table of ROR ids"), _INSTITUTION, {"ror": "ROR ROR-ID ROR-URL"}
)
OUTPUTS = _table(
    "found-dois", N_("a table of found DOIs"), {"output": "output"}, {"doi": "foundDoi"}
)


def _cell(row: Json, column: str) -> str:
    text = token(string(row, column))
    return "" if _NO_IDENTIFIER.fullmatch(text.lower()) else text


def _identify(context: Context, *cells: str) -> None:
    """Key the record by all that is read, so that only an equal row is a repeat of it."""
    context.identify(" ".join(cell[:200] for cell in cells if cell), "")


def _parsed(
    context: Context, text: str, parse: Callable[[str], str | None], expected: str
) -> str | None:
    value = parse(text) if text else None
    if text and not value:
        context.warn("bad-identifier", f"{text[:80]!r} is not {expected}, and is left out")
    return value


def _researchmap_id(text: str) -> str | None:
    if identifiers.orcid(text):  # It was typed into the wrong column.
        return None
    return typed.permalink(text) or identifiers.researchmap_id(text)


def _jglobal_id(text: str) -> str | None:
    """Refuse a number that a spreadsheet has rounded to 15 digits."""
    return None if text.isdigit() and text.endswith("000") else identifiers.jglobal_id(text)


_PERSON_PARSERS = {
    "orcid": ("k:orcid", identifiers.orcid, "an ORCID iD with a right check digit"),
    "researchmap": ("k:researchmapId", _researchmap_id, "a researchmap permalink or address"),
    "jglobal": ("k:jglobalId", _jglobal_id, "a J-GLOBAL id of 18 digits, kept as text"),
}


def map_person(context: Context, row: Json) -> None:
    written = token(string(row, "number"))
    _identify(context, written, *(_cell(row, column) for column in _PERSON_IDS))
    if not (number := cells.researcher_number(written)):
        message = f"{written[:40]!r} is not a researcher number, so the row is left out"
        context.warn("bad-identifier", message)
        return
    for column, (predicate, parse, expected) in _PERSON_PARSERS.items():
        if value := _parsed(context, _cell(row, column), parse, expected):
            page = people.page_of(predicate, value)
            person = iris.researcher(number)
            context.note(GivenPersonId(person, predicate, value, page, context.place))


def map_institution(context: Context, row: Json) -> None:
    name, code, written = clean(string(row, "name")), _cell(row, "code"), _cell(row, "ror")
    _identify(context, code, name, written)
    code = cells.number(code)
    if not (name or code):
        context.warn("bad-identifier", "the row names no institution, so it is left out")
    elif ror_id := _parsed(context, written, identifiers.ror_id, "a ROR id"):
        context.note(GivenRor(name[:200], code[:20], iris.ror(ror_id), context.place))


def map_output(context: Context, row: Json) -> None:
    output = iris.at_base(iri_in(string(row, "output").strip()), context.base)
    written = _cell(row, "doi")
    _identify(context, output, written)
    if doi := _parsed(context, written, identifiers.doi, "a DOI"):
        context.note(
            GivenDoi(output, iris.doi(identifiers.without_page_ending(doi)), context.place)
        )
