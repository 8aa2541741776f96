"""A static web site of the public profile, on which every IRI of ours resolves."""

from __future__ import annotations

import shutil
from dataclasses import replace
from html import escape
from pathlib import Path
from urllib.parse import urlsplit

from kaken2rdf.core.progress import Progress
from kaken2rdf.core.resources import resource
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.pages.templating import STYLE
from kaken2rdf.publishing.addresses import Addresses, checked_address
from kaken2rdf.publishing.part import Part
from kaken2rdf.publishing.site_folder import replacing
from kaken2rdf.publishing.site_lists import Lists
from kaken2rdf.publishing.site_pages import Pages
from kaken2rdf.querying.engines import Engines
from kaken2rdf.writing.dump import Target
from kaken2rdf.writing.formats import syntax_named

_SITEMAP = "http://www.sitemaps.org/schemas/sitemap/0.9"
MOST_IN_A_SITEMAP = 50_000
_SERVER_RULES = {"apache.conf": ".htaccess", "nginx.conf": "nginx.conf"}


def export_site(
    engines: Engines, part: Part, folder: Path, language: str, progress: Progress, version: str = ""
) -> dict[str, int]:
    """`language` is that of each `index.html`. `version` is kept in the folder's marker."""
    base = checked_address(part.base)
    part = replace(part, profile="public", base=base)
    with replacing(folder, version) as new:
        target = Target(new / "graph.ttl", syntax_named("turtle"))
        counts = part.write(engines, target, progress, Addresses(base).adapt)
        with OpenedGraph(new / "graph.ttl", temp_dir=engines.graph.temp_dir) as published:
            lists = Lists(published.local, _institutions_in(part))
            pages = Pages(published.local, lists, new, language)
            pages.write_all(progress)
        write_sitemaps(new, base, pages.addresses)
        _write_fixed_files(new, base)
    return counts


def _institutions_in(part: Part) -> list[str]:
    given = part.params.get("institution", [])
    return [str(name) for name in given] if isinstance(given, list | tuple) else [str(given)]


def _write_fixed_files(folder: Path, base: str) -> None:
    shutil.copyfile(STYLE, folder / "style.css")
    ontology = resource("ontology")
    (folder / "ontology").mkdir()
    shutil.copyfile(ontology / "reference.html", folder / "ontology/index.html")
    terms = b"".join((ontology / name).read_bytes() for name in ("kaken2rdf.ttl", "codes.ttl"))
    (folder / "ontology/index.ttl").write_bytes(terms)
    for template, name in _SERVER_RULES.items():
        rules = (Path(__file__).with_name("templates") / template).read_text(encoding="utf-8")
        (folder / name).write_bytes(rules.replace("/PATH/", urlsplit(base).path).encode())


def write_sitemaps(folder: Path, base: str, addresses: list[str]) -> None:
    """Write sitemap.xml. Where one file may not hold all addresses, it lists several that do."""
    if len(addresses) <= MOST_IN_A_SITEMAP:
        _write_sitemap(folder / "sitemap.xml", "urlset", "url", addresses)
        return
    parts: list[str] = []
    for start in range(0, len(addresses), MOST_IN_A_SITEMAP):
        name = f"sitemap-{len(parts) + 1}.xml"
        _write_sitemap(folder / name, "urlset", "url", addresses[start : start + MOST_IN_A_SITEMAP])
        parts.append(base + name)
    _write_sitemap(folder / "sitemap.xml", "sitemapindex", "sitemap", parts)


def _write_sitemap(path: Path, root: str, entry: str, addresses: list[str]) -> None:
    entries = "".join(f"<{entry}><loc>{escape(address)}</loc></{entry}>\n" for address in addresses)
    head = '<?xml version="1.0" encoding="utf-8"?>'
    path.write_bytes(f'{head}\n<{root} xmlns="{_SITEMAP}">\n{entries}</{root}>\n'.encode())
