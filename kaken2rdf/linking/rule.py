"""A rule: a function, with the tables that it reads, changes and makes."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kaken2rdf.linking.tables import Table, table_of
from kaken2rdf.mapping.evidence import Evidence
from kaken2rdf.system.database import Database
from kaken2rdf.system.workers import Workers

_NOT_NAMES = re.compile(r"'[^']*'|--.*")
_CREATED = re.compile(r"CREATE (?:OR REPLACE )?(TABLE|VIEW) (\w+)")
_CHANGED = re.compile(r"(?:INSERT INTO|UPDATE|DELETE FROM|DROP TABLE)\s+(\w+)")


class RuleError(Exception):
    """A rule does not keep to its declaration, or the rules are in an impossible order."""


@dataclass(frozen=True)
class Rule:
    name: str
    apply: Callable[[Workspace], None]
    reads: tuple[Table, ...] = ()
    changes: tuple[Table, ...] = ()
    makes: tuple[Table, ...] = ()
    closes: tuple[Table, ...] = ()
    given: tuple[Table, ...] = ()

    @property
    def needs(self) -> tuple[Table, ...]:
        return self.given + self.reads + self.changes + self.closes

    def is_idle(self, workspace: Workspace) -> bool:
        return any(workspace.is_empty(table.name) for table in self.given)

    def run(
        self, db: Database, base: str, others: Collection[str] = (), workers: Workers | None = None
    ) -> None:
        """Apply the rule, and drop its scratch tables. `others` names all the rules' tables."""
        for table in self.makes:
            if not table.is_view:
                db.run(f"CREATE TABLE {table.name} ({table.columns})")
        workspace = Workspace(db, base, self, others, workers or Workers(1))
        if self.is_idle(workspace):
            return
        self.apply(workspace)
        workspace.drop_scratch()


def rule(
    *,
    given: Iterable[Table | type[Evidence]] = (),
    reads: Iterable[Table | type[Evidence]] = (),
    changes: Iterable[Table] = (),
    makes: Iterable[Table] = (),
    closes: Iterable[Table] = (),
) -> Callable[[Callable[[Workspace], None]], Rule]:
    """Declare a rule. The tables that it `makes` are created empty for it, apart from views.

    It reads the tables that it is `given`, and is skipped if one of them is empty. It `closes` a
    table that it reads and acts on for good, so that a later change would be lost.
    """
    tables = [_tables(declared) for declared in (reads, changes, makes, closes, given)]
    return lambda apply: Rule(apply.__name__, apply, *tables)


def _tables(declared: Iterable[Table | type[Evidence]]) -> tuple[Table, ...]:
    return tuple(table if isinstance(table, Table) else table_of(table) for table in declared)


class Workspace:
    """The database as one rule may use it: its declared tables, and scratch tables of its own."""

    def __init__(
        self, db: Database, base: str, rule: Rule, others: Collection[str], workers: Workers
    ) -> None:
        self.workers = workers
        self.base, self.folder, self.reader = base, db.folder, db.reader
        self._db, self._rule = db, rule
        self._writable = {table.name for table in rule.changes + rule.makes}
        self._read_only = {table.name for table in rule.needs} - self._writable
        self._hidden = set(others) - self._writable - self._read_only
        self._scratch: dict[str, str] = {}

    def run(self, sql: str) -> None:
        self._db.run(self._checked(sql))

    def value(self, sql: str) -> Any:
        return self._db.value(self._checked(sql))

    def rows(self, sql: str) -> Iterator[tuple[Any, ...]]:
        return self._db.rows(self._checked(sql))

    def is_empty(self, table: str) -> bool:
        return not self.value(f"SELECT count(*) FROM {table}")

    def create(self, table: str, columns: str, rows: Iterable[Sequence[str]]) -> None:
        """Fill a scratch table from Python."""
        self._checked(f"CREATE TABLE {table}")
        self._db.create(table, columns, rows)

    def insert_in_parts(self, table: str, query: str, *, source: str, key: str) -> None:
        self._checked(f"INSERT INTO {table} {query} {source}")
        self._db.insert_in_parts(table, query, source, key)

    def export_packed(self, query: str, folder: Path) -> None:
        self._db.export_packed(self._checked(query), folder)

    def drop_scratch(self) -> None:
        drops = (f"DROP {kind} IF EXISTS {name};" for name, kind in self._scratch.items())
        if sql := "".join(drops):
            self._db.run(sql)

    def _checked(self, sql: str) -> str:
        code = _NOT_NAMES.sub("", sql)
        if used := self._hidden.intersection(re.findall(r"\w+", code)):
            raise RuleError(f"{self._rule.name} uses {min(used)}, which it does not declare")
        created = {name: kind for kind, name in _CREATED.findall(code)}
        if changed := self._read_only.intersection([*_CHANGED.findall(code), *created]):
            raise RuleError(f"{self._rule.name} changes {min(changed)}, which it only reads")
        self._scratch |= {name: created[name] for name in created.keys() - self._writable}
        return sql
