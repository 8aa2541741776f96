"""The bundled questions, each as its file in questions/ declares it."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

from kaken2rdf.core.resources import resource
from kaken2rdf.core.translation import translate
from kaken2rdf.querying.columns import Column, Type
from kaken2rdf.querying.parameters import PARAMETERS, Parameter


@dataclass(frozen=True)
class Sheet:
    """The question as a sheet of an institution's workbook."""

    place: int
    title: str
    fixed: Mapping[str, str] = field(default_factory=dict)
    ignores: Sequence[str] = ()
    only_with: str = ""
    years: str = ""
    """Its years: the one that is `reported` on, those `until` that one, those in which projects
    are `ending`, or those for which the report has `compared` the institutions."""
    with_peers: bool = False
    """It has sums to compare. Lists of projects and people hold only the office's own."""


@dataclass(frozen=True)
class Question:
    name: str
    title: str
    counts: str
    """What is counted. A name in backticks is a column's."""
    columns: tuple[Column, ...]
    sparql: str = ""
    """The template from which queries/NAME.rq is assembled. A suggestion has none."""
    sql: str = ""
    order: str = ""
    """The ORDER BY of the SQL, which must leave no ties."""
    layout: str = ""
    """The columns' order for people, where it is not the one that programs were promised."""
    parameters: tuple[Parameter, ...] = ()
    needs: Sequence[str] = ()
    """The inputs without which the answer is empty, from `coverage.NEEDS`."""
    constants: Mapping[str, Any] = field(default_factory=dict)
    """What both templates share."""
    sheets: tuple[Sheet, ...] = ()
    if_empty: str = ""
    """What may be the cause of an answer without rows."""
    without_masters: str = ""
    """What is wrong with the answer where NII's masters are not loaded."""
    compares: str = ""
    """Whose sums over several years it compares: `all` institutions', or those `asked` for.
    That is fair only if they are loaded for the same years."""
    caveat: str = ""
    """What its figures lack, whatever is loaded."""
    learns_from: str = ""
    """A template of the SQL for the `documents` that a draft is compared with."""
    is_read_back: bool = False
    """Its workbook is an input too, and so keeps the columns' names."""
    file: str = ""
    """Where a user's own question was read. Its SPARQL and SQL are plain text, not templates."""

    @cached_property
    def query(self) -> str:
        if self.file or not self.sparql:
            return self.sparql
        return (resource("queries") / f"{self.name}.rq").read_text(encoding="utf-8")

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    @property
    def laid_out(self) -> tuple[Column, ...]:
        return tuple(map(self.column, self.layout.split())) or self.columns

    def notes(self, language: str) -> str:
        # A sheet that is read back keeps its columns' names as headings.
        labelled = () if self.is_read_back else self.columns
        labels = {column.name: column.header(language) for column in labelled}
        text = translate(self.counts, language)
        return re.sub(r"`(\w+)`", lambda name: f"“{labels.get(name[1], name[1])}”", text)


@cache
def names() -> list[str]:
    return sorted(path.stem for path in resource("questions").glob("*.toml"))


def bundled() -> dict[str, Question]:
    """Return the bundled questions by name. Those of the workbook come first, in its order."""
    ordered = sorted(map(question, names()), key=lambda q: [s.place for s in q.sheets] or [10**6])
    return {q.name: q for q in ordered}


def portable() -> dict[str, Question]:
    """Return the bundled questions that have SPARQL, and so run in any store."""
    return {name: question for name, question in bundled().items() if question.sparql}


@cache
def question(name: str) -> Question:
    toml = tomllib.loads((resource("questions") / f"{name}.toml").read_text(encoding="utf-8"))
    parts: dict[str, Any] = {
        "counts": " ".join(toml["counts"].split()),
        "columns": tuple(
            Column(key, **column | {"type": Type(column.get("type", "text"))})
            for key, column in toml["columns"].items()
        ),
        "parameters": tuple(PARAMETERS[key] for key in toml.get("parameters", ())),
        "sheets": tuple(Sheet(**sheet) for sheet in toml.get("sheets", ())),
    }
    return Question(name, **toml | parts)
