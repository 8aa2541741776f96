"""`query`: asks a graph one question."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from kaken2rdf.cli import options
from kaken2rdf.cli.options import Graph, Lang, Output, Questions, grouped_values
from kaken2rdf.cli.terminal import say
from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.translation import Message, translate
from kaken2rdf.system.files import check_targets, content_ending, output_stream
from kaken2rdf.writing.formats import syntax_of


def query(
    name: Annotated[
        str | None, Argument(metavar="NAME|FILE.rq", help="A bundled query, a file or SPARQL.")
    ] = None,
    source: Annotated[str | None, Argument(metavar="GRAPH|STORE|URL", help="What to ask.")] = None,
    param: Annotated[
        list[str] | None,
        Option(
            "--param",
            "-p",
            metavar="NAME=VALUE",
            help="Give a parameter. Repeat a name to mean any of its values. text=@FILE reads a "
            "draft from a file.",
        ),
    ] = None,
    format: Annotated[
        str | None,
        options.format_option(
            "table, csv, tsv, json or xlsx; for CONSTRUCT and DESCRIBE also an RDF format, "
            "such as turtle. Default: by the output's ending, else table."
        ),
    ] = None,
    output: Output = None,
    lang: Lang = None,
    graph: Graph = None,
    engine: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="tables or sparql; the rows are the same. Default: tables, where they can answer.",
        ),
    ] = None,
    show_list: Annotated[bool, Option("--list", help="List the queries.")] = False,
    questions: Questions = None,
) -> None:
    """Run a SPARQL query on a dump, a store or an endpoint.

    Example: kaken2rdf query unreported-outputs graph.ttl -o missing.csv
    """
    from kaken2rdf.graph.opened import OpenedGraph
    from kaken2rdf.querying.answer import FORMATS, check_format
    from kaken2rdf.querying.engines import Engines
    from kaken2rdf.querying.questions import names as bundled_names

    if show_list:
        _list_queries(lang or "en", questions)
        return
    if name is None or source is None:
        raise UsageError(
            "Give a query and a graph, as in `kaken2rdf query project-outputs graph.ttl`, "
            "or --list."
        )
    output = None if output == "-" else output
    ending = content_ending(output or "")[1:]
    if ending == "xls" and not format:
        raise UsageError(f"Write {Path(output or '').stem}.xlsx instead.")
    default = ending if ending in FORMATS or syntax_of(output or "") else "table"
    chosen = check_format(format or default)
    if chosen == "xlsx" and output is None and sys.stdout.isatty():
        raise UsageError("A workbook needs a file. Give -o FILE.xlsx.")
    check_targets([output], [name, source])
    params = grouped_values(param)
    if name in bundled_names() and "text" in params:
        params["text"] = [_draft(text, output) for text in params["text"]]
    with OpenedGraph(source, graph) as opened:
        result = Engines(opened, questions).query(name, params, lang, engine)
        if output is None and chosen == "table":
            # In the console's own encoding.
            sys.stdout.write(result.as_table(shortens=sys.stdout.isatty()))
        else:
            with output_stream(output or sys.stdout.buffer) as stream:
                for piece in result.pieces(chosen):
                    stream.write(piece)
        sys.stdout.flush()
        say(result.about.count(len(result)))
    if result.is_graph and output and chosen == "table" and not format:
        message = Message("This is a table. For RDF, end the name in .ttl or give -f turtle.")
        say(message.translated(lang or "en"))
    for hint in result.hints:
        say(hint)


def _draft(text: str, output: str | None) -> str:
    """Return the text, or that of the file which it names after `@`."""
    from kaken2rdf.querying.drafts import read_draft

    if text.startswith("@"):
        check_targets([output], [text[1:]])
        return read_draft(text[1:])
    if os.path.isfile(text):
        raise UsageError(Message("{0} is a file. To read the draft from it, give text=@{0}", text))
    return text


def _list_queries(lang: str, own_folder: str | None) -> None:
    from kaken2rdf.querying.own_questions import read_questions
    from kaken2rdf.querying.questions import bundled

    for name, question in sorted((bundled() | read_questions(own_folder)).items()):
        names = ", ".join(parameter.name for parameter in question.parameters)
        parameters = Message("Parameters: {}", names).translated(lang)
        say(f"{name}\n    {translate(question.title, lang)}\n    {parameters}", sys.stdout)
