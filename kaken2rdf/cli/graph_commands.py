"""`validate`, `load`, `export` and `serve`: the commands that take a finished graph."""

from __future__ import annotations

import sys
from typing import Annotated

from typer import Argument, Exit, Option

import kaken2rdf
from kaken2rdf.cli.options import (
    Conditions,
    Graph,
    Jobs,
    Lang,
    MemoryLimit,
    Questions,
    Source,
    Staff,
    TempDir,
    grouped_values,
)
from kaken2rdf.cli.terminal import counted, notes_shown, progress_bar, say
from kaken2rdf.system.database import DEFAULT_MEMORY_LIMIT
from kaken2rdf.values.text import token

Dump = Annotated[str, Argument(metavar="GRAPH", help="A dump that `convert` wrote.")]


def validate(
    dump: Dump,
    shapes: Annotated[
        str | None, Option(metavar="FILE", help="Use these shapes instead of the bundled ones.")
    ] = None,
    report: Annotated[
        str | None, Option(metavar="FILE.ttl", help="Write the standard SHACL report.")
    ] = None,
    exhaustive: Annotated[
        bool, Option("--exhaustive", help="Give pySHACL every node, not only the suspect ones.")
    ] = False,
    lang: Lang = None,
    jobs: Jobs = None,
    memory_limit: MemoryLimit = DEFAULT_MEMORY_LIMIT,
    temp_dir: TempDir = None,
) -> None:
    """Check a graph against the SHACL shapes. Exits with 1 if there are violations.

    Example: kaken2rdf validate graph.ttl
    """
    with progress_bar() as progress:
        result = kaken2rdf.validate(
            dump,
            shapes=shapes,
            report=report,
            lang=token(lang).lower() or "en",
            exhaustive=exhaustive,
            jobs=jobs,
            memory_limit=memory_limit,
            temp_dir=temp_dir,
            progress=progress,
        )
    if result.whole_graph_reason:
        say(f"The graph was checked whole, in memory, because {result.whole_graph_reason}.")
    for finding in result.findings:
        say(f"{finding.severity} ({finding.count:,}): {finding.message}", sys.stdout)
        for node, value in finding.examples:
            say(f"    {node}" + (f"  ({value[:100]})" if value else ""), sys.stdout)
    say(
        f"{result.triples:,} triples checked: "
        f"{result.violations:,} violation(s), {result.warnings:,} warning(s)."
    )
    raise Exit(1 if result.violations else 0)


def load(
    dump: Annotated[
        str, Argument(metavar="GRAPH|PATCH", help="A dump, or a patch (.rdfp) that `diff` wrote.")
    ],
    to: Annotated[
        str,
        Option(metavar="STORE|URL", help="A folder for an embedded store, or a server's address."),
    ],
    graph: Annotated[
        str | None, Option(metavar="IRI", help="The named graph to fill. Default: the dump's own.")
    ] = None,
    replace: Annotated[
        bool, Option("--replace", help="Replace the graph instead of adding to it.")
    ] = False,
    add: Annotated[
        bool, Option("--add", help="Add even if a project then has two amounts or other values.")
    ] = False,
    query_url: Annotated[
        str | None, Option(metavar="URL", help="The query endpoint, if it is not found.")
    ] = None,
    update_url: Annotated[
        str | None, Option(metavar="URL", help="The update endpoint, if it is not found.")
    ] = None,
    temp_dir: TempDir = None,
) -> None:
    """Load a dump into a store, or apply a patch to it.

    Credentials come from KAKEN2RDF_USER and KAKEN2RDF_PASSWORD, or from KAKEN2RDF_TOKEN.

    Example: kaken2rdf load graph.ttl --to store
    """
    with notes_shown(), progress_bar() as progress:
        result = kaken2rdf.load(
            dump,
            to,
            graph=graph,
            replace=replace,
            add=add,
            query_url=query_url,
            update_url=update_url,
            temp_dir=temp_dir,
            progress=progress,
        )
    place = f"the graph {result.graph}" if result.graph else "the default graph"
    if result.was_applied:
        say(f"This patch is already applied to {place}. Nothing was changed.")
    else:
        removed = "" if result.removed is None else f" and removed {result.removed:,}"
        say(f"Loaded {result.triples:,} triples{removed}; {place} now holds {result.graph_size:,}.")


def export(
    format: Annotated[
        str,
        Argument(
            metavar="FORMAT",
            help="xlsx, report, rdf, site, parquet, graphml, skg-if or research-graph.",
        ),
    ],
    source: Source,
    output: Annotated[
        str | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="The file to write, or for site and parquet a folder. Default: a named file for "
            "xlsx and report, else standard output.",
        ),
    ] = None,
    probable: Annotated[
        bool, Option("--probable", help="Include probable authors, ORCID iDs and ROR ids.")
    ] = False,
    institution: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Whose projects. For a report, repeat it to add peers."),
    ] = None,
    param: Conditions = None,
    staff: Staff = None,
    network: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="For graphml: people, the default, or institutions. Its -p are those of the query "
            "co-investigators.",
        ),
    ] = None,
    lang: Lang = None,
    graph: Graph = None,
    jobs: Jobs = None,
    questions: Questions = None,
    profile: Annotated[
        str | None,
        Option(metavar="public", help="Keep only what a university would show on its web site."),
    ] = None,
    withhold: Annotated[
        str | None,
        Option(metavar="FILE", help="Leave out the people whose researcher numbers are in it."),
    ] = None,
    base_iri: Annotated[
        str | None, Option(metavar="IRI", help="Move the graph's own IRIs to this address.")
    ] = None,
    license: Annotated[
        str | None, Option(metavar="IRI", help="For rdf and site: the licence to state.")
    ] = None,
    syntax: Annotated[
        str | None,
        Option("--format", metavar="NAME", help="For rdf: its format, if no ending names it."),
    ] = None,
) -> None:
    """Export a workbook, a report, a part of the graph, a web site, tables or a network.

    Example: kaken2rdf export report graph.ttl --institution 例示大学 --lang ja -o report.html
    """
    params = grouped_values((param or []) + [f"institution={name}" for name in institution or ()])
    with progress_bar() as progress:
        counts = kaken2rdf.export(
            format,
            source,
            output,
            probable=probable,
            graph=graph,
            params=params,
            staff=staff,
            network=network,
            lang=lang,
            jobs=jobs,
            progress=progress,
            questions=questions,
            profile=profile,
            withhold=withhold,
            base_iri=base_iri,
            license=license,
            syntax=syntax,
        )
    say(f"{'出力しました' if lang == 'ja' else 'Exported'}: {counted(counts)}")


def serve(
    source: Source,
    port: Annotated[
        int, Option(metavar="N", min=0, max=65535, help="The port. 0 picks a free one.")
    ] = 8000,
    host: Annotated[str, Option(metavar="ADDRESS", help="The address to listen on.")] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A further host name that browsers may use. May be repeated."),
    ] = None,
    timeout: Annotated[
        float, Option(metavar="SECONDS", min=0.1, help="Stop a query after this long.")
    ] = 30,
    staff: Staff = None,
    graph: Graph = None,
    questions: Questions = None,
    cors: Annotated[
        list[str] | None,
        Option(metavar="ORIGIN", help="Let this site's pages call /sparql. May be repeated."),
    ] = None,
) -> None:
    """Serve web pages and a read-only SPARQL endpoint. Needs the `web` extra.

    Example: kaken2rdf serve graph.ttl
    """
    say("Preparing the graph and its search index ...")
    kaken2rdf.serve(
        source,
        port=port,
        host=host,
        allow_hosts=allow_host or (),
        timeout=timeout,
        staff=staff,
        graph=graph,
        questions=questions,
        cors=cors or (),
        on_ready=lambda url: say(f"Serving on {url} (SPARQL at {url}sparql). Stop with Ctrl-C."),
    )
