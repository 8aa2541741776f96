"""The one place where sources are registered, and the function that maps any record."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

from kaken2rdf.core.errors import InputError
from kaken2rdf.core.translation import N_, Message
from kaken2rdf.mapping import (
    decisions,
    identifier_tables,
    master_repeats,
    masters,
    openalex,
    openalex_fields,
    orcid,
    orcid_fields,
    researchmap,
    ror,
)
from kaken2rdf.mapping.context import Context, RecordError
from kaken2rdf.mapping.doi import (
    aliases,
    candidates,
    crossref,
    crossref_fields,
    jalc,
    jalc_fields,
    jalc_web,
    jalc_xml,
)
from kaken2rdf.mapping.elements import parse_element
from kaken2rdf.mapping.extensions import installed_sources
from kaken2rdf.mapping.grant import fields as grant_fields
from kaken2rdf.mapping.grant import map_grant
from kaken2rdf.mapping.json_values import Json
from kaken2rdf.mapping.outline import Outline, TooDeepError, audit_json, outline
from kaken2rdf.mapping.researcher import fields as researcher_fields
from kaken2rdf.mapping.researcher import is_researcher, map_researcher
from kaken2rdf.mapping.researchmap import disclosure, revisions
from kaken2rdf.mapping.researchmap import fields as researchmap_fields
from kaken2rdf.mapping.rows import columns
from kaken2rdf.mapping.rows import grants as grant_rows
from kaken2rdf.mapping.rows import researchers as researcher_rows
from kaken2rdf.reading import records
from kaken2rdf.reading.parsing import parse_json
from kaken2rdf.reading.records import Event, Format, JsonLayout, Record, SheetLayout, XmlLayout


@dataclass(frozen=True)
class Source:
    format: Format
    code: str
    """Its concept in the `source` code list. Records with equal code and key are versions."""
    map: Callable[..., None]
    """Takes the context and the parsed record; with `leads` in the layout, also header and lead."""
    fields: str = "*"
    unmapped: Mapping[str, str] = field(default_factory=dict)
    """Path patterns that leave no trace in the graph, and why."""
    rooted: Callable[[Json], Json] = dict
    """Puts a JSON record in the form that `fields` describes."""
    revise: Callable[[Callable[[], Iterable[Record]]], Iterator[Event]] | None = None
    """For a source whose records change or repeat each other: sees all before any is mapped."""

    @cached_property
    def outline(self) -> Outline:
        return outline(self.fields)


CORRECT_THE_RECORD = Message("Correct or remove the record. `convert --keep-going` skips it.")
_JALC_ENVELOPE = (
    "header", "head", "body", "site_id", "registDate", "updateDate", "error_process",
    "result_method", "content_classification", "request_kind",
)  # fmt: skip
_JALC_ROOTS = ("root", "body", "content")
_JALC_XML = XmlLayout(
    _JALC_ROOTS, ("content",), _JALC_ENVELOPE, ("error", "msg"), jalc_xml.journal_ids
)
_GRANT_ROOTS = ("grantAwards", "grantAwardList", "grantAward")
_PAGING = ("totalResults", "startIndex", "itemsPerPage")
_GRANT_XML = XmlLayout(_GRANT_ROOTS, ("grantAward",), _PAGING, ("error", "errors"))
_RESEARCHER_JSON = JsonLayout(is_researcher, "researchers")
_GRANT_CSV = SheetLayout(grant_rows.is_grant_header, columns.GRANTS.of, columns.GRANTS.is_record)
_RESEARCHER_CSV = SheetLayout(
    researcher_rows.is_researcher_header, columns.RESEARCHERS.of, columns.RESEARCHERS.is_record
)
_RESEARCHMAP = JsonLayout(researchmap.is_item, nested_key="@graph", salvage=researchmap.salvage)

_SOURCES = (
    Source(
        Format("grant-xml", N_("KAKEN grant XML"), _GRANT_XML),
        "kaken-grant",
        map_grant,
        grant_fields.OUTLINE,
        grant_fields.UNMAPPED,
    ),
    Source(
        Format("researcher-json", N_("KAKEN researcher JSON"), _RESEARCHER_JSON),
        "kaken-researcher",
        lambda context, record: map_researcher(context, record["researchers"]),
        researcher_fields.OUTLINE,
        researcher_fields.UNMAPPED,
        lambda record: {"researchers": record},
    ),
    Source(
        Format("grant-csv", N_("KAKEN grant CSV"), _GRANT_CSV),
        "kaken-csv",
        grant_rows.map_grant_row,
        columns.GRANTS.outline,
        grant_rows.UNMAPPED,
        columns.filled,
    ),
    Source(
        Format("researcher-csv", N_("KAKEN researcher CSV"), _RESEARCHER_CSV),
        "kaken-csv",
        researcher_rows.map_researcher_row,
        columns.RESEARCHERS.outline,
        researcher_rows.UNMAPPED,
        columns.filled,
    ),
    Source(
        Format("jalc-xml", N_("JaLC XML"), _JALC_XML),
        "jalc",
        jalc_xml.map_jalc_xml,
        jalc_fields.XML_OUTLINE,
        jalc_fields.XML_UNMAPPED,
    ),
    Source(
        Format("jalc-json", N_("JaLC REST JSON"), JsonLayout(jalc.is_jalc)),
        "jalc",
        jalc.map_jalc_json,
        jalc_fields.JSON_OUTLINE,
        jalc_fields.JSON_UNMAPPED,
        lambda reply: reply if "data" in reply else {"data": reply},
    ),
    Source(
        Format("jalc-web-json", N_("JaLC search JSON"), JsonLayout(jalc_web.is_web_export)),
        "jalc",
        jalc_web.map_web_export,
        jalc_web.OUTLINE,
        jalc_web.UNMAPPED,
    ),
    Source(
        Format("crossref-json", N_("Crossref works JSON"), JsonLayout(crossref.is_work)),
        "crossref",
        crossref.map_crossref,
        crossref_fields.OUTLINE,
        crossref_fields.UNMAPPED,
        crossref.unwrap,
    ),
    Source(
        Format("researchmap-json", N_("researchmap JSON"), _RESEARCHMAP),
        "researchmap",
        researchmap.map_item,
        researchmap_fields.OUTLINE,
        researchmap_fields.UNMAPPED,
        disclosure.disclosed,
        revisions.revised,
    ),
    Source(
        Format("openalex-json", N_("OpenAlex works JSON"), JsonLayout(openalex.is_work)),
        "openalex",
        openalex.map_work,
        openalex_fields.OUTLINE,
        openalex_fields.UNMAPPED,
    ),
    Source(
        Format("orcid-json", N_("ORCID JSON"), JsonLayout(orcid.is_record)),
        "orcid",
        orcid.map_record,
        orcid_fields.OUTLINE,
    ),
    Source(
        Format("master-xml", N_("NII master XML"), XmlLayout(masters.ROOTS, masters.RECORDS)),
        "nii-master",
        masters.map_master,
        masters.OUTLINE,
        revise=master_repeats.without_repeats,
    ),
    Source(Format("ror-json", N_("ROR JSON"), JsonLayout(ror.is_ror)), "ror", ror.map_ror),
    Source(
        Format("doi-alias", N_("DOI aliases from fetch"), JsonLayout(aliases.is_alias)),
        "doi-alias",
        aliases.map_alias,
    ),
    Source(decisions.FORMAT, "review", decisions.map_decision),
    Source(identifier_tables.PEOPLE, "user-table", identifier_tables.map_person),
    Source(identifier_tables.INSTITUTIONS, "user-table", identifier_tables.map_institution),
    Source(identifier_tables.OUTPUTS, "user-table", identifier_tables.map_output),
)
SOURCES = {source.format.name: source for source in _SOURCES}


def _candidates(registry: str, map_candidate: Callable[..., None]) -> dict[str, Source]:
    """Return the source for a registry's records in a file of search results."""
    name, key = f"{registry}-candidate", candidates.LIST_KEYS[registry]
    listed = Format(name, f"{registry} search results from fetch", JsonLayout(lambda _: False, key))
    return {name: replace(SOURCES[f"{registry}-json"], format=listed, map=map_candidate)}


SOURCES |= _candidates("crossref", candidates.map_crossref_candidate)
SOURCES |= _candidates("jalc", candidates.map_jalc_candidate)


@cache
def all_sources() -> dict[str, Source]:
    """Return each format's source. Installed packages' come first, as the more particular."""
    added: dict[str, Source] = {}
    incomplete: dict[str, Source] = {}
    for installed in installed_sources():
        name, columns = installed.name, installed.columns
        layouts: dict[str, SheetLayout | JsonLayout] = {
            "csv": SheetLayout(installed.recognises, columns, installed.is_record),
            "json": JsonLayout(installed.recognises),
            "incomplete": SheetLayout(installed.nearly_recognises, columns, installed.is_record),
        }
        for kind, layout in layouts.items():
            known = Format(f"{name}-{kind}", f"{name} {kind.upper()}", layout)
            sources = incomplete if kind == "incomplete" else added
            sources[known.name] = Source(known, installed.source.concept, installed.map)
    return added | SOURCES | incomplete


def all_formats() -> list[Format]:
    return [source.format for source in all_sources().values()]


def map_record(record: Record, base: str, *, keep_text: bool = True) -> Context:
    """Parse, audit and map one record. It is a pure function of its arguments."""
    source = all_sources()[record.format]
    context = Context(source.code, base, keep_text=keep_text)
    context.file, context.line = record.file, record.line
    try:
        source.map(context, *_parsed(source, record, context))
    except TooDeepError:
        raise records.too_deep(record.file, record.line) from None
    except RecordError as error:
        cause = error.args[0] if len(error.args) == 1 else str(error)
        raise InputError(record.file, record.line, cause, CORRECT_THE_RECORD) from None
    return context


def _parsed(source: Source, record: Record, context: Context) -> tuple[Any, ...]:
    layout = source.format.layout
    if not isinstance(layout, XmlLayout):
        value = source.rooted(parse_json(record, context.warn))
        audit_json(value, source.outline, context.unknown)
        return (value,)
    element, context.unknown = parse_element(record, record.data, source.outline, context.warn)
    if layout.leads is None:
        return (element,)
    lead = None
    if record.lead:
        with suppress(InputError, TooDeepError):  # It is a record too, and reports its own faults.
            lead = parse_element(record, record.lead, source.outline, context.warn)[0]
    return element, record.header, lead
