"""The files through which mapped records reach the database: four tables, tab-separated."""

from __future__ import annotations

import os
from hashlib import sha256
from pathlib import Path

from kaken2rdf.mapping.context import Context, Rank

TABLES = {
    "records": "rec BIGINT, source VARCHAR, key VARCHAR, modified VARCHAR, size BIGINT, digest VARCHAR",
    "claims": "rec BIGINT, s VARCHAR, p VARCHAR, o VARCHAR, rank BIGINT",
    "settled": "rec BIGINT, s VARCHAR, body VARCHAR",
    "hints": "rec BIGINT, kind VARCHAR, s VARCHAR, key VARCHAR, detail VARCHAR, other VARCHAR",
}
PAIR_SEPARATOR = "\x1f"
"""Joins the `predicate object` pairs of one subject. Cleaned text never holds it."""
_RANKS = [f"\t{rank}" for rank in range(256)]


class Spool:
    """Collects one batch. Terms hold no tab or line break, so nothing needs quoting."""

    def __init__(self, folder: Path, batch: int) -> None:
        self._folder, self._batch = folder, batch
        self._rows: dict[str, list[bytes]] = {table: [] for table in TABLES}
        self.largest = 0

    def add(self, source: str, context: Context) -> None:
        claims = [claim + _RANKS[rank] for claim, rank in context.claims.items()]
        settled = []
        for iri, node in context.owned.items():
            pairs = node.pairs()
            if node.more and node.contradicts_itself():
                claims += [f"{iri}\t{p}\t{o}{_RANKS[Rank.GRANT]}" for p, o in pairs]
            else:
                settled.append(f"{iri}\t{PAIR_SEPARATOR.join(map(' '.join, pairs))}")
        start = b"%d\t" % (self._batch << 24 | len(self._rows["records"]))
        digest, size = sha256(), 0
        for table, rows in (("claims", claims), ("settled", settled), ("hints", context.hints)):
            if rows:
                block = "\n".join(rows).encode()
                digest.update(block)
                size += len(block)
                self._rows[table].append(start + block.replace(b"\n", b"\n" + start))
        self.largest = max(self.largest, size + len(context.key) * 4)
        row = f"{source}\t{context.key}\t{context.modified}\t{size}\t{digest.hexdigest()[:32]}"
        self._rows["records"].append(start + row.encode())

    def save(self) -> None:
        """A cluster may run a batch twice, so each file is replaced whole."""
        for table, rows in self._rows.items():
            if rows:
                partial = self._folder / f"{os.urandom(8).hex()}.part"
                partial.write_bytes(b"\n".join([*rows, b""]))
                partial.replace(self._folder / f"{self._batch}.{table}")
