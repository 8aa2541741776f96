"""The answer of CONSTRUCT or DESCRIBE as RDF."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from pyoxigraph import RdfFormat, Triple, serialize

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.translation import Message
from kaken2rdf.rdf.terms import PREFIXES
from kaken2rdf.writing.formats import Syntax

ONLY_ROWS = Message("Only CONSTRUCT and DESCRIBE give RDF. Write these rows as csv, json or xlsx.")


def as_rdf(rows: Iterable[tuple[Any, ...]], syntax: Syntax) -> bytes:
    """Serialize the distinct triples, sorted so that those of one subject are together."""
    triples = sorted({Triple(*row) for row in rows}, key=str)
    try:
        kind = RdfFormat.from_media_type(syntax.media_type)
        return serialize(triples, format=kind, prefixes=PREFIXES) or b""
    except (OSError, ValueError) as error:
        raise UsageError(
            Message("This answer cannot be written as {0} ({1}). Try turtle.", syntax.name, error)
        ) from None
