"""A draft as SQL sees it: the pieces of its words, each with its term."""

from __future__ import annotations

import os
from collections import Counter
from contextlib import suppress

from kaken2rdf.core.errors import InputError
from kaken2rdf.core.translation import Message
from kaken2rdf.reading.decoding import read_text
from kaken2rdf.system.database import quoted
from kaken2rdf.values.index_terms import terms_of, words_in

LONGEST_DRAFT = 20_000
"""Only so many characters of a draft count."""
_DOCUMENT_MARKS = (b"%PDF", b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_draft(path: str) -> str:
    """Read a text file in any usual encoding. A document of Word or a PDF is refused."""
    if os.path.isfile(path):  # A pipe can be read only once.
        with suppress(OSError), open(path, "rb") as file:
            if file.read(4) in _DOCUMENT_MARKS:
                remedy = Message("Copy its text into a plain text file, and give that.")
                raise InputError(path, None, Message("it is a document, not plain text"), remedy)
    return read_text(path)


def draft_pieces(text: str) -> str:
    """Return a query with a row for each term of each distinct word.

    `uses` is how often the draft has the word. `place` and `word` let neighbouring pairs of kanji
    be put together again.
    """
    words = Counter(words_in(text[:LONGEST_DRAFT]))
    lines = (
        f"{word} {uses} {place} {term}"
        for word, uses in words.items()
        for place, term in enumerate(terms_of(word), 1)
    )
    # One text is parsed many times faster than a list of values.
    text = quoted(",".join(lines))
    return f"""
        SELECT cells[1] AS word, cells[2]::INTEGER AS uses, cells[3]::INTEGER AS place,
            cells[4] AS term
        FROM (SELECT string_split(unnest(string_split({text}, ',')), ' ') AS cells)
        WHERE len(cells) = 4"""
