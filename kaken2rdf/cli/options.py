"""Options that several commands share."""

from __future__ import annotations

import re
from typing import Annotated, Any

from typer import Argument, Context, Option

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.pacing import USUAL_DELAY
from kaken2rdf.core.translation import Message
from kaken2rdf.values.text import token

Graph = Annotated[str | None, Option(metavar="IRI", help="The named graph to read.")]
Source = Annotated[
    str, Argument(metavar="GRAPH|STORE", help="A dump, or a store that `load` made.")
]
Staff = Annotated[
    str | None,
    Option(metavar="FILE", help="Your staff list, CSV or Excel: name, department and number."),
]
Jobs = Annotated[
    int | None, Option("--jobs", "-j", metavar="N", help="Worker processes. Default: all cores.")
]
TempDir = Annotated[str | None, Option(metavar="FOLDER", help="Where to keep temporary files.")]
Output = Annotated[
    str | None,
    Option("--output", "-o", metavar="FILE", help="The file to write. Default: standard output."),
]
MemoryLimit = Annotated[
    str, Option(metavar="SIZE", help="Memory for sorting and merging; beyond it, the disk is used.")
]
Lang = Annotated[
    str | None, Option(metavar="en|ja", help="The language of labels and messages. Default: en.")
]
Conditions = Annotated[
    list[str] | None,
    Option(
        "--param",
        "-p",
        metavar="NAME=VALUE",
        help="For the workbook and the report: year, from, to, category, exclude, department, "
        "predecessors, ends, names or topic.",
    ),
]
Questions = Annotated[
    str | None,
    Option(metavar="DIR", help="A folder of your own questions, as .toml and .rq files."),
]


def format_option(text: str) -> Any:
    return Option("--format", "-f", metavar="NAME", help=text)


def _usual_unless_given(context: Context, delay: float) -> float:
    source = context.get_parameter_source("delay")
    return USUAL_DELAY if source and source.name == "DEFAULT" else delay


Delay = Annotated[
    float,
    Option(
        metavar="SECONDS",
        min=0,
        callback=_usual_unless_given,
        help="The pause between requests. If you leave it out, Crossref is asked as often as it "
        "allows.",
    ),
]


def named_values(pairs: list[str] | None) -> list[tuple[str, str]]:
    named = []
    for pair in pairs or ():
        if not (match := re.fullmatch("([^=＝]*)[=＝](.*)", pair, re.DOTALL)):
            raise UsageError(Message("--param {!r} is not of the form NAME=VALUE.", pair))
        named.append((token(match[1]).lstrip("?$"), match[2]))
    return named


def grouped_values(pairs: list[str] | None) -> dict[str, list[str]]:
    params: dict[str, list[str]] = {}
    for key, value in named_values(pairs):
        params.setdefault(key, []).append(value)
    return params
