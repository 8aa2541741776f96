"""Writes an institution's workbook or report."""

from __future__ import annotations

import logging
import sys
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.translation import Message
from kaken2rdf.office.conditions import Conditions
from kaken2rdf.office.documents import DOCUMENTS
from kaken2rdf.office.staff_list import read_staff
from kaken2rdf.querying.engines import Engines
from kaken2rdf.querying.hints import ADD_PREDECESSORS
from kaken2rdf.querying.parameters import Given
from kaken2rdf.system.files import Destination, StrPath, check_targets, output_stream

OFFICE_FORMATS = tuple(DOCUMENTS)


def export_for_office(
    format: str,
    engines: Engines,
    output: Destination | None,
    params: Mapping[str, Given],
    staff: StrPath | None,
    language: str,
) -> dict[str, int]:
    document, log = DOCUMENTS[format], logging.getLogger("kaken2rdf")
    target = sys.stdout.buffer if output == "-" else output or "."
    path = Path(target) if isinstance(target, str | PathLike) else None
    is_folder = path is not None and path.is_dir()
    if path and not is_folder:
        if path.suffix.lower()[1:] not in document.endings:
            raise UsageError(Message("Give a folder, or -o FILE.{}.", document.endings[0]))
        check_targets([path], [engines.graph.path, staff])
    people = read_staff(staff) if staff else None
    conditions = Conditions(engines, params, language)
    content, counts = document.made(conditions, people)
    for warning in conditions.warnings(ADD_PREDECESSORS) + conditions.advice():
        log.warning("%s", warning)
    if path and is_folder:
        target = path / conditions.file_name(document.endings[0])
    with output_stream(target) as stream:
        stream.write(content)
    if is_folder:
        log.getChild("files").info("%s", target)
    return counts
