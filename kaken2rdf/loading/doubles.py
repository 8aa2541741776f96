"""Refuses a load that would give a project two values where it may have one, as two totals."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import groupby, islice
from pathlib import Path
from typing import Any

from pyoxigraph import Literal, NamedNode, Quad, RdfFormat, parse

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.progress import Progress
from kaken2rdf.rdf import iris, model
from kaken2rdf.rdf.terms import XSD, expand, shorten
from kaken2rdf.system.database import Database, quoted
from kaken2rdf.system.sorting import key_ranges
from kaken2rdf.system.workers import Workers
from kaken2rdf.values import dates

Stored = Callable[[list[NamedNode], set[str]], Iterable[Quad]]
"""What the target graph says about some subjects, in at least these properties."""
_Place = tuple[Any, str, str]
"""Subject, property and language: where one value fits."""

_SUBJECTS_AT_ONCE = 200
_RANGE_BYTES = 16 << 20
_DATE_LENGTHS = {XSD + "gYear": 4, XSD + "gYearMonth": 7}


@cache
def limited_properties() -> dict[str, model.Property]:
    return {expand(name): model.properties()[name] for name in model.limited_properties()}


def export_single_values(db: Database) -> Path:
    """Write the single-valued statements on projects and amounts, as `subject TAB line`."""
    path = db.folder / "single-values"
    limited = ", ".join(quoted(f"<{name}>") for name in limited_properties())
    amounts = ", ".join(quoted(f"<{expand(name)}>") for name in ("k:amountDirect", "k:amountTotal"))
    db.export_packed(
        f"""SELECT s, line FROM triples
        WHERE CASE WHEN line ^@ '<{iris.PROJECT}'
                OR (contains(line, 'project/number-') AND s LIKE '%project/number-%/>')
            THEN p IN ({limited}, {amounts})
            WHEN contains(line, '#amount') THEN p IN ({amounts}) END""",
        path,
    )
    return path


def refuse_own_doubles(db: Database, single_values: Path, dump: str) -> None:
    """Raise if the dump itself has two such values, as when two dumps were joined in a file."""
    for offered in _batches(_rivals(db, single_values)):
        for place, values in offered.items():
            if len(values) > 1:
                raise UsageError(
                    f"{dump} gives {_named(place)} two values, {_shown(values[0])} and "
                    f"{_shown(values[1])}, so sums would be wrong. Nothing was loaded. Convert "
                    "all inputs together and load that with --replace, or force this with --add."
                )


def _rivals(db: Database, single_values: Path) -> Path:
    """Write the statements that may share a place with another. Only they need be parsed."""
    lines = db.reader(sorted(single_values.glob("*.zst")), "s VARCHAR, line VARCHAR")
    per_language = [f"<{name}>" for name, rule in limited_properties().items() if rule.per_language]
    placed = f"""(
        SELECT s, line, hash(s, p, if(p IN ({", ".join(map(quoted, per_language))}),
            regexp_extract(line, '"@([a-z]+)[^"]*$', 1), '')) AS place
        FROM (SELECT *, split_part(line, ' ', 2) AS p FROM {lines}))"""
    shared = f"SELECT place FROM {placed} GROUP BY place HAVING count(*) > 1"
    path = db.folder / "rivals"
    db.export_packed(f"SELECT s, line FROM {placed} WHERE place IN ({shared})", path)
    return path


def refuse_second_values(
    single_values: Path, stored: Stored, progress: Progress, *, may_be_union: bool = False
) -> None:
    """Raise if the store has another value. With `may_be_union`, even beside an equal one."""
    done = 0
    for offered in _batches(single_values):
        progress("Comparing", done, None)
        done += len(offered)
        subjects, properties, _ = zip(*offered, strict=True)
        existing = _by_place(stored(list(dict.fromkeys(subjects)), set(properties)))
        for place, (new,) in offered.items():
            others = [old for old in existing.get(place, ()) if not _is_same(new, old)]
            # In a union the equal value may lie in another graph, and so be new to this one.
            if others and (may_be_union or len(others) == len(existing[place])):
                raise UsageError(
                    f"The store has {_shown(others[0])} as {_named(place)}, and the dump has "
                    f"{_shown(new)}. With both, sums would be wrong, so nothing was loaded. "
                    "Use --replace to load a newer dump, or --add to keep both values."
                )


def _batches(single_values: Path) -> Iterator[dict[_Place, list[Any]]]:
    for part in key_ranges(single_values, _RANGE_BYTES, Workers(1)):
        rows = (row.split("\t", 1) for row in sorted(set(part.lines())))
        subjects = ("\n".join(row[1] for row in own) for _, own in groupby(rows, lambda r: r[0]))
        while batch := list(islice(subjects, _SUBJECTS_AT_ONCE)):
            yield _by_place(parse("\n".join(batch), RdfFormat.N_TRIPLES, lenient=True))


def _by_place(statements: Iterable[Quad]) -> dict[_Place, list[Any]]:
    values, limited = defaultdict(list), limited_properties()
    for quad in statements:
        if rule := limited.get(predicate := quad.predicate.value):
            value = quad.object
            language = getattr(value, "language", "") if rule.per_language else ""
            values[quad.subject, predicate, language or ""].append(value)
    return values


def _is_same(new: Any, old: Any) -> bool:
    """Compare values as stores respell them: Virtuoso gives 1 for true, a day for a month."""
    if new == old or not (isinstance(new, Literal) and isinstance(old, Literal)):
        return bool(new == old)
    kind = new.datatype.value
    if kind == XSD + "boolean":
        return dates.flag(new.value) == dates.flag(old.value)
    if kind == XSD + "dateTime":
        return dates.timestamp(new.value) == dates.timestamp(old.value)
    if kind in _DATE_LENGTHS and old.datatype.value == kind:
        return new.value[: _DATE_LENGTHS[kind]] == old.value[: _DATE_LENGTHS[kind]]
    return new.value == old.value


def _named(place: _Place) -> str:
    return f"the {shorten(place[1])} of {place[0].value}"


def _shown(value: Any) -> str:
    return repr(shorten(getattr(value, "value", str(value)))[:80])
