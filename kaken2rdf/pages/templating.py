"""Sets up Jinja for the shared templates."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from jinja2 import Environment

from kaken2rdf.core.translation import translate
from kaken2rdf.graph.stores import LocalGraph
from kaken2rdf.graph.things import Thing
from kaken2rdf.office.report import environment
from kaken2rdf.pages import details
from kaken2rdf.querying.about import worded_credit
from kaken2rdf.rdf.iris import kaken_page
from kaken2rdf.system.files import is_url

STYLE = Path(__file__).with_name("static") / "style.css"


def page_environment(own_templates: Path) -> Environment:
    jinja = environment(own_templates, Path(__file__).with_name("templates"))
    jinja.globals.update(
        oldest_first=details.oldest_first,
        unlisted_authors=details.unlisted_authors,
        kaken_page=kaken_page,
    )
    jinja.filters["credit"] = worded_credit
    jinja.tests["web_address"] = is_url
    return jinja


def shared_values(graph: LocalGraph, language: str) -> dict[str, Any]:
    """Return what the shared templates expect, but for `page_of`, `here` and `dataset`."""
    return {
        "lang": language,
        "t": partial(translate, language=language),
        "evidence": partial(details.evidence, language=language),
        "label": partial(details.property_label, language=language),
        "node": partial(Thing, graph),
    }
