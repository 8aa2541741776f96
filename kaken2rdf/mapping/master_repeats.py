"""Drops the entries that NII's institution master repeats, before any is parsed or mapped.

The master has a table for each period, and each table lists every institution of its time again.
Of equal entries, linking reads only the newest, and the first and last year in which one is listed.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import filterfalse
from operator import eq
from typing import NamedTuple

from lxml import etree

from kaken2rdf.mapping.masters import listed_years, start_of
from kaken2rdf.reading.records import Record
from kaken2rdf.reading.xml_parser import new_parser

_LARGEST_TABLE = 4 << 20
"""A real one is far smaller. Any larger is left to the workers, which enforce the limits."""
_NOT_A_TAG = re.compile(rb"<[!?]")
_ENTRY_END = b"</institution>"
_PLAIN_ENTRY = re.compile(
    rb'\s*<institution>\s*<code type="nii">\d+</code>'
    rb'(?:\s*(?:<code type="(?!nii)[a-z]+">[^<]*</code>'
    rb'|<name lang="[a-z]+">[^<]*</name>|<name_yomi>[^<]*</name_yomi>))*\s*'
)
"""Any other entry stays, since each copy may count as a mention or hold an unknown field."""


class _Period(NamedTuple):
    start: str
    first_year: int
    last_year: int


def without_repeats(records: Callable[[], Iterable[Record]]) -> Iterator[Record]:
    """Yield the records with fewer entries, or unchanged if a table is not well-formed."""
    # The others go first, so that the workers are busy while the tables are compared.
    yield from filterfalse(_is_plain_table, records())
    try:
        extremes = _extremes(filter(_is_plain_table, records()))
        tables = [_shortened(table, extremes) for table in filter(_is_plain_table, records())]
    except etree.XMLSyntaxError:
        # `--keep-going` will skip that table, so the others need all of their entries.
        yield from filter(_is_plain_table, records())
    else:
        yield from tables


def _is_plain_table(record: Record) -> bool:
    """Whether it lists institutions, and has no comment or CDATA that could look like an entry."""
    data = record.data
    is_table = data.startswith(b"<institution_table ") and len(data) < _LARGEST_TABLE
    return is_table and not _NOT_A_TAG.search(data)


def _period_of(table: Record) -> _Period:
    start_tag = table.data[: table.data.find(b">")].removesuffix(b"/") + b"/>"
    attributes = dict(etree.fromstring(start_tag, new_parser()).attrib)
    return _Period(start_of(attributes), *listed_years(attributes))


def _extremes(tables: Iterable[Record]) -> dict[bytes, _Period]:
    """Return each plain entry's latest start, earliest first year and latest last year."""
    listed_in: dict[bytes, list[_Period]] = defaultdict(list)
    for table in tables:
        period = _period_of(table)
        for entry in table.data.split(_ENTRY_END):
            listed_in[entry].append(period)
    extremes = {}
    for entry in filter(_PLAIN_ENTRY.fullmatch, listed_in):
        starts, first_years, last_years = zip(*listed_in[entry], strict=True)
        extremes[entry] = _Period(max(starts), min(first_years), max(last_years))
    return extremes


def _shortened(table: Record, extremes: dict[bytes, _Period]) -> Record:
    """Keep the entries for which this table is an extreme. Raise unless it is well-formed."""
    period = _period_of(table)
    entries = table.data.split(_ENTRY_END)
    data = _ENTRY_END.join(
        entry for entry in entries if any(map(eq, period, extremes.get(entry, period)))
    )
    etree.fromstring(data, new_parser())
    return replace(table, data=data)
