"""A scratch DuckDB database that keeps to a memory limit and spills into a folder."""

from __future__ import annotations

import os
import re
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any
from unicodedata import normalize

from kaken2rdf.core.errors import Kaken2RdfError, UsageError, temp_dir_option
from kaken2rdf.system.files import StrPath, unpacked_size
from kaken2rdf.system.scratch import plain_path, scratch_folder
from kaken2rdf.system.workers import job_count

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

DEFAULT_MEMORY_LIMIT = "2GB"
_SMALLEST_LIMIT = 64 * 10**6
_JOIN_PLANNERS = "join_order,build_side_probe_side"
_BYTES_PER_ROW = 1500
_BYTES_PER_THREAD = 400 * 10**6


def parse_size(size: str) -> int:
    """
    >>> parse_size("1.5GB"), parse_size("512 MiB")
    (1500000000, 536870912)
    """
    text = normalize("NFKC", size).strip().lower()
    found = re.fullmatch(r"(\d+(?:\.\d+)?) ?([kmgt])(i?)b?", text)
    power = "kmgt".index(found[2]) + 1 if found else 0
    limit = int(float(found[1]) * (1024 if found[3] else 1000) ** power) if found else 0
    if limit < _SMALLEST_LIMIT:
        raise UsageError(f"--memory-limit {size!r} is not a size of at least 64MB. Try 1GB.")
    return limit


def quoted(text: str | Path) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def byte_slice(text: str, start: int | str, end: int | str = -1) -> str:
    """Return SQL for `text[start:end]` in bytes, for speed. Both cuts must lie beside ASCII."""
    return f"decode(encode({text})[{start}:{end}])"


def _size_of_text(file: Path) -> int:
    """Return the unpacked size. DuckDB's compressed files state none, and count as huge."""
    size = unpacked_size(file) if file.suffix == ".zst" else file.stat().st_size
    return sys.maxsize if size is None else size


class Database:
    def __init__(
        self,
        connection: DuckDBPyConnection,
        folder: Path,
        plain_folder: Path,
        memory_limit: int,
        longest_row: int,
        threads: int,
    ) -> None:
        self.threads = threads
        self._memory_limit, self._plain_folder = memory_limit, plain_folder
        self._connection, self.folder, self.longest_row = connection, folder, longest_row

    def _plain(self, path: Path) -> str:
        return str(self._plain_folder / path.relative_to(self.folder))

    def _pattern(self, path: Path) -> str:
        """Quote and escape a path: DuckDB takes it as a pattern, and it may hold brackets."""
        return quoted(re.sub(r"[*?\[]", r"[\g<0>]", self._plain(path)))

    def run(self, sql: str) -> None:
        self._connection.execute(sql)

    def value(self, sql: str) -> Any:
        return self._connection.execute(sql).fetchall()[0][0]

    def rows(self, sql: str) -> Iterator[tuple[Any, ...]]:
        cursor = self._connection.cursor()
        try:
            cursor.execute(sql)
            while batch := cursor.fetchmany(4096):
                yield from batch
        finally:
            cursor.close()

    def plan_joins(self, is_planned: bool) -> None:
        """Let DuckDB reorder joins, or not. That suits only tables whose sizes it knows."""
        self.run(f"SET disabled_optimizers = {quoted('' if is_planned else _JOIN_PLANNERS)}")

    def parts_for(self, size: int) -> int:
        """Return into how many parts work of this many bytes is cut, to fit the memory limit."""
        return size // self._memory_limit + 1

    def insert_in_parts(self, table: str, query: str, source: str, key: str) -> None:
        """Fill `table` from a query that groups or sorts `part`, a share of `source` by `key`.

        Windows and aggregates of text do not spill, so they only get as many rows as fit.
        """
        parts = self.parts_for(self.value(f"SELECT count(*) FROM {source}") * _BYTES_PER_ROW)
        for number in range(parts):
            self.run(
                f"INSERT INTO {table} WITH part AS (FROM {source} "
                f"WHERE hash({key}) % {parts} = {number}) {query}"
            )

    def reader(self, files: Sequence[Path], columns: str) -> str:
        """Return SQL that reads unquoted, tab-separated files. `columns` is `name TYPE, …`."""
        typed = [column.split() for column in columns.split(",")]
        if not files:
            nulls = ", ".join(f"NULL::{kind} AS {name}" for name, kind in typed)
            return f"(SELECT {nulls} LIMIT 0)"
        paths = ", ".join(map(self._pattern, files))
        # Each file gets a buffer of its own, and no line is longer than its file.
        largest = max(map(_size_of_text, files))
        line = min(max(self.longest_row, 1 << 19), largest) + 4096
        return f"""read_csv([{paths}], auto_detect = false, header = false, delim = '\t',
            quote = '', escape = '', new_line = '\\n', hive_partitioning = false,
            force_not_null = [{", ".join(quoted(name) for name, _ in typed)}],
            max_line_size = {line}, buffer_size = {line * 4},
            columns = {{{", ".join(f"{name}: {quoted(kind)}" for name, kind in typed)}}})"""

    def create(self, table: str, columns: str, rows: Iterable[Sequence[str]]) -> None:
        """Fill a table from Python by way of a file, which is far quicker than binding rows."""
        path = self.folder / f"{table}.rows"
        with path.open("wb") as stream:
            for row in rows:
                size = stream.write("\t".join(row).encode() + b"\n")
                self.longest_row = max(self.longest_row, size)
        files = [path] if path.stat().st_size else []
        self.run(f"CREATE OR REPLACE TABLE {table} AS FROM {self.reader(files, columns)}")
        path.unlink()

    def parquet(self, path: Path) -> str:
        return f"read_parquet({self._pattern(path)}, hive_partitioning = false)"

    def export_parquet(self, query: str, path: Path, about: str = "") -> None:
        notes = f", KV_METADATA {{kaken2rdf: {quoted(about)}}}" if about else ""
        self.run(f"COPY ({query}) TO {quoted(self._plain(path))} (FORMAT parquet{notes})")

    def cursor(self) -> DuckDBPyConnection:
        return self._connection.cursor()

    def forbid_other_files(self, folder: Path) -> None:
        """From now on, SQL can reach no file outside the folder, and cannot change that."""
        self.run(f"""
            SET allowed_directories = [{quoted(self._plain(folder))}];
            SET python_enable_replacements = false; SET autoload_known_extensions = false;
            SET enable_external_access = false; SET lock_configuration = true""")

    @contextmanager
    def temporary_table(self, query: str) -> Iterator[str]:
        """Yield the name of a table with a query's rows. Several threads may make one at once."""
        name = f"temporary_{os.urandom(8).hex()}"
        self.records(f"CREATE TABLE {name} AS {query}")
        try:
            yield name
        finally:
            self.records(f"DROP TABLE {name}")

    def records(self, sql: str) -> list[dict[str, Any]]:
        """Return a short answer's rows as dictionaries. Several threads may ask at once."""
        with self._connection.cursor() as cursor:
            rows = cursor.execute(sql).fetchall()
            return [dict(zip((c[0] for c in cursor.description), row, strict=True)) for row in rows]

    def export(self, query: str, path: Path, options: str = "") -> None:
        """Write a query's rows, in any order, as tab-separated lines."""
        self.run(f"""
            COPY ({query}) TO {quoted(self._plain(path))}
            (FORMAT csv, HEADER false, DELIMITER '\t', QUOTE '', ESCAPE '',
                NEW_LINE '\\n'{options})""")

    def export_packed(self, query: str, folder: Path) -> None:
        """Write a query's rows as a folder of small compressed parts, for `key_ranges`."""
        options = ", COMPRESSION zstd, FILE_SIZE_BYTES '1MB', FILE_EXTENSION 'zst'"
        self.export(query, folder, options)


@contextmanager
def scratch_database(temp_dir: StrPath | None = None) -> Iterator[Database]:
    """Open a database in a temporary folder of its own, with the default limits."""
    memory = parse_size(DEFAULT_MEMORY_LIMIT)
    with scratch_folder(temp_dir) as folder, open_database(folder, memory, job_count(None)) as db:
        yield db


@contextmanager
def open_database(
    folder: Path, memory_limit: int, threads: int, longest_row: int = 0
) -> Iterator[Database]:
    import duckdb

    is_in_default_place = folder.parent == Path(tempfile.gettempdir()).resolve()
    with plain_path(folder) as plain:
        settings: dict[str, Any] = {
            "memory_limit": f"{memory_limit}B",
            "threads": max(1, min(threads, memory_limit // _BYTES_PER_THREAD)),
            "temp_directory": str(plain / "spill"),
            "preserve_insertion_order": False,
            # The size of a text file is unknown to the planner, which then hashes the large side
            # of a join. Without these, joins run as written: the right side is hashed.
            "disabled_optimizers": _JOIN_PLANNERS,
            "autoinstall_known_extensions": False,
        }
        with (
            duckdb.connect(config=settings) as connection,
            database_errors_explained(None if is_in_default_place else folder.parent),
        ):
            connection.execute("SET enable_progress_bar = false")
            yield Database(connection, folder, plain, memory_limit, longest_row, threads)


@contextmanager
def database_errors_explained(temp_dir: StrPath | None) -> Iterator[None]:
    """Turn DuckDB's lack of memory or space into an error that names a remedy."""
    try:
        yield
    except Exception as error:
        kind = type(error).__name__ if "duckdb" in type(error).__module__ else ""
        if kind == "OutOfMemoryException":
            raise Kaken2RdfError(
                f"The data does not fit the memory limit ({str(error).splitlines()[0]}). "
                "Free space for the temporary folder, or raise --memory-limit if there is one."
            ) from error
        if kind == "IOException":
            raise Kaken2RdfError(
                f"The temporary folder {temp_dir or tempfile.gettempdir()} cannot be used ({error})"
                f". Free some space, or choose another with {temp_dir_option(temp_dir)}."
            ) from error
        is_interruptible = kind == "InterruptException" or isinstance(error, RuntimeError)
        if is_interruptible and "interrupt" in str(error).lower():  # DuckDB's word for Ctrl-C.
            raise KeyboardInterrupt from error
        raise


@lru_cache(maxsize=512)
def tables_in(select: str) -> frozenset[str]:
    """Return the names of the tables that a query reads, as DuckDB's own parser finds them."""
    tree = f"json_serialize_sql({quoted(select)}, skip_null := true, skip_empty := true)"
    with _parser().cursor() as cursor:
        [(names,)] = cursor.execute(f"SELECT {tree} ->> '$..table_name'").fetchall()
    return frozenset(name.lower() for name in names)


@cache
def _parser() -> DuckDBPyConnection:
    import duckdb

    return duckdb.connect(config={"threads": 1, "autoinstall_known_extensions": False})
