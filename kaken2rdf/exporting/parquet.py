"""The tables as Parquet files, with a page that says what each column holds."""

from __future__ import annotations

import logging
from pathlib import Path

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.progress import Progress
from kaken2rdf.core.version import VERSION
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.graph.store_folder import is_store
from kaken2rdf.graph.tables.build import EXPORTED
from kaken2rdf.system.files import replace_together

README = "README.kaken2rdf.md"
_TYPES = {"VARCHAR": "text", "INTEGER": "integer", "BIGINT": "integer", "BOOLEAN": "boolean"}


def export_parquet(graph: OpenedGraph, folder: Path, progress: Progress) -> dict[str, int]:
    if folder.is_file() or is_store(folder):
        raise UsageError(f"{folder} is a file or a store. Give a folder for the Parquet files.")
    tables, db = graph.tables, graph.tables.db
    tables.prepare(["summary", *(table.name for table in EXPORTED)])
    if db.value("SELECT count(investigator) = 0 AND EXISTS (FROM members) FROM projects"):
        logging.getLogger(__name__).warning(
            "No project has its investigator at the start. If an earlier version wrote this "
            "graph, convert the files again."
        )
    rows = db.rows("SELECT value FROM summary WHERE kind = 'credit' ORDER BY value")
    credit_lines = [*(text for (text,) in rows), f"Processed by kaken2rdf {VERSION}."]
    for done, table in enumerate(EXPORTED):
        progress("Exporting", done, len(EXPORTED))
        about = "\n".join([table.meaning, *credit_lines])
        path = db.folder / f"{table.name}.parquet"
        db.export_parquet(tables.documented_rows(table), path, about)
    credit = "".join(f"- {line}\n" for line in credit_lines)
    (db.folder / README).write_bytes(f"# Tables\n\n{credit}{documentation()}".encode())
    folder.mkdir(parents=True, exist_ok=True)
    names = [README, *(f"{table.name}.parquet" for table in EXPORTED)]
    replace_together({folder / name: db.folder / name for name in names})
    return {table.name: db.value(f"SELECT count(*) FROM {table.name}") for table in EXPORTED}


def documentation() -> str:
    return "".join(
        f"\n## {table.name}\n\n{table.meaning}\n\n| Column | Type | Holds |\n|---|---|---|\n"
        + "".join(f"| `{c.name}` | {_TYPES[c.type]} | {c.meaning} |\n" for c in table.columns)
        for table in EXPORTED
    )
