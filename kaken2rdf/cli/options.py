"""Options that several commands share."""

from __future__ import annotations

from typing import Annotated, Any

from typer import Context, Option

from kaken2rdf.core.pacing import USUAL_DELAY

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
        "predecessors or topic.",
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
        help="The pause between requests. Unless it is given, Crossref's own rate limit counts.",
    ),
]
