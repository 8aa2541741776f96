"""Cuts a dump into batches of subjects, and runs pySHACL on one batch."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from rdflib import RDFS, SH, XSD, BNode, Graph, Literal
from rdflib.term import Node

from kaken2rdf.core.errors import Kaken2RdfError, UsageError
from kaken2rdf.system.database import Database, quoted
from kaken2rdf.system.sorting import KeyRange
from kaken2rdf.validating.batch_graph import BatchStore
from kaken2rdf.validating.reach import Reach

BATCH_BYTES = 8 << 20
_INCOMPARABLE = f'"a blank node"^^<{XSD.integer}>'
"""Asked to compare a blank node, pySHACL gives up the whole run. This gives a finding instead."""
Hierarchy = tuple[tuple[str, str, str], ...]


@dataclass(frozen=True)
class Batch:
    rows: KeyRange
    shapes: Path
    hierarchy: Hierarchy


@dataclass(frozen=True)
class Result:
    severity: str
    messages: dict[str, str]
    focus: str
    value: str


@dataclass(frozen=True)
class Checked:
    done: tuple[int, int]
    results: list[Result]
    report: str
    """The batch's part of the standard report, as N-Triples."""


def export_rows(
    db: Database, reach: Reach | None, *, only_suspects: bool
) -> tuple[Path, Hierarchy]:
    """Write lines of `owner, s, p, o`. With an empty `s` the statement is the owner's own.

    Return their folder and the class hierarchy, which every batch needs.
    """

    def among(names: Iterable[str]) -> str:
        return ", ".join(quoted(f"<{name}>") for name in names) or "NULL"

    def owned_by(side: str) -> str:
        return f"(FROM triples WHERE {side} IN (FROM suspects))" if only_suspects else "triples"

    parts = [f"SELECT s, '', p, o FROM {owned_by('s')}"]
    if reach:
        parts.append(
            f"SELECT o, s, p, o FROM {owned_by('o')} WHERE p IN ({among(reach.inverse)}) "
            "AND o NOT LIKE '\"%'"
        )
        parts.append(f"""
            SELECT near.s, far.s, far.p, far.o
            FROM (FROM {owned_by("s")} WHERE o NOT LIKE '"%') AS near
            JOIN (FROM triples WHERE p IN ({among(reach.of_neighbours)})) AS far
                ON near.o = far.s""")
    rows = db.folder / "rows"
    if only_suspects and not db.value("SELECT count(*) FROM suspects"):
        rows.mkdir()
    else:
        db.export_packed(" UNION ALL ".join(parts), rows)
    of_classes = f"SELECT s, p, o FROM triples WHERE p = {among([RDFS.subClassOf])}"
    return rows, () if only_suspects else tuple(db.rows(of_classes))


def load_shapes(path: Path) -> Graph:
    return _parsed_shapes(path.read_bytes())


@lru_cache(maxsize=3)
def _parsed_shapes(text: bytes) -> Graph:
    return Graph().parse(data=text, format="nt")


def check_batch(batch: Batch) -> Checked:
    own, around, owners = [], dict.fromkeys(batch.hierarchy), set()
    shapes = load_shapes(batch.shapes)
    compared = _compared_properties(shapes)
    for line in dict.fromkeys(batch.rows.lines()):
        owner, s, p, o = line.split("\t")
        if p in compared and o.startswith(("_:", "<<")):
            o = _INCOMPARABLE
        if s:
            around[s, p, o] = None
        else:
            own.append((owner, p, o))
            owners.add(owner)
    others = [row for row in around if row[0] not in owners]
    with _rdflib_silenced():
        return _checked(batch, _pyshacl(BatchStore(own, others), shapes))


def _compared_properties(shapes: Graph) -> set[str]:
    comparisons = shapes.subject_objects(SH.lessThan | SH.lessThanOrEquals)
    pairs = ((shapes.value(shape, SH.path), other) for shape, other in comparisons)
    return {f"<{name}>" for pair in pairs for name in pair}


@contextmanager
def _rdflib_silenced() -> Iterator[None]:
    """Stop rdflib logging a traceback for each ill-typed value, which the report names anyway."""
    log = logging.getLogger("rdflib.term")
    was_disabled, log.disabled = log.disabled, True
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        log.disabled = was_disabled


def _pyshacl(store: BatchStore, shapes: Graph) -> Graph:
    import pyshacl
    from pyshacl.errors import ReportableRuntimeError

    try:
        report = pyshacl.validate(store.graph, shacl_graph=shapes, inplace=True)[1]
    except ReportableRuntimeError as error:
        report = error
    except (TypeError, ValueError, ArithmeticError) as error:
        raise Kaken2RdfError(
            f"pySHACL cannot judge one of the graph's values ({error}). "
            "Look for a value that is not of its stated type."
        ) from error
    if not isinstance(report, Graph):
        raise UsageError(f"The shapes cannot be used: {report}")
    return report


def _checked(batch: Batch, report: Graph) -> Checked:
    results, part = [], Graph()
    for node in report.objects(None, SH.result):
        focus = report.value(node, SH.focusNode)
        # For a SPARQL constraint, pySHACL reports one of the shape's languages at random.
        written = load_shapes(batch.shapes).objects(report.value(node, SH.sourceShape), SH.message)
        fixed = [text for text in written if "{" not in str(text)]
        texts = sorted(fixed or report.objects(node, SH.resultMessage), key=str)
        messages = {text.language or "": str(text) for text in texts if isinstance(text, Literal)}
        severity = str(report.value(node, SH.resultSeverity)).rpartition("#")[2]
        value = report.value(node, SH.value)
        value_text = "" if value in (None, focus) else str(value)
        results.append(Result(severity, messages, str(focus), value_text))
        part.add((BNode("report"), SH.result, node))
        for triple in _triples_below(report, node):
            part.add(triple)
    return Checked((batch.rows.number, batch.rows.of), results, part.serialize(format="nt"))


def _triples_below(graph: Graph, node: Node) -> Iterator[tuple[Node, Node, Node]]:
    """Yield the triples of a result and of the blank nodes below it, such as its path."""
    pending, seen = [node], {node}
    while pending:
        for triple in graph.triples((pending.pop(), None, None)):
            yield triple
            if isinstance(triple[2], BNode) and triple[2] not in seen:
                seen.add(triple[2])
                pending.append(triple[2])
