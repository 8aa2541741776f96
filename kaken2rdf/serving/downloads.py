"""Files to save: an institution's workbook and report, and a question's answer."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import chain
from urllib.parse import quote

from starlette.datastructures import QueryParams
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response, StreamingResponse

from kaken2rdf.core.errors import InputError, UsageError, error_message
from kaken2rdf.office.conditions import TAKEN, Conditions, iris_of
from kaken2rdf.office.documents import DOCUMENTS
from kaken2rdf.querying.answer import Answer, separated
from kaken2rdf.serving.rendering import language_of, render

MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html",
}
OWN_STYLE = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"


def office_file(request: Request, format: str) -> Response:
    document, state, fields = DOCUMENTS[format], request.app.state, request.query_params
    try:
        conditions = Conditions(state.engines, filled_in(TAKEN, fields), language_of(request))
        content, _ = document.made(conditions, state.staff.of(iris_of(conditions.own)))
    except (InputError, UsageError) as error:
        return render(request, "missing", 400, problem=error_message(error, language_of(request)))
    if format == "report" and "download" not in fields:
        return HTMLResponse(content, headers={"Content-Security-Policy": OWN_STYLE})
    return _attachment([content], conditions.file_name(document.endings[0]))


def download_format(fields: QueryParams) -> str | None:
    return next((name for name in ("csv", "xlsx") if name in fields), None)


def download_response(result: Answer, name: str, format: str) -> Response:
    """A CSV file has no place for notes, so its name says if not all could be checked."""
    pieces = result.pieces(format)
    if format == "csv" and result.about.coverage.gaps:
        name += "-incomplete"
        if not len(result):  # An empty file would read as "nothing is missing".
            note = separated([" ".join(result.hints)], iter(()), format)
            pieces = chain(pieces, (text.lstrip("\ufeff").encode() for text in note))
    # A query fails before its first piece, while an error can still be sent.
    return _attachment(chain([next(pieces)], pieces), f"{name}.{format}")


def _attachment(pieces: Iterable[bytes], name: str) -> Response:
    plain = re.sub(r"[^A-Za-z0-9.-]+", "_", name)
    whole = "" if plain == name else f"; filename*=UTF-8''{quote(name, errors='replace')}"
    disposition = {"Content-Disposition": f'attachment; filename="{plain}"{whole}'}
    return StreamingResponse(pieces, 200, disposition, MEDIA_TYPES[name.rpartition(".")[2]])


def filled_in(names: Iterable[str], fields: QueryParams) -> dict[str, list[str]]:
    filled = {name: [v for v in fields.getlist(name) if v.strip()] for name in names}
    return {name: values for name, values in filled.items() if values and name != "lang"}
