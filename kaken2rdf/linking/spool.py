"""The files through which mapped records reach the database: tab-separated, one for each table."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from functools import cache
from hashlib import sha256
from pathlib import Path

from kaken2rdf.linking.rule import Workspace
from kaken2rdf.linking.tables import fields_of, table_of
from kaken2rdf.mapping.context import Context, Node
from kaken2rdf.mapping.evidence import ITEM_SEPARATOR, Evidence
from kaken2rdf.rdf import model
from kaken2rdf.rdf.terms import PAIR_SEPARATOR
from kaken2rdf.system.files import quickly_packed

_COLUMNS = {
    "records": "rec BIGINT, source TEXT, key TEXT, modified TEXT, size BIGINT, digest TEXT, "
    "stage TEXT, file TEXT",
    "nodes": "rec BIGINT, s VARCHAR, rank BIGINT, open BOOLEAN, body VARCHAR",
    "edges": "rec BIGINT, s VARCHAR, p VARCHAR, o VARCHAR, rank BIGINT",
}
_ENDING = ".spool.zst"
_RECORDS_PER_BATCH = 1 << 24
"""`rec` numbers the records of a run. Each batch has a range of its own, larger than it needs."""
_BETWEEN_TERMS = re.compile(f"[\t\n{PAIR_SEPARATOR}]".encode())
_Pairs = list[tuple[str, str]]
_READ_BY_RULES = ("k:Researcher", "k:Institution", "skos:Concept")


class TermTooLongError(ValueError):
    pass


class Spool:
    """Collects one batch. Terms hold no tab or line break, so nothing needs quoting."""

    def __init__(self, folder: Path, batch: int, longest_term: int) -> None:
        self._folder, self._batch, self._longest_term = folder, batch, longest_term
        self._rows: dict[str, list[bytes]] = defaultdict(list)
        self.largest = 0

    def add(self, source: str, context: Context, file: str = "") -> None:
        start = b"%d\t" % (self._batch * _RECORDS_PER_BATCH + len(self._rows["records"]))
        digest, size = sha256(), 0
        tables = {"nodes": _node_rows(context), "edges": context.links}
        blocks = {table: "\n".join(rows).encode() for table, rows in tables.items() if rows}
        for block in blocks.values():
            _check_terms(block, self._longest_term)
        for kind, notes in context.evidence.items():
            table, row = _row_format(kind)
            blocks[table] = "\n".join([row % note for note in notes]).encode()
            # Evidence may be quoted in a link, where escaping can double it.
            _check_terms(blocks[table], self._longest_term // 2)
        for table, block in blocks.items():
            digest.update(block)
            size += len(block)
            self._rows[table].append(start + block.replace(b"\n", b"\n" + start))
        self.largest = max(self.largest, size + len(context.key) * 4)
        row = f"{source}\t{context.key}\t{context.modified}\t{size}\t{digest.hexdigest()[:32]}"
        stage = ",".join(str(-1 if measure is None else measure) for measure in context.stage)
        row += f"\t{stage}\t{' '.join(file.split())}"
        self._rows["records"].append(start + row.encode(errors="backslashreplace"))

    def save(self) -> None:
        """Write each table's file. It is replaced whole, as a cluster may run a batch twice."""
        for table, rows in self._rows.items():
            if rows:
                partial = self._folder / f"{os.urandom(8).hex()}.part"
                partial.write_bytes(quickly_packed(b"\n".join([*rows, b""])))
                partial.replace(self._folder / f"{self._batch}.{table}{_ENDING}")


def read_spool(db: Workspace, table: str) -> str:
    """Return a table expression for `records`, `nodes` or `edges`."""
    return db.reader(_files(db.folder, table), _COLUMNS[table])


def read_evidence(db: Workspace, kind: type[Evidence]) -> str | None:
    """Return a query for `rec` and the kind's fields, or None if no record has any."""
    fields, files = fields_of(kind), _files(db.folder, table_of(kind).name)
    texts = db.reader(files, ", ".join(["rec BIGINT", *(f"{name} VARCHAR" for name in fields)]))
    typed = (f"{_typed_column(name, *column)} AS {name}" for name, column in fields.items())
    return f"SELECT rec, {', '.join(typed)} FROM {texts}" if files else None


def _typed_column(name: str, sql_type: str, is_optional: bool) -> str:
    if sql_type.endswith("[]"):
        return f"if({name} = '', [], string_split({name}, '{ITEM_SEPARATOR}'))"
    # An optional field is an IRI, a date or a number, so this cannot be its text.
    return f"nullif({name}, 'None')::{sql_type}" if is_optional else f"{name}::{sql_type}"


def remove_spool(folder: Path) -> None:
    for file in _files(folder, "*"):
        file.unlink()


def _files(folder: Path, table: str) -> list[Path]:
    return sorted(folder.glob(f"*.{table}{_ENDING}"))


@cache
def _row_format(kind: type[Evidence]) -> tuple[str, str]:
    return table_of(kind).name, "\t".join(["%s"] * len(fields_of(kind)))


def _check_terms(block: bytes, longest: int) -> None:
    if len(block) > longest and max(map(len, _BETWEEN_TERMS.split(block))) > longest:
        raise TermTooLongError


def _node_rows(context: Context) -> list[str]:
    """Return a row for each subject and rank. Linking splits only `open` and shared subjects."""
    rows, limited, join = [], model.limited_properties(), PAIR_SEPARATOR.join
    for iri, layers in context.nodes.items():
        is_open = iri[0] == "k"  # The ontology's concepts get their labels during linking.
        if len(layers) == 1:
            (node,) = layers.values()
            if not node.more:  # As most are: one value for each property, so nothing can conflict.
                types, is_read = _type_pairs(node.types)
                if body := join([*types, *map(" ".join, node.first.items())]):
                    rows.append(f"{iri}\t{node.rank}\t{'1' if is_open or is_read else '0'}\t{body}")
                continue
            described = [(node, [*node.first.items(), *node.more])]
            repeated = [predicate for predicate, _ in node.more]
        else:
            described, repeated = _without_repeats(layers)
        if repeated and (contested := limited.intersection(repeated)):
            is_open |= _conflict([p for _, pairs in described for p in pairs if p[0] in contested])
        for node, pairs in described:
            types, is_read = _type_pairs(node.types)
            if pairs or types:
                body = join([*types, *map(" ".join, pairs)])
                rows.append(f"{iri}\t{node.rank}\t{'1' if is_open or is_read else '0'}\t{body}")
    return rows


def _without_repeats(layers: dict[int, Node]) -> tuple[list[tuple[Node, _Pairs]], list[str]]:
    """Return each rank's pairs that no better rank has, and the properties with several values."""
    described, repeated = [], []
    best: dict[str, str] = {}
    for rank in sorted(layers):
        node = layers[rank]
        pairs = [*node.first.items(), *node.more]
        if best:
            pairs = [pair for pair in pairs if best.get(pair[0]) != pair[1]]
            repeated += [predicate for predicate, _ in pairs if predicate in best]
        if node.more:
            repeated += [predicate for predicate, _ in node.more]
        best = node.first | best if best else node.first
        described.append((node, pairs))
    return described, repeated


@cache
def _type_pairs(types: tuple[str, ...]) -> tuple[list[str], bool]:
    return [f"a {name}" for name in types], any(name in _READ_BY_RULES for name in types)


def _conflict(pairs: _Pairs) -> bool:
    """Whether two of these values compete for one place."""
    declared = model.properties()
    places = {(p, declared[p].per_language and (o.rpartition('"')[2] or "@en")) for p, o in pairs}
    return len(places) < len(set(pairs))
