"""The bundled queries, their headers, and the binding of parameters as terms."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from pyoxigraph import Literal

from kaken2rdf.errors import InputError, UsageError
from kaken2rdf.files import StrPath
from kaken2rdf.querying.sparql_text import bind
from kaken2rdf.rdf import iris
from kaken2rdf.read.decoding import read_text
from kaken2rdf.resources import resource
from kaken2rdf.values import dates, identifiers
from kaken2rdf.values.text import clean, token
from kaken2rdf.write.formats import syntax_of

LANGUAGES = ("en", "ja")
_PARAMETER = re.compile(r"^# Parameter (\w+) \((\w+)\): (.*)$", re.MULTILINE)


@dataclass(frozen=True)
class Parameter:
    kind: str
    description: str


@dataclass(frozen=True)
class Query:
    name: str
    text: str

    @property
    def questions(self) -> dict[str, str]:
        """The first line of a bundled query asks in English, the second in Japanese."""
        lines = (line.removeprefix("#").strip() for line in self.text.splitlines())
        return dict(zip(LANGUAGES, lines, strict=False))

    @property
    def needs(self) -> str:
        """The inputs without which the answer is empty, beside grant XML."""
        found = re.search("^# Needs: (.*)$", self.text, re.MULTILINE)
        return found[1] if found else ""

    @property
    def parameters(self) -> dict[str, Parameter]:
        return {name: Parameter(*rest) for name, *rest in _PARAMETER.findall(self.text)}

    def bound(self, values: Mapping[str, str | int]) -> str:
        """A line `# Given name: pattern` takes effect with the parameter, as `$name`."""
        text, declared = self.text, self.parameters
        for name, value in values.items():
            if declared and name not in declared:
                raise UsageError(
                    f"{self.name} has no parameter {name!r}. It has: {', '.join(declared)}."
                )
            term = _term(name, declared[name].kind if declared else "any", str(value))
            lines = text.split("\n")
            marker = f"# Given {name}: "
            given = [at for at, line in enumerate(lines) if line.lstrip().startswith(marker)]
            for at in given:
                lines[at] = lines[at].replace(marker, "", 1).replace(f"${name}", term)
            text = "\n".join(lines) if given else bind(text, name, term)
        return text


@cache
def bundled() -> dict[str, Query]:
    paths = sorted(resource("queries").glob("*.rq"))
    return {path.stem: Query(path.stem, path.read_text(encoding="utf-8")) for path in paths}


def find_query(name: StrPath) -> Query:
    given = os.fspath(name)
    if given in bundled():
        return bundled()[given]
    if syntax_of(given) or Path(given).is_dir():
        raise UsageError(
            f"{given} is a graph. Give the query first: `kaken2rdf query NAME {given}`."
        )
    if Path(given).is_file():
        return Query(given, read_text(given))
    if given.endswith(".rq"):
        raise InputError(given, None, "no such file", "Check the name and the path.")
    from difflib import get_close_matches

    guess = "".join(f" Did you mean {match}?" for match in get_close_matches(given, bundled(), 1))
    raise UsageError(f"There is no query named {given!r}.{guess} See `kaken2rdf query --list`.")


def _term(name: str, kind: str, value: str) -> str:
    if kind == "any":
        if re.fullmatch(r"-?(0|[1-9][0-9]{0,3})", value):
            return value
        kind = "iri" if re.match(r"<.*>$|https?://", value) else "text"
        value = value[1:-1] if re.fullmatch('".*"', value) else value
    if kind == "iri":
        return f"<{iris.checked_iri(value.strip('<>'), name)}>"
    if kind == "integer":
        if (number := dates.integer(value)) is None:
            raise UsageError(f"The parameter {name} must be a whole number, not {value!r}.")
        return str(number)
    if kind == "language" and value not in LANGUAGES:
        raise UsageError(f"The language is en or ja, not {value!r}.")
    if kind == "project":
        value = token(value).removeprefix(iris.PROJECT).strip("/").upper().removeprefix("JP")
    elif kind == "researcher":
        value = identifiers.erad_number(value.removeprefix(iris.RESEARCHER).strip("/")) or token(
            value
        )
    elif kind == "institution":
        value = token(value) if token(value).isdigit() else clean(value)
    return str(Literal(value.encode(errors="replace").decode()))
