"""Receives a dropped file. It reaches the folder only once it is whole and has been recognised."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response

from kaken2rdf.application.files import safe_name
from kaken2rdf.application.inspection import inspect_upload
from kaken2rdf.application.workspace import Workspace, Workspaces
from kaken2rdf.core.errors import Kaken2RdfError, UsageError, as_message, machine_faults_explained
from kaken2rdf.core.translation import Message
from kaken2rdf.serving.rendering import language_of
from kaken2rdf.system.scratch import scratch_folder

LARGEST_UPLOAD = 2 << 30


class _TooLargeError(UsageError):
    def __init__(self) -> None:
        super().__init__(too_large())


def too_large() -> Message:
    return Message(
        "The file is over the limit of {:,} MB. Download fewer years or institutions at a time.",
        LARGEST_UPLOAD >> 20,
    )


async def upload(request: Request) -> Response:
    """Add the request's body to the office's own folder, as the file that `name` names."""
    workspaces: Workspaces = request.app.state.workspaces
    workspace, name = workspaces.own, safe_name(request.query_params.get("name", ""))
    workspaces.shown = workspace
    workspace.refused.pop(name, None)
    try:
        with machine_faults_explained(), suppress(ClientDisconnect):
            workspace.folder.hidden.mkdir(parents=True, exist_ok=True)
            with scratch_folder(workspace.folder.hidden) as scratch:
                await _receive(request, scratch / name)
                notice = await run_in_threadpool(_add, workspace, scratch / name)
                request.app.state.notice = notice or request.app.state.notice
    except Kaken2RdfError as error:
        problem = workspace.refused[name] = as_message(error)
        status = 413 if isinstance(error, _TooLargeError) else 400
        return JSONResponse({"problem": problem.translated(language_of(request))}, status)
    return JSONResponse({})


async def _receive(request: Request, path: Path) -> None:
    if int(request.headers.get("content-length", 0)) > LARGEST_UPLOAD:
        raise _TooLargeError
    with path.open("xb") as file:
        async for chunk in request.stream():
            if file.tell() + len(chunk) > LARGEST_UPLOAD:
                raise _TooLargeError
            file.write(chunk)


def _add(workspace: Workspace, path: Path) -> Message | None:
    """Add the file, and return a notice if it replaced the staff list."""
    contents = inspect_upload(path)
    if contents.problem:
        raise UsageError(contents.problem)
    with workspace.changing() as settings:
        earlier = settings.options.path_of("staff")
        workspace.files.add(path, contents, settings)
    if not (contents.staff and earlier):
        return None
    return Message("Only one staff list is used, so {0} replaces {1}.", path.name, earlier.name)
