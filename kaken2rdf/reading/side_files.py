"""Tells which files among the data are no data. Content decides; a name only excuses a failure."""

from __future__ import annotations

import re

from kaken2rdf.core.errors import InputError
from kaken2rdf.reading.records import SideFileError, UnknownFormatError
from kaken2rdf.system.files import content_ending

DATA_ENDINGS = (".xml", ".json", ".jsonl", ".ndjson")
_SYSTEM_FILE = re.compile(r"(?:^|/)(?:__macosx/.*|(?:\.|~\$)[^/]*|thumbs\.db|desktop\.ini)$")
_NOTE = re.compile(r"(?:^|/)(?:readme|licen[cs]e)[^/]*$")
_OTHER_ENDINGS = (
    ".md", ".ttl", ".nt", ".nq", ".trig", ".jsonld", ".rdf", ".rq", ".xlsx", ".docx", ".pptx",
    ".xsd", ".svg",
)  # fmt: skip


def is_system_file(found_as: str) -> bool:
    """Whether a system or Excel left the file, so that its user does not know of it."""
    return _SYSTEM_FILE.search(found_as.lower()) is not None


def has_side_name(found_as: str) -> bool:
    """Whether the name alone says that the file is no source."""
    path, ending = found_as.lower(), content_ending(found_as)
    is_note = _NOTE.search(path) and ending not in DATA_ENDINGS
    return bool(is_note or is_system_file(path) or ending in _OTHER_ENDINGS)


def excuses(found_as: str, error: InputError) -> bool:
    """Whether a file that failed before its first record is skipped, rather than an error."""
    if not found_as:
        return False
    is_note = isinstance(error, UnknownFormatError) and _NOTE.search(found_as.lower())
    return bool(isinstance(error, SideFileError) or is_note or has_side_name(found_as))
