"""Recognises N-Triples that are already as the strict parser would rewrite them.

Our own dumps are, so they need not pass through Python a statement at a time.
"""

from __future__ import annotations

from pyoxigraph import RdfFormat, parse, serialize

from kaken2rdf.rdf.terms import XSD
from kaken2rdf.reading.records import MAX_DEPTH
from kaken2rdf.system.database import Database, quoted

_UNESCAPED = "[A-Za-z0-9._~!$&'()*+,;=:@/?-]*"
_PART = f"{_UNESCAPED}(?:%[0-9A-Fa-f]{{2}}{_UNESCAPED})*"
IRI = rf"<https?://[a-z0-9.-]+/{_PART}(?:#{_PART})?>"
_TEXT = r'"(?:[^"\\\x00-\x1f\x7f\x{fffe}\x{ffff}]|\\["\\])*"'
TYPES = "integer|boolean|date|dateTime|gYear|gYearMonth"
_SUFFIX = rf"@[a-z]{{2,3}}|\^\^<{XSD.replace('.', '[.]')}(?:{TYPES})>"
_LINE = rf"{IRI} {IRI} (?:{IRI}|{_TEXT}(?:{_SUFFIX})?) \."
_MAX_PARSED_LINES = 200_000
LONGEST_PLAIN = 2 << 20
"""Longer lines go to the parser, which knows the limits."""


def are_plain(db: Database, lines: str) -> bool:
    """Return whether no line needs rewriting. A regex passes most; the parser checks the rest."""
    others = db.rows(f"SELECT line FROM {lines} WHERE NOT regexp_full_match(line, {quoted(_LINE)})")
    return all(i < _MAX_PARSED_LINES and is_canonical(line) for i, (line,) in enumerate(others))


def is_canonical(line: str) -> bool:
    if line.count("<<") >= MAX_DEPTH:  # It might nest deeply enough to crash the parser.
        return False
    try:
        written = serialize(parse(line, RdfFormat.N_TRIPLES), format=RdfFormat.N_TRIPLES)
    except (SyntaxError, MemoryError):
        return False
    return written == f"{line}\n".encode()
