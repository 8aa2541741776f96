"""A user's own SQL: the values of its parameters, and its rows as an answer."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.translation import Message
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.querying.answer import Answer
from kaken2rdf.querying.asking import BoundQuestion
from kaken2rdf.querying.columns import Value
from kaken2rdf.querying.parameters import sql_literal
from kaken2rdf.system.database import Database

THINGS = ("project", "researcher", "institution", "category")
"""The parameters that SQL gets as lists of IRIs. Each other has one value."""


def answer_sql(graph: OpenedGraph, sql: str, name: str, values: Mapping[str, object]) -> Answer:
    columns, rows = graph.user_sql.run(sql, name, values)
    return Answer(columns, [tuple(map(_plain, row)) for row in rows], is_plain=True)


def sql_parameters(asked: BoundQuestion, db: Database) -> dict[str, object]:
    """Return the value of each of the question's parameters. One that is not given is None."""
    values: dict[str, object] = dict.fromkeys(asked.parameters) | {"lang": asked.language}
    for name, given in asked.given.items():
        parameter = asked.parameters[name]
        if name in THINGS:
            spellings = [sql_literal(one) for value in given for one in parameter.spellings(value)]
            values[name] = sorted({iri for (iri,) in db.rows(parameter.things(spellings))})
        elif len(given) > 1:
            message = Message("The parameter {0} has {1} values. Give one.", name, len(given))
            raise UsageError(message)
        else:
            values[name] = parameter.spellings(given[0])[0]
    return values | {name: list(iris) for name, iris in asked.narrowing.exactly.items()}


def _plain(value: object) -> Value:
    if isinstance(value, Decimal):
        return float(value)
    return value if value is None or isinstance(value, str | int | float) else str(value)
