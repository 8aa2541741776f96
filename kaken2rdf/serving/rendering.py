"""Fills a template, in the visitor's language."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response

from kaken2rdf.core.words import LANGUAGES, translate
from kaken2rdf.querying.hints import OLDER
from kaken2rdf.rdf import model
from kaken2rdf.rdf.terms import K, shorten
from kaken2rdf.serving import views
from kaken2rdf.serving.search import KINDS
from kaken2rdf.serving.selection import FILTERS
from kaken2rdf.serving.yen import short_yen, yen_unit
from kaken2rdf.store.things import Thing
from kaken2rdf.system.files import is_url


def address(path: str, fields: Mapping[str, object] | None = None, **more: object) -> str:
    given = {name: value for name, value in {**(fields or {}), **more}.items() if value is not None}
    return f"{path}?{urlencode(given, doseq=True)}"


_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals.update(
    KINDS=KINDS,
    FILTERS=FILTERS,
    kind_of=views.kind_of,
    evidence=views.evidence,
    in_order_held=views.in_order_held,
    address=address,
    yen_unit=yen_unit,
    page_of=lambda iri: address("/thing", iri=iri),
)
_TEMPLATES.tests["web_address"] = is_url
_TEMPLATES.filters["grouped"] = "{:,}".format


def language_of(request: Request) -> str:
    browser = "ja" if request.headers.get("accept-language", "").startswith("ja") else "en"
    wishes = (request.query_params.get("lang"), request.cookies.get("lang"), browser)
    return next(wish for wish in wishes if wish in LANGUAGES)


def property_label(name: str, language: str) -> str:
    return model.labels().get(shorten(name), {}).get(language) or shorten(name)


def render(request: Request, template: str, status: int = 200, **values: Any) -> Response:
    language, state = language_of(request), request.app.state
    asked = {name: request.query_params.getlist(name) for name in request.query_params}

    def code_name(code_list: str, code: str) -> str:
        return Thing(state.graph, f"{K}{code_list}-{code}").text("skos:prefLabel", language) or code

    content = _TEMPLATES.get_template(f"{template}.html").render(
        lang=language,
        t=partial(translate, language=language),
        yen=partial(short_yen, language=language),
        label=partial(property_label, language=language),
        code_name=code_name,
        node=partial(Thing, state.graph),
        here=partial(address, "", asked),
        asked=request.query_params,
        dataset=state.dataset,
        outdated=translate(OLDER, language) if state.engine.is_older() else "",
        q=request.query_params.get("q", ""),
        **values,
    )
    response = HTMLResponse(content, status, headers={"Vary": "Accept, Accept-Language, Cookie"})
    if request.query_params.get("lang") == language:
        response.set_cookie("lang", language, max_age=365 * 86400, httponly=True)
    return response
