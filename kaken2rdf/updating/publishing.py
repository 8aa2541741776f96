"""A folder's own address: its site, and the move of its last graph to a new base."""

from __future__ import annotations

from hashlib import sha256
from pathlib import Path

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.progress import Progress
from kaken2rdf.core.translation import Message
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.publishing.addresses import checked_address
from kaken2rdf.publishing.part import Part
from kaken2rdf.publishing.site_folder import read_marker
from kaken2rdf.querying.engines import Engines
from kaken2rdf.rdf.iris import DEFAULT_BASE
from kaken2rdf.rdf.terms import K
from kaken2rdf.system.database import scratch_database
from kaken2rdf.system.files import sha256_of
from kaken2rdf.updating.folder import Folder
from kaken2rdf.updating.settings import Options, institution_params
from kaken2rdf.writing.dump import Target
from kaken2rdf.writing.formats import syntax_named

SITE = "site"


def check_site_options(options: Options, folder: Folder) -> None:
    if options.site and (options.base_iri == DEFAULT_BASE or not options.institution):
        raise UsageError(
            Message(
                "A site needs your institution and its address. Give --institution NAME and "
                "--base-iri https://example.ac.jp/kaken/, or --no-site."
            )
        )
    if options.site:
        checked_address(options.base_iri)
    if (withhold := options.path_of("withhold")) is None:
        return
    if not withhold.is_file():
        raise UsageError(
            Message(
                "The list of people to withhold, {}, is not there. Give its place with "
                '--withhold FILE, or go on without it with --withhold "".',
                str(withhold),
            )
        )
    if withhold.resolve().is_relative_to(folder.data.resolve()):
        raise UsageError(Message("Move {} out of data.", withhold.name))


def renew_site(folder: Folder, options: Options, progress: Progress) -> bool:
    """Export the site from the store unless it is current, and return whether it was exported."""
    assert folder.last is not None
    withhold, site = options.path_of("withhold"), folder.path / SITE
    made_from = (
        folder.last.graph,
        folder.last.options,
        withhold and sha256_of(withhold),
        options.license,
    )
    version, marker = sha256(ascii(made_from).encode()).hexdigest(), read_marker(site)
    if marker and marker.get("version") == version and (site / "index.html").exists():
        return False
    from kaken2rdf.publishing.site import export_site

    part = Part(
        institution_params(options.institution[:1]),
        withhold=withhold,
        base=options.base_iri,
        license=options.license or None,
    )
    with OpenedGraph(folder.store) as store:
        export_site(Engines(store), part, site, options.lang, progress, version)
    return True


def base_of_dump(graph: OpenedGraph) -> str | None:
    """Return the base of the dump's own IRIs, or None if it has no description."""
    with scratch_database() as db:
        graph.add_triples_view(db)
        dataset = db.value(f"SELECT min(s) FROM triples WHERE p = '<{K}converterVersion>'")
    return dataset and str(dataset)[1:].removesuffix("dataset>")


def move_to_base(graph: OpenedGraph, base: str, path: Path, progress: Progress) -> None:
    Part(base=base).write(Engines(graph), Target(path, syntax_named("ntriples")), progress)
