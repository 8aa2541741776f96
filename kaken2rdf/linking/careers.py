"""Reads a person's moves from their posts.

KAKEN knows a post only for the years of a grant, and has the employer as someone typed it. So posts
at one body are first joined into stays. A stay that lies within another is a concurrent post, and
each of the rest follows the one before it. In doubt there is no move.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

_ONGOING = 10_000
_SHARED_YEARS = 2
"""A last report may still name the old post in the year after a move."""


class Post(NamedTuple):
    institution: str
    since: int | None
    until: int | None
    is_current: bool = False
    is_exact: bool = True
    """Otherwise the years are a project's, whose record names only the post at its end."""


class Move(NamedTuple):
    left: str
    joined: str
    last_year: int | None
    """The last year known at `left`. `first_year` is the first known at `joined`."""
    first_year: int | None


@dataclass
class _Stay:
    body: int
    start: int
    end: int
    posts: list[Post]


def moves_of(
    posts: Sequence[Post], is_same: Callable[[str, str], bool], rank: Callable[[str], object]
) -> Iterator[Move]:
    """Yield a person's moves in order. `rank` orders the spellings of one body, the best first."""
    bodies = _bodies(sorted({post.institution for post in posts}), is_same)
    current = {bodies[post.institution] for post in posts if post.is_current}
    main: list[_Stay] = []
    for stay in sorted(_stays(posts, bodies), key=lambda stay: (stay.start, -stay.end, stay.body)):
        if not main or stay.end > main[-1].end:
            main.append(stay)
    for old, new in pairwise(main):
        is_concurrent = old.end - new.start >= _SHARED_YEARS or {old.body, new.body} <= current
        if old.body != new.body and not is_concurrent:
            ends = [(post.until or post.since or 0, post.institution) for post in old.posts]
            starts = [(_first_known(post) or _ONGOING, post.institution) for post in new.posts]
            left = min(ends, key=lambda end: (rank(end[1]), -end[0], end[1]))[1]
            joined = min(starts, key=lambda start: (rank(start[1]), *start))[1]
            first = min(starts)[0]
            yield Move(left, joined, max(ends)[0], None if first == _ONGOING else first)


def _first_known(post: Post) -> int | None:
    return (post.since or post.until) if post.is_exact else (post.until or post.since)


def _bodies(institutions: list[str], is_same: Callable[[str, str], bool]) -> dict[str, int]:
    """Number the institutions, so that the spellings of one body share a number."""
    bodies: dict[str, int] = {}
    for number, name in enumerate(institutions):
        alike = {body for other, body in bodies.items() if is_same(other, name)}
        bodies = {other: number if body in alike else body for other, body in bodies.items()}
        bodies[name] = number
    return bodies


def _stays(posts: Sequence[Post], bodies: dict[str, int]) -> list[_Stay]:
    """Join posts into stays. A gap ends a stay only if the person is known elsewhere in it."""
    present = max((year for p in posts for year in (p.since, p.until) if year), default=0) + 1
    spans = []
    for post in posts:
        start = post.since or post.until or present
        end = _ONGOING if post.is_current else max(post.until or start, start)
        spans.append(_Stay(bodies[post.institution], start, end, [post]))
    stays: list[_Stay] = []
    for span in sorted(spans, key=lambda span: (span.body, span.start, span.end)):
        last = stays[-1] if stays and stays[-1].body == span.body else None
        if last and not any(
            other.body != span.body
            and max(other.start, last.end + 1) <= min(other.end, span.start - 1)
            for other in spans
        ):
            last.end = max(last.end, span.end)
            last.posts += span.posts
        else:
            stays.append(_Stay(span.body, span.start, span.end, list(span.posts)))
    return stays
