"""The app's own page."""

from __future__ import annotations

from concurrent.futures import wait
from functools import partial
from pathlib import Path
from typing import Any

from starlette.requests import Request
from starlette.responses import Response

from kaken2rdf.application import choices, decisions, uploads
from kaken2rdf.application.results import runs_in, summary_of_last_results
from kaken2rdf.application.workspace import Workspace, Workspaces
from kaken2rdf.core.errors import Kaken2RdfError, error_message
from kaken2rdf.core.translation import in_language, translate
from kaken2rdf.fetching.download import key_for
from kaken2rdf.office.changes import changes_in_words
from kaken2rdf.pages.templating import page_environment
from kaken2rdf.querying.parameters import is_on
from kaken2rdf.serving.dashboard import MOST_PEERS
from kaken2rdf.serving.rendering import html_response, language_of, with_scripts
from kaken2rdf.updating.settings import Settings

_SECONDS_FOR_INSPECTIONS = 2
_TEMPLATES = page_environment(Path(__file__).with_name("templates"))


def home_page(request: Request, notice: str = "", status: int = 200) -> Response:
    """Return the page. `notice` says what came of the user's last step."""
    workspaces: Workspaces = request.app.state.workspaces
    language = language_of(request)
    try:
        values = _values(workspaces.shown, language)
    except Kaken2RdfError as error:  # The options cannot be read.
        values, notice = {"options": None}, error_message(error, language)
    content = _TEMPLATES.get_template("home.html").render(
        lang=language,
        t=partial(translate, language=language),
        worded=partial(in_language, language=language),
        dataset=None,
        notice=notice,
        is_refusal=status != 200,
        folder=workspaces.own.folder.path,
        shows_examples=workspaces.shows_examples,
        largest_upload=uploads.LARGEST_UPLOAD,
        too_large=uploads.too_large(),
        **values,
    )
    return with_scripts(html_response(request, content, status))


def _values(workspace: Workspace, language: str) -> dict[str, Any]:
    # Asked first: if the update ends meanwhile, the page's script finds out and reloads it.
    is_updating = workspace.is_updating
    folder, settings = workspace.folder, Settings(workspace.folder.path)
    options, last, summary = settings.options, folder.last, summary_of_last_results(folder)
    inspections = {entry: workspace.files.inspection_of(entry) for entry in workspace.entries()}
    wait(inspections.values(), _SECONDS_FOR_INSPECTIONS)
    files = [
        (entry, inspection.result() if inspection.done() else None)
        for entry, inspection in inspections.items()
        # Once every decision is undone, the app's own file is empty.
        if not (entry.name == decisions.NAME and decisions.is_empty(entry.path))
    ]
    known, warnings, pages_problem = [contents for _, contents in files if contents], [], ""
    try:
        with workspace.pages() as pages:
            if pages:
                known += [pages.contents()] if folder.fetched.is_dir() else []
                warnings = pages.warnings(options, language)
    except Kaken2RdfError as error:
        pages_problem = error_message(error, language)
    is_outdated = bool(summary and summary.inputs != workspace.inputs_digest())
    changes = summary.changes if summary else None
    return {
        "options": options,
        "report_language": options.lang if settings.has("lang") or last else language,
        "other_conditions": {
            name: values
            for name, values in options.parameters.items()
            if name not in choices.IN_THE_FORM
        },
        "has_predecessors": is_on("predecessors", options.parameters.get("predecessors", ["no"])),
        "offered": choices.offered(known, options),
        "most_peers": MOST_PEERS,
        "files": files,
        "has_fetched": folder.fetched.is_dir(),
        "has_data": folder.fetched.is_dir() or any(not entry.is_staff for entry, _ in files),
        "refused": dict(workspace.refused),
        "is_updating": is_updating,
        "asks_cinii": bool(key_for("dois")),
        "ending": None if is_updating else workspace.ending,
        "last": last,
        "runs": runs_in(folder),
        "is_outdated": is_outdated,
        "changes": None if changes is None else changes_in_words(changes, language),
        "notes": [*warnings, *(summary.notes if summary else [])],
        "pages_problem": pages_problem,
    }
