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
        """The line and the column, from 1."""
        return query.count("\n", 0, self.at) + 1, self.at - query.rfind("\n", 0, self.at)

    def told(self, query: str) -> Message:
        return Message("Line {0}, column {1}: {2}.", *self.place(query), self.cause)


def mistake_in(query: str, error: Exception) -> Mistake:
    """`error` is the parser's, which lists every character that could have come next."""
    found = list(tokens(query))
    at = _first_wrong(query, found)
    stop = found[at].start() if found[at:] else len(query.rstrip())
    plain = (*_undeclared(found), *_full_width(query, found), *_unpaired(found))
    if earlier := [one for one in plain if one.at <= stop]:
        return min(earlier)
    if re.search(r"SELECT (contains a variable that is unbound|\* is not auth)", str(error)):
        select = next((one.start() for one in found if one[0].upper() == "SELECT"), stop)
        return Mistake(
            select, Message("a variable after SELECT is neither in GROUP BY nor counted or summed")
        )
    return _unclosed(found) if at == len(found) else Mistake(stop, _unexpected(query, found, at))


def _first_wrong(query: str, found: list[re.Match[str]]) -> int:
    """The token after which no query can go on. Only at a space is a start surely whole."""

    def is_wrong(at: int) -> bool:
        return not _may_go_on(query[: found[at].end()])

    ends = [
        at for at, token in enumerate(found) if not query[token.end() : token.end() + 1].strip()
    ]
    if (place := bisect_left(ends, True, key=is_wrong)) == len(ends):
        return len(found)
    at, first = ends[place], max(ends[place - 1] + 1 if place else 0, ends[place] - _MOST_STEPS)
    while at > first and is_wrong(at - 1):
        at -= 1
    return at


def _may_go_on(start: str) -> bool:
    """It never runs: the padding is no SPARQL."""
    try:
        Store().query(start + _PADDING, prefixes=QUERY_PREFIXES)
    except SyntaxError as error:
        place = re.match(r"error at (\d+):(\d+)", str(error.msg))
        *lines, last = (start + _PADDING).split("\n")
        return bool(place and (int(place[1]), int(place[2])) >= (len(lines) + 1, len(last)))
    return True


def _undeclared(found: list[re.Match[str]]) -> Iterator[Mistake]:
    declared, previous = set(QUERY_PREFIXES), ""
    for token in found:
        if name := _PREFIXED.match(token[0]):
            if previous.upper() == "PREFIX":
                declared.add(name[1])
            elif name[1] not in declared and previous != "<":
                said = Message(
                    "the prefix {0}: is not declared. Start with PREFIX {0}: <…>", name[1]
                )
                yield Mistake(token.start(), said)
        previous = token[0]


def _full_width(query: str, found: list[re.Match[str]]) -> Iterator[Mistake]:
    for before, token in zip([None, *found], found, strict=False):
        start, narrow = before.end() if before else 0, normalize("NFKC", token[0])
        if gap := re.search("^[^#]*?([　\xa0])", query[start : token.start()]):
            yield Mistake(
                start + gap.start(1),
                Message("this is a full-width or non-breaking space. Type a plain one"),
            )
        if token[0] in "“”‘’" or (
            narrow != token[0] and narrow.isascii() and token[0][0] not in "\"'?$<"
        ):
            yield Mistake(
                token.start(),
                Message("{} must be typed in plain half-width characters", token[0][:40]),
            )


def _unpaired(found: list[re.Match[str]]) -> Iterator[Mistake]:
    opened: list[str] = []
    for token in found:
        if token[0] in "\"'":
            yield Mistake(token.start(), Message("this quotation mark is not closed on its line"))
        elif token[0] in _PAIRS.values():
            opened.append(token[0])
        elif token[0] in _PAIRS and not opened:
            yield Mistake(token.start(), Message("this {} closes nothing", token[0]))
        elif token[0] in _PAIRS and (last := opened.pop()) != _PAIRS[token[0]]:
            yield Mistake(token.start(), Message("a {0} is still open at this {1}", last, token[0]))


def _unclosed(found: list[re.Match[str]]) -> Mistake:
    opened: list[re.Match[str]] = []
    for token in found:
        opened = opened[:-1] if token[0] in _PAIRS else opened + [token] * (token[0] in "{([")
    if opened:
        return Mistake(opened[-1].start(), Message("this {} is never closed", opened[-1][0]))
    return Mistake(found[-1].end() if found else 0, Message("the query ends too early"))


def _unexpected(query: str, found: list[re.Match[str]], at: int) -> Message:
    word, before = found[at][0][:40], query[: found[at].start()]
    if _may_go_on(f"{before} . {found[at][0]}"):
        return Message("{} is not expected here. A full stop may be missing before it", word)
    if word[0] == "<" and _may_go_on(f"{before} <urn:any>"):
        return Message("{} does not start a whole IRI, which has a scheme and no spaces", word)
    if word[0].isalpha() and not word.isascii():
        return Message("{} is not expected here. Text needs quotation marks", word)
    renamed = re.sub(r"(?i)\bAS\s+[?$]\w+", lambda one: f"{one[0]}_{one.start()}", before)
    if _may_go_on(renamed + found[at][0]):
        return Message(
            "a variable after AS already has a value before this {}. Give it another name", word
        )
    if word in _PAIRS:
        return Message("something is missing before this {}", word)
    return Message("{} is not expected here", word)
