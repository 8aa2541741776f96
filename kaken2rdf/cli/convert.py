"""`kaken2rdf convert`."""

from __future__ import annotations

import sys
from collections import Counter
from contextlib import nullcontext
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

import kaken2rdf
from kaken2rdf.cli.options import Jobs, MemoryLimit, Output, TempDir, format_option
from kaken2rdf.cli.terminal import counted, progress_bar, say
from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.progress import silent
from kaken2rdf.rdf.iris import DEFAULT_BASE
from kaken2rdf.system.database import DEFAULT_MEMORY_LIMIT
from kaken2rdf.system.files import content_ending

if TYPE_CHECKING:
    from kaken2rdf.reading.records import Notice

_MAIN_CLASSES = ("k:Project", "k:Researcher", "k:Institution", "k:Output", "k:Collaboration")
_GRAPH_ENDINGS = (".ttl", ".nt", ".nq", ".trig", ".jsonld", ".rdf")
_EXAMPLES = 3


def convert(
    inputs: Annotated[
        list[str],
        Argument(
            metavar="INPUT...", help="Files, folders, archives, wildcards, or - for standard input."
        ),
    ],
    output: Output = None,
    format: Annotated[
        str | None,
        format_option("turtle, ntriples, jsonld, nquads, trig or rdfxml. Default: by the ending."),
    ] = None,
    base_iri: Annotated[
        str, Option(metavar="IRI", help="The start of the IRIs that are minted.")
    ] = DEFAULT_BASE,
    graph: Annotated[
        str | None, Option(metavar="IRI", help="Name the graph (N-Quads, TriG, JSON-LD).")
    ] = None,
    no_text: Annotated[
        bool, Option("--no-text", help="Leave out report texts and abstracts.")
    ] = False,
    used_only: Annotated[
        bool, Option("--used-only", help="Leave out master entries that nothing uses.")
    ] = False,
    licence: Annotated[
        str | None, Option("--license", metavar="IRI", help="State the dump's licence.")
    ] = None,
    previous: Annotated[
        str | None,
        Option(metavar="GRAPH", help="An earlier dump, whose IRIs are to lead on to the new ones."),
    ] = None,
    report: Annotated[
        str | None, Option(metavar="FILE.json", help="Write the full run report.")
    ] = None,
    strict: Annotated[bool, Option("--strict", help="Exit with 1 if there are warnings.")] = False,
    keep_going: Annotated[
        bool, Option("--keep-going", help="Skip bad records, list them, and exit with 1.")
    ] = False,
    jobs: Jobs = None,
    memory_limit: MemoryLimit = DEFAULT_MEMORY_LIMIT,
    temp_dir: TempDir = None,
    scheduler: Annotated[
        str | None,
        Option(
            metavar="ADDRESS", help="Parse and map on this Dask cluster, which must see --temp-dir."
        ),
    ] = None,
) -> None:
    """Convert files from KAKEN, the DOI registries and the other sources into one graph.

    Example: kaken2rdf convert examples -o graph.ttl
    """
    if output is None and len(inputs) > 1 and content_ending(inputs[-1]) in _GRAPH_ENDINGS:
        raise UsageError(f"To write {inputs[-1]}, put -o before it.")
    shares_the_screen = output in (None, "-") and sys.stdout.isatty()
    with nullcontext(silent) if shares_the_screen else progress_bar() as progress:
        result = kaken2rdf.convert(
            inputs,
            output,
            format=format,
            base_iri=base_iri,
            graph=graph,
            no_text=no_text,
            used_only=used_only,
            license=licence,
            previous=previous,
            report=report,
            strict=strict,
            keep_going=keep_going,
            jobs=jobs,
            memory_limit=memory_limit,
            temp_dir=temp_dir,
            scheduler=scheduler,
            progress=progress,
        )
    _summarise(result, has_report=report is not None)
    raise Exit(result.exit_code)


def _summarise(result: kaken2rdf.ConversionReport, *, has_report: bool) -> None:
    shown: Counter[str] = Counter()
    for notice in (*result.skipped_files, *result.warnings):
        shown[notice.kind] += 1
        if shown[notice.kind] <= _EXAMPLES:
            label = "Skipped" if notice.kind == "skipped-file" else f"Warning ({notice.kind})"
            say(f"{label}: {_with_location(notice)}")
    for error in result.errors:
        say(f"Left out: {_with_location(error)}")
    main = {name[2:]: result.things[name] for name in _MAIN_CLASSES}
    others = result.things.total() - sum(main.values())
    repeats = result.superseded_records
    rows = {
        "Records": counted(result.records)
        + (f" ({repeats:,} repeated or superseded)" if repeats else ""),
        "Things": counted(main | {"other": others}),
        "Triples": f"{result.triples:,}",
        "Links": counted(result.links),
        "Unresolved": counted(result.unresolved),
        "Warnings": counted(result.warning_counts),
    }
    if result.passed_over:
        rows["Not mapped"] = counted(result.passed_over)
    if result.skipped_files:
        rows["Skipped"] = f"{len(result.skipped_files):,} file(s) without data"
    if result.errors:
        rows["Left out"] = f"{len(result.errors):,} bad record(s) or file(s)"
    for heading, text in rows.items():
        say(f"{heading + ':':<12}{text}")
    if not has_report and max(shown.values(), default=0) > _EXAMPLES:
        say("Add --report report.json for the full list.")


def _with_location(notice: Notice) -> str:
    place = f"{notice.file}, line {notice.line}" if notice.line else notice.file
    return f"{place}: {notice.message}" if place else notice.message
