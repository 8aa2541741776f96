"""Where a query is not valid SPARQL, and why, in plain words."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple
from unicodedata import normalize

from pyoxigraph import Store

from kaken2rdf.core.translation import Message
from kaken2rdf.querying.sparql_text import tokens
from kaken2rdf.rdf.terms import QUERY_PREFIXES

_PAIRS = {"}": "{", ")": "(", "]": "["}
_PREFIXED = re.compile(r"([^\W\d_][\w-]*|):")
_MOST_STEPS = 50
_PADDING = " " * 40 + "\x01"
"""The parser reports the furthest place that it looked at, up to a keyword's length ahead."""


class Mistake(NamedTuple):
    at: int
    cause: Message

    def place(self, query: str) -> tuple[int, int]:
        """Return the line and the column, counted from 1."""
        return query.count("\n", 0, self.at) + 1, self.at - query.rfind("\n", 0, self.at)

    def message(self, query: str) -> Message:
        return Message("Line {0}, column {1}: {2}.", *self.place(query), self.cause)


def mistake_in(query: str, error: Exception) -> Mistake:
    """Find and explain the mistake. The parser's `error` only lists what could have come next."""
    words = list(tokens(query))
    index = _first_wrong(query, words)
    stop = words[index].start() if index < len(words) else len(query.rstrip())
    obvious = (*_undeclared(words), *_full_width(query, words), *_unpaired(words))
    if earlier := [mistake for mistake in obvious if mistake.at <= stop]:
        return min(earlier)
    if re.search(r"SELECT (contains a variable that is unbound|\* is not auth)", str(error)):
        select = next((word.start() for word in words if word[0].upper() == "SELECT"), stop)
        cause = Message("a variable after SELECT is neither in GROUP BY nor counted or summed")
        return Mistake(select, cause)
    if index == len(words):
        return _unclosed(words)
    return Mistake(stop, _unexpected(query, words[index]))


def _first_wrong(query: str, words: list[re.Match[str]]) -> int:
    """Return the index of the first token after which no valid query can go on."""

    def is_wrong(i: int) -> bool:
        return not _may_go_on(query[: words[i].end()])

    # The query is cut only at spaces, since elsewhere the cut might split a term.
    ends = [i for i, word in enumerate(words) if not query[word.end() : word.end() + 1].strip()]
    if (place := bisect_left(ends, True, key=is_wrong)) == len(ends):
        return len(words)
    i, first = ends[place], max(ends[place - 1] + 1 if place else 0, ends[place] - _MOST_STEPS)
    while i > first and is_wrong(i - 1):
        i -= 1
    return i


def _may_go_on(start: str) -> bool:
    """Whether a valid query can start like this. It never runs, as the padding is no SPARQL."""
    try:
        Store().query(start + _PADDING, prefixes=QUERY_PREFIXES)
    except SyntaxError as error:
        place = re.match(r"error at (\d+):(\d+)", str(error.msg))
        *lines, last = (start + _PADDING).split("\n")
        return bool(place and (int(place[1]), int(place[2])) >= (len(lines) + 1, len(last)))
    return True


def _undeclared(words: list[re.Match[str]]) -> Iterator[Mistake]:
    declared, previous = set(QUERY_PREFIXES), ""
    for token in words:
        if match := _PREFIXED.match(token[0]):
            name = match[1]
            if previous.upper() == "PREFIX":
                declared.add(name)
            elif name not in declared and previous != "<":
                cause = Message("the prefix {0}: is not declared. Start with PREFIX {0}: <…>", name)
                yield Mistake(token.start(), cause)
        previous = token[0]


def _full_width(query: str, words: list[re.Match[str]]) -> Iterator[Mistake]:
    for before, token in zip([None, *words], words, strict=False):
        start, narrow = before.end() if before else 0, normalize("NFKC", token[0])
        if gap := re.search("^[^#]*?([　\xa0])", query[start : token.start()]):
            cause = Message("this is a full-width or non-breaking space. Type a plain one")
            yield Mistake(start + gap.start(1), cause)
        is_full_width = narrow != token[0] and narrow.isascii() and token[0][0] not in "\"'?$<"
        if is_full_width or token[0] in "“”‘’":
            cause = Message("{} must be typed in plain half-width characters", token[0][:40])
            yield Mistake(token.start(), cause)


def _unpaired(words: list[re.Match[str]]) -> Iterator[Mistake]:
    opened: list[str] = []
    for token in words:
        if token[0] in "\"'":
            yield Mistake(token.start(), Message("this quotation mark is not closed on its line"))
        elif token[0] in _PAIRS.values():
            opened.append(token[0])
        elif token[0] in _PAIRS and not opened:
            yield Mistake(token.start(), Message("this {} closes nothing", token[0]))
        elif token[0] in _PAIRS and (last := opened.pop()) != _PAIRS[token[0]]:
            yield Mistake(token.start(), Message("a {0} is still open at this {1}", last, token[0]))


def _unclosed(words: list[re.Match[str]]) -> Mistake:
    opened: list[re.Match[str]] = []
    for token in words:
        if token[0] in "{([":
            opened.append(token)
        elif token[0] in _PAIRS and opened:
            opened.pop()
    if opened:
        return Mistake(opened[-1].start(), Message("this {} is never closed", opened[-1][0]))
    return Mistake(words[-1].end() if words else 0, Message("the query ends too early"))


def _unexpected(query: str, token: re.Match[str]) -> Message:
    word, before = token[0][:40], query[: token.start()]
    if _may_go_on(f"{before} . {token[0]}"):
        return Message("{} is not expected here. A full stop may be missing before it", word)
    if word[0] == "<" and _may_go_on(f"{before} <urn:any>"):
        return Message("{} does not start a whole IRI, which has a scheme and no spaces", word)
    if word[0].isalpha() and not word.isascii():
        return Message("{} is not expected here. Text needs quotation marks", word)
    renamed = re.sub(r"(?i)\bAS\s+[?$]\w+", lambda match: f"{match[0]}_{match.start()}", before)
    if _may_go_on(renamed + token[0]):
        return Message(
            "a variable after AS already has a value before this {}. Give it another name", word
        )
    if word in _PAIRS:
        return Message("something is missing before this {}", word)
    return Message("{} is not expected here", word)
