"""The bundled queries, their headers, and the binding of parameters as terms."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import chain
from pathlib import Path

from kaken2rdf.core.errors import InputError, UsageError
from kaken2rdf.core.resources import resource
from kaken2rdf.querying.parameters import LANGUAGES, terms
from kaken2rdf.querying.sparql_text import any_of, beyond_limits, bind
from kaken2rdf.reading.decoding import read_text
from kaken2rdf.system.files import StrPath
from kaken2rdf.writing.formats import syntax_of

Given = str | int | Iterable[str | int]
"""A parameter's value. Several mean any of them."""
_SPARQL = re.compile(r"\{.*\}|\bDESCRIBE\s+[<\w]", re.DOTALL | re.IGNORECASE)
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
    def notes(self) -> dict[str, str]:
        """What is counted: the header's second paragraph in English, and its third in Japanese."""
        header = self.text.partition("\n\n")[0]
        paragraphs = re.sub("^# ?", "", header, flags=re.MULTILINE).split("\n\n")[1:3]
        said = (
            joint.join(lines.splitlines())
            for joint, lines in zip((" ", ""), paragraphs, strict=False)
        )
        return dict(zip(LANGUAGES, said, strict=False))

    @property
    def needs(self) -> list[str]:
        """The inputs without which the answer is empty."""
        return re.findall("^# Needs: (.*)$", self.text, re.MULTILINE)

    @property
    def parameters(self) -> dict[str, Parameter]:
        return {name: Parameter(*rest) for name, *rest in _PARAMETER.findall(self.text)}

    def bound(self, values: Mapping[str, Given]) -> str:
        """A line `# Given name: pattern` takes effect with the parameter, as `$name`."""
        text, declared = self.text, self.parameters
        for name, value in values.items():
            if declared and name not in declared:
                raise UsageError(
                    f"{self.name} has no parameter {name!r}. It has: {', '.join(declared)}."
                )
            kind = declared[name].kind if declared else "any"
            spellings = [terms(name, kind, one) for one in values_of(value)]
            plain = list(dict.fromkeys(forms[0] for forms in spellings))
            if not plain or (kind in ("language", "level") and len(plain) > 1):
                raise UsageError(f"The parameter {name} has {len(plain)} values. Give one.")
            # Only a pattern can take further spellings without repeating its rows.
            meant = list(dict.fromkeys(chain.from_iterable(spellings)))
            lines = text.split("\n")
            marker = f"# Given {name}: "
            given = [at for at, line in enumerate(lines) if line.lstrip().startswith(marker)]
            for at in given:
                indent, _, pattern = lines[at].partition(marker)
                lines[at] = indent + any_of(pattern, f"${name}", meant)
            text = "\n".join(lines) if given else bind(text, name, plain)
        return text


def values_of(given: Given) -> list[str]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [str(given)]
    return list(map(str, given))


@cache
def bundled() -> dict[str, Query]:
    paths = sorted(resource("queries").glob("*.rq"), key=lambda path: path.stem)
    return {path.stem: Query(path.stem, path.read_text(encoding="utf-8")) for path in paths}


def find_query(name: StrPath) -> Query:
    given = os.fspath(name)
    if given in bundled():
        return bundled()[given]
    if isinstance(name, str) and _SPARQL.search(given) and not os.path.exists(given):
        return _own_query("the query", given)
    if syntax_of(given) or Path(given).is_dir():
        raise UsageError(
            f"{given} is a graph. Give the query first: `kaken2rdf query NAME {given}`."
        )
    if Path(given).is_file():
        return _own_query(given, read_text(given))
    if given.endswith(".rq"):
        raise InputError(given, None, "no such file", "Check the name and the path.")
    from difflib import get_close_matches

    guess = "".join(f" Did you mean {match}?" for match in get_close_matches(given, bundled(), 1))
    raise UsageError(f"There is no query named {given!r}.{guess} See `kaken2rdf query --list`.")


def _own_query(name: str, text: str) -> Query:
    if excess := beyond_limits(text):
        line = text.count("\n", 0, excess[0]) + 1
        raise InputError(name, line, excess[1], "Simplify it; a long list can go in VALUES.")
    return Query(name, text)
