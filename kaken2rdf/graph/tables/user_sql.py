"""Runs a user's SQL, which can read the documented tables and nothing else on the disk."""

from __future__ import annotations

import shutil
from collections.abc import Mapping
from threading import Lock
from typing import Any

import duckdb

from kaken2rdf.core.errors import InputError
from kaken2rdf.graph.tables.build import EXPORTED
from kaken2rdf.graph.tables.tables import Tables
from kaken2rdf.system.database import Database, tables_in

_BY_NAME = {table.name: table for table in EXPORTED}


def documented_tables_in(sql: str) -> set[str]:
    """Return the documented tables that a statement reads. One like SHOW TABLES needs them all."""
    return set(tables_in(sql) & _BY_NAME.keys() or _BY_NAME)


class UserSql:
    """`db` is a database of its own, which gets a copy of each table on its first use."""

    def __init__(self, tables: Tables, db: Database) -> None:
        self._tables, self._db, self._lock = tables, db, Lock()
        self._folder = db.folder / "tables"
        self._folder.mkdir()
        db.plan_joins(True)
        db.run("SET preserve_insertion_order = true")
        db.forbid_other_files(self._folder)

    def run(
        self, sql: str, name: str, parameters: Mapping[str, object]
    ) -> tuple[list[str], list[tuple[Any, ...]]]:
        """Return the columns and the rows. `name` is what an error calls the statement."""
        with self._db.cursor() as cursor:
            try:
                statements = cursor.extract_statements(sql)
                if [one.type for one in statements] != [duckdb.StatementType.SELECT]:
                    cause = "the SQL is not one SELECT statement"
                    raise InputError(name, None, cause, "The tables can only be read.")
                self._copy(documented_tables_in(sql))
                used = statements[0].named_parameters
                cursor.execute(sql, {key: parameters[key] for key in used & parameters.keys()})
                return [column[0] for column in cursor.description], cursor.fetchall()
            except (duckdb.OutOfMemoryException, duckdb.InterruptException):
                raise
            except duckdb.Error as error:
                cause = " ".join(str(error).partition("\n\n")[0].split()).rstrip(".!")
                remedy = f"The SQL can read only these tables: {', '.join(_BY_NAME)}."
                if "VARCHAR[]" in cause and "$" in sql:
                    remedy = "A parameter that is a list needs IN, as in `x IN $institution`."
                raise InputError(name, None, cause, remedy) from None

    def _copy(self, names: set[str]) -> None:
        with self._lock:
            self._tables.prepare(names)
            for name in names:
                if not (copy := self._folder / f"{name}.parquet").exists():
                    rows = self._tables.documented_rows(_BY_NAME[name])
                    self._tables.db.export_parquet(rows, made := self._tables.db.folder / copy.name)
                    shutil.move(made, copy)
                    self._db.run(f"CREATE VIEW {name} AS FROM {self._db.parquet(copy)}")
