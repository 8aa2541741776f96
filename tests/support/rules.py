"""Runs one link rule on a few rows."""

from pathlib import Path
from tempfile import TemporaryDirectory

from kaken2rdf.linking.sql import define_macros
from kaken2rdf.system.database import open_database, quoted
from tests.support.graphs import BASE


def _sql(value):
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(_sql, value))}]"
    return "NULL" if value is None else quoted(value) if isinstance(value, str) else str(value)


def run_rule(rule, **given):
    """`given` has the rows of the tables that the rule needs. Returns those that it writes."""
    with TemporaryDirectory() as folder, open_database(Path(folder), 10**9, 1) as db:
        define_macros(db, BASE)
        for table in rule.needs:
            db.run(f"CREATE TABLE {table.name} ({table.columns})")
        for name, rows in given.items():
            for row in rows:
                db.run(f"INSERT INTO {name} VALUES ({', '.join(map(_sql, row))})")
        rule.run(db, BASE)
        return {
            table.name: list(db.rows(f"FROM {table.name} ORDER BY ALL"))
            for table in rule.changes + rule.makes
        }
