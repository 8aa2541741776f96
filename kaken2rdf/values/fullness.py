"""Scores how much a value says, for choosing between two from equally good sources."""

from __future__ import annotations

import re
from collections.abc import Callable

from kaken2rdf.values.author_lists import split_authors
from kaken2rdf.values.titles import title_key
from kaken2rdf.values.venues import IN_PRESS, parse_venue

_FLAGS = ("k:peerReviewed", "k:invited", "k:openAccess", "k:hasAcknowledgement", "k:international")
_LETTERS_PER_NAME = 1000
_NOT_LETTER = re.compile(r"[\W\d_]+")


def _of_names(text: str) -> int:
    """Score more names higher, and then names that are spelled out."""
    names = split_authors(text[:20_000])
    return len(names) * _LETTERS_PER_NAME + len(_NOT_LETTER.sub("", "".join(names)))


def _of_venue(text: str) -> int:
    """Count the name's letters, without a volume. "In press" is out of date, and loses a tie."""
    letters = len("".join(parse_venue(text, has_volume=True).words))
    return 2 * letters + (0 if IN_PRESS.search(text) else 1)


def _of_text(text: str) -> int:
    return len(title_key(text))


def _of_number(text: str) -> int:
    return any(map(str.isdigit, text))


def _of_flag(text: str) -> int:
    """Prefer true, since KAKEN's forms say false wherever a box was not ticked."""
    return text == "true"


MEASURES: dict[str, Callable[[str], int]] = {
    **dict.fromkeys(["k:authorList", "schema:creator", "k:inventor", "k:assignee"], _of_names),
    "k:venue": _of_venue,
    **dict.fromkeys(["schema:name", "k:meetingName", "k:publisherName", "k:place"], _of_text),
    **dict.fromkeys(["schema:description", "k:plainText", "schema:datePublished"], len),
    **dict.fromkeys(["schema:volumeNumber", "schema:issueNumber", "schema:pageStart"], _of_number),
    **dict.fromkeys(_FLAGS, _of_flag),
}
"""The scoring function for each property of an output."""
