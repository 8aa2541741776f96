"""The tables of a store, kept in a hidden folder in it so that they are built only once."""

from __future__ import annotations

import os
import shutil
from contextlib import suppress
from hashlib import file_digest, sha256
from pathlib import Path

from kaken2rdf.store.folder import store_files
from kaken2rdf.store.local import LocalGraph
from kaken2rdf.system.database import Database
from kaken2rdf.system.files import StrPath
from kaken2rdf.tables import build, explorer
from kaken2rdf.tables.definitions import PUBLIC
from kaken2rdf.tables.facts import facts_from_store

FOLDER = ".kaken2rdf-tables"
_CHECKSUMS = "SHA256SUMS"
_NAMES = (*(table.name for table in PUBLIC), *explorer.NAMES)


def open_tables(db: Database, graph: LocalGraph, source: StrPath) -> None:
    """Afterwards `db` has every table. Where nothing can be kept, they are built each time."""
    kept = Path(source) / FOLDER / _stamp(graph) if Path(source).is_dir() else None
    if kept and _adopt(db, kept):
        return
    facts_from_store(db, graph, sorted({*build.PROPERTIES, *explorer.PROPERTIES}))
    build.build_public_tables(db)
    explorer.build_explorer_tables(db)
    db.run("DROP TABLE facts")
    if kept and not graph.is_replaced():
        with suppress(OSError):
            _keep(db, kept)


def _stamp(graph: LocalGraph) -> str:
    """It changes with the store, and with the code that derives the tables."""
    assert graph.folder is not None
    version = sha256()
    for path in sorted(store_files(graph.folder)):
        version.update(f"{path.name} {path.stat().st_size}".encode())
        if path.suffix not in (".sst", ".log"):
            version.update(path.read_bytes())
    for path in sorted(Path(__file__).parent.glob("*.py")):
        version.update(path.read_bytes())
    return f"{version.hexdigest()[:16]}-{sha256(str(graph.name).encode()).hexdigest()[:8]}"


def _adopt(db: Database, kept: Path) -> bool:
    """Links or copies of the files are read, since a later run may remove the originals."""
    from duckdb import Error

    try:
        for name in _NAMES:
            _link_or_copy(kept / f"{name}.parquet", db.folder / f"kept-{name}.parquet")
        # Damage inside a file would show only in some later answer, or not at all.
        if (kept / _CHECKSUMS).read_bytes() != _checksums(db.folder, "kept-"):
            raise OSError("a table is damaged")
        for name in _NAMES:
            db.run(f"CREATE VIEW {name} AS FROM {db.parquet(db.folder / f'kept-{name}.parquet')}")
    except (OSError, Error):
        db.run(";".join(f"DROP VIEW IF EXISTS {name}" for name in _NAMES))
        shutil.rmtree(kept, ignore_errors=True)
        return False
    return True


def _checksums(folder: Path, prefix: str = "") -> bytes:
    sums = []
    for name in _NAMES:
        with (folder / f"{prefix}{name}.parquet").open("rb") as stream:
            sums.append(f"{file_digest(stream, 'sha256').hexdigest()}  {name}.parquet\n")
    return "".join(sums).encode()


def _link_or_copy(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)


def _keep(db: Database, kept: Path) -> None:
    version = kept.name.partition("-")[0]
    partial = kept.with_name(f"{version}-{os.urandom(4).hex()}.part")
    partial.mkdir(parents=True)
    try:
        for name in _NAMES:
            db.export_parquet(f"FROM {name}", db.folder / "keeping.parquet")
            shutil.move(db.folder / "keeping.parquet", partial / f"{name}.parquet")
        (partial / _CHECKSUMS).write_bytes(_checksums(partial))
        partial.rename(kept)
    finally:
        shutil.rmtree(partial, ignore_errors=True)
    for other in kept.parent.iterdir():
        if not other.name.startswith(version):
            shutil.rmtree(other, ignore_errors=True)
