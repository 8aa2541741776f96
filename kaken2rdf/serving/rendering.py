"""Fills a template, in the visitor's language."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from starlette.requests import Request
from starlette.responses import HTMLResponse, Response

from kaken2rdf.core.translation import LANGUAGES
from kaken2rdf.graph.things import Thing
from kaken2rdf.office.figures import LEVELS
from kaken2rdf.office.yen import short_yen
from kaken2rdf.pages.paging import address
from kaken2rdf.pages.templating import page_environment, shared_values
from kaken2rdf.querying.hints import outdated
from kaken2rdf.querying.loaded import is_uneven
from kaken2rdf.rdf.terms import K
from kaken2rdf.serving import lists
from kaken2rdf.serving.dashboard import row_filters
from kaken2rdf.serving.previews import unlisted_projects
from kaken2rdf.serving.search import INSIDE_A_WORD, KINDS, NAMED
from kaken2rdf.serving.selection import FILTERS

_WITH_SCRIPT = (
    "default-src 'none'; style-src 'self'; img-src 'self' data:; script-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_TEMPLATES = page_environment(Path(__file__).with_name("templates"))
_TEMPLATES.globals.update(
    KINDS=KINDS,
    FILTERS=FILTERS,
    address=address,
    LEVELS=LEVELS,
    SHOWN=lists.SHOWN,
    folded_rows=lists.folded_rows,
    unlisted_projects=unlisted_projects,
    NAMED=NAMED,
    INSIDE_A_WORD=INSIDE_A_WORD,
    row_filters=row_filters,
    sort_link=lists.sort_link,
    has_amounts=lists.has_amounts,
    bar_widths=lists.bar_widths,
    page_of=lambda iri: address("/thing", iri=iri),
)


def language_of(request: Request) -> str:
    browser = "ja" if request.headers.get("accept-language", "").startswith("ja") else "en"
    wishes = (request.query_params.get("lang"), request.cookies.get("lang"), browser)
    return next(wish for wish in wishes if wish in LANGUAGES)


def render(request: Request, template: str, status: int = 200, **values: Any) -> Response:
    language, state = language_of(request), request.app.state
    asked = {name: request.query_params.getlist(name) for name in request.query_params}

    def code_name(code_list: str, code: str) -> str:
        return Thing(state.graph, f"{K}{code_list}-{code}").text("skos:prefLabel", language) or code

    content = _TEMPLATES.get_template(f"{template}.html").render(
        **shared_values(state.graph, language),
        yen=partial(short_yen, language=language),
        code_name=code_name,
        graph=state.graph,
        path=request.url.path,
        here=partial(address, "", asked),
        asked=request.query_params,
        dataset=state.dataset,
        folder_page=state.folder_page,
        outdated=outdated(state.engine, language),
        is_uneven=partial(is_uneven, state.engine),
        lacks=state.engine.lacks,
        q=request.query_params.get("q", ""),
        **values,
    )
    return html_response(request, content, status)


def html_response(request: Request, content: str, status: int = 200) -> Response:
    """Return a page, and remember the language if the visitor has just chosen one."""
    response = HTMLResponse(content, status, headers={"Vary": "Accept, Accept-Language, Cookie"})
    if (language := request.query_params.get("lang")) in LANGUAGES:
        response.set_cookie("lang", language, max_age=365 * 86400, httponly=True)
    return response


def with_scripts(response: Response) -> Response:
    """Let the page run our own scripts, which most pages may not."""
    response.headers["Content-Security-Policy"] = _WITH_SCRIPT
    return response
