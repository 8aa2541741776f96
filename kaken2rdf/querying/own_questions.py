"""Reads the questions in a user's own folder. They are data: nothing in them is run as code."""

from __future__ import annotations

import re
import tomllib
from pathlib import Path
from typing import Any

from kaken2rdf.core.errors import InputError, UsageError
from kaken2rdf.querying import questions
from kaken2rdf.querying.columns import Column, Type
from kaken2rdf.querying.own_queries import DECLARED_PARAMETER, check_query
from kaken2rdf.querying.own_sql import THINGS
from kaken2rdf.querying.parameters import PARAMETERS, Parameter
from kaken2rdf.querying.questions import Question
from kaken2rdf.reading.decoding import read_text
from kaken2rdf.system.files import StrPath

_KEYS = {
    "title": str,
    "counts": str,
    "sparql": str,
    "sql": str,
    "parameters": list,
    "columns": dict,
}
_PARAMETERS = (*THINGS, "from", "to", "lang")
_TYPES = ("text", "identifier", "doi", "link", "year", "number", "percent", "count", "yen")
_HELP = "The manual's page on extending kaken2rdf has an example."


def question_files(folder: StrPath) -> list[Path]:
    if not Path(folder).is_dir():
        raise UsageError(f"--questions {folder} is no folder. Give one with .toml or .rq files.")
    files = (path for path in Path(folder).iterdir() if not path.name.startswith("."))
    return sorted(path for path in files if path.suffix.lower() in (".toml", ".rq"))


def read_questions(folder: StrPath | None) -> dict[str, Question]:
    """Return the folder's questions, each under the name of its file."""
    found: dict[str, Question] = {}
    for path in question_files(folder) if folder else ():
        if path.stem in (*found, *questions.names(), "own"):
            cause = f"the name {path.stem} is taken by another question"
            raise InputError(str(path), None, cause, "Rename the file.")
        read = _from_toml if path.suffix.lower() == ".toml" else _from_sparql
        found[path.stem] = read(path, read_text(str(path)))
    return found


def _from_sparql(path: Path, text: str) -> Question:
    """Its title is the comment on its first line, and its columns are its variables."""
    check_query(str(path), text)
    comment = re.match(r"\s*# *(?!Parameter )(\S.*)", text)
    kinds = dict(DECLARED_PARAMETER.findall(text))
    if undeclared := set(re.findall(r"# Given (\w+): ", text)) - kinds.keys():
        name = min(undeclared)
        remedy = f"Add a line such as `# Parameter {name} (text): what it is`, or (integer)."
        raise InputError(str(path), None, f"the parameter {name} is not declared", remedy)
    parameters = tuple(
        Parameter(name, kind, PARAMETERS[name].label if name in _PARAMETERS else name, "")
        for name, kind in kinds.items()
    )
    title = comment[1].strip() if comment else path.stem
    return Question(path.stem, title, "", (), text, parameters=parameters, file=str(path))


def _from_toml(path: Path, text: str) -> Question:
    try:
        settings: dict[str, Any] = tomllib.loads(text)
        for key, value in settings.items():
            if not isinstance(value, _KEYS.get(key, ())):
                raise ValueError(
                    f"{key} is unknown or of the wrong kind; the keys are {', '.join(_KEYS)}"
                )
        if not (settings.get("title") and settings.get("columns")):
            raise ValueError("a question needs a title and [columns]")
        if ("sparql" in settings) == ("sql" in settings):
            raise ValueError("a question needs either sparql or sql")
        parameters = tuple(map(_parameter, settings.get("parameters", ())))
        columns = tuple(_column(*declared) for declared in settings["columns"].items())
    except ValueError as error:
        raise InputError(str(path), None, str(error), _HELP) from None
    if sparql := settings.get("sparql", ""):
        check_query(f"{path}, sparql", sparql)
    title, counts, sql = (settings.get(key, "") for key in ("title", "counts", "sql"))
    counts = " ".join(counts.split())
    return Question(
        path.stem, title, counts, columns, sparql, sql, parameters=parameters, file=str(path)
    )


def _parameter(declared: object) -> Parameter:
    """A parameter is declared by its name alone, or by a table with its name and its type."""
    settings = declared if isinstance(declared, dict) else {"name": declared}
    name, kind = settings.get("name"), settings.get("type", "text")
    if kind not in ("text", "integer", "year", "doi", "iri"):
        raise ValueError(f"the type of {name} is not text, integer, year, doi or iri")
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z]\w*", name):
        raise ValueError(f"{name!r} is no name for a parameter")
    if name in _PARAMETERS:
        return PARAMETERS[name]
    return Parameter(name, "year" if name.lower().endswith("year") else kind, name, "")


def _column(name: str, declared: object) -> Column:
    """A column is declared by its label alone, or by a table with its label and its type."""
    settings = declared if isinstance(declared, dict) else {"label": declared}
    label, kind = settings.get("label", name), settings.get("type", "text")
    if settings.keys() - {"label", "type"} or not isinstance(label, str) or kind not in _TYPES:
        raise ValueError(
            f"the column {name} may have a label, and a type out of {', '.join(_TYPES)}"
        )
    return Column(name, label, Type(kind))
