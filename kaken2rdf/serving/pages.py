"""The pages: overview, search, lists of projects, and things."""

from __future__ import annotations

import re
from urllib.parse import urlencode, urlsplit

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, RedirectResponse, Response

from kaken2rdf.core.errors import UsageError, error_message
from kaken2rdf.graph.things import Thing, base_of
from kaken2rdf.pages.data import embedded_json_ld, pairs_of
from kaken2rdf.pages.paging import page_number
from kaken2rdf.pages.templating import STYLE
from kaken2rdf.serving import linked_data, lists, views
from kaken2rdf.serving.answers import Answers
from kaken2rdf.serving.downloads import download_format, download_response
from kaken2rdf.serving.negotiation import GRAPH_TYPES, negotiate
from kaken2rdf.serving.rendering import language_of, render
from kaken2rdf.serving.search import find_departments, find_things, topic_of
from kaken2rdf.serving.selection import Selection
from kaken2rdf.values import index_terms

_DATA_FORMATS = {"ttl": "text/turtle", "jsonld": "application/ld+json"}
_TEMPLATE_OF = {"Subject": "projects", "": "other"}


def _answers(request: Request) -> Answers:
    return Answers(request.app.state.engines, language_of(request))


def not_found(request: Request, _error: Exception) -> Response:
    """Answer for the thing whose IRI has this path, if there is one."""
    if request.method in ("GET", "HEAD") and (node := _thing_at(request)):
        return _describe(request, node)
    return render(request, "missing", 404)


def _thing_at(request: Request) -> Thing | None:
    """Find it with or without the base's own path, which a proxy in front may have taken off."""
    state, path = request.app.state, request.scope["raw_path"].decode("latin-1").rstrip("/")
    base = base_of(state.dataset)
    # Clients differ in the case of their escapes, and ours are in capitals.
    path = re.sub("%[0-9a-f]{2}", lambda escape: escape[0].upper(), path, flags=re.IGNORECASE)
    rests = (path.removeprefix(urlsplit(base).path), path.removeprefix("/"))
    things = (Thing(state.graph, base + rest + end) for rest in rests for end in ("", "/"))
    return next((thing for thing in things if thing.properties), None)


def style(_request: Request) -> Response:
    return FileResponse(STYLE, media_type="text/css")


def overview(request: Request) -> Response:
    answers, chosen = _answers(request), Selection({})
    adoptions = answers.adoptions(chosen)
    # A ranking by yen would leave out an institution whose amounts are mostly unknown.
    largest = adoptions.by_institution()[: lists.SHOWN]
    is_known = all(row["withoutAmount"] * 2 < row["projects"] for row in largest if row["key"])
    measure = "yen" if is_known else "projects"
    leaders = answers.leading_institutions(chosen, measure, lists.SHOWN)
    values = {"chosen": chosen, "adoptions": adoptions, "measure": measure, "leaders": leaders}
    return render(request, "overview", 200, **values, **answers.overview())


def search(request: Request) -> Response:
    fields, db = request.query_params, request.app.state.engine.db
    words, kind = fields.get("q", "")[:300], fields.get("kind", "")
    page = page_number(fields.get("page"))
    has_extras = bool(words.strip()) and page == 1
    wants_people = has_extras and kind in ("", "Researcher")
    answers, is_counted = _answers(request), "counted" in fields
    with answers.matched(Selection({"topic": topic_of(words)})) as topic:
        found, hits = find_things(db, words, topic.matches, kind, page, counted=is_counted)
        previews, iris = answers.previews(topic), [row["iri"] for row in found.items]
        return render(
            request,
            "search",
            found=found,
            hits=hits,
            all_hits=sum(hits.values()),
            kind=kind,
            topic=topic.filters["topic"],
            is_sentence=len(index_terms.term_counts(words)) > 1,
            previews=previews,
            people=previews.people(iris),
            projects=previews.projects("project", iris),
            experts=answers.experts(topic, lists.SHOWN) if wants_people and topic.matches else [],
            departments=find_departments(db, words) if has_extras and not kind else [],
        )


def projects(request: Request) -> Response:
    fields, answers = request.query_params, _answers(request)
    chosen = Selection.of(fields)
    if not (download := download_format(fields)):
        with answers.matched(chosen) as matched:
            values = lists.projects(answers, matched, fields)
            return render(request, "projects", own_filter="", **values)
    described = "; ".join(chosen.described(request.app.state.graph, answers.language).values())
    try:
        answer = answers.all_projects(chosen, fields.get("sort", ""), described)
        return download_response(answer, "projects", download)
    except UsageError as error:
        return render(request, "missing", 400, problem=error_message(error, answers.language))


def thing(request: Request) -> Response:
    node = Thing(request.app.state.graph, request.query_params.get("iri", ""))
    if not node.properties:
        raise HTTPException(404)
    return _describe(request, node)


def _describe(request: Request, node: Thing) -> Response:
    state, fields = request.app.state, request.query_params
    if (successor := node.value("dcterms:isReplacedBy")) and not node.values("a"):
        # Not permanent: a review may separate the two again.
        return RedirectResponse("/thing?" + urlencode({**fields, "iri": successor}), 302)
    accepted = negotiate(request.headers.get("accept", ""), ("text/html", *GRAPH_TYPES))
    media_type = _DATA_FORMATS.get(fields.get("format", ""), accepted)
    if media_type in GRAPH_TYPES:
        return linked_data.statements(node, media_type)
    kind = views.kind_of(node)
    visit = views.Visit(_answers(request), fields, language_of(request), state.staff)
    template = _TEMPLATE_OF.get(kind, kind.lower())
    json_ld = embedded_json_ld({f"<{node.iri}>": pairs_of(node)})
    return render(request, template, thing=node, json_ld=json_ld, **views.VIEWS[kind](node, visit))
