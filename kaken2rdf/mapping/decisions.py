"""The answer of the query `review`, with the user's decisions filled in."""

from __future__ import annotations

from collections.abc import Collection

from kaken2rdf.core.translation import N_, Message
from kaken2rdf.mapping.context import Context, RecordError
from kaken2rdf.mapping.evidence import Decision
from kaken2rdf.mapping.json_values import Json, string
from kaken2rdf.rdf.iris import at_base
from kaken2rdf.rdf.terms import shorten
from kaken2rdf.reading.records import Format, SheetLayout
from kaken2rdf.values.text import match_key

MERGES = ("k:mergedEntry", "k:possibleDuplicate", "k:doubtedDoi")
GUESSES = ("k:probableAuthor", "k:probableOrcid", "k:probableRor")
DOUBTED_IDS = ("k:doubtedResearcher", "k:doubtedOrcid")
REVIEWED = (*MERGES, *GUESSES, *DOUBTED_IDS)
COLUMNS = ("decision", "subject", "property", "object")
_WORDS = {
    **dict.fromkeys(["same", "同じ", "同一", "おなじ"], True),
    **dict.fromkeys(["different", "異なる", "違う", "ちがう", "別", "別物", "別人"], False),
}


def is_review(header: Collection[str]) -> bool:
    return "decision" in header and any(name in header for name in ("subject", "evidence"))


def columns_of(headings: list[str], wanted: Collection[str] = COLUMNS) -> list[str]:
    return [
        name if name in wanted and name not in headings[:index] else ""
        for index, name in enumerate(headings)
    ]


def is_decided(row: dict[str, str]) -> bool:
    return bool(row["decision"].strip())


FORMAT = Format(
    "review", N_("a review with decisions"), SheetLayout(is_review, columns_of, is_decided)
)


def map_decision(context: Context, row: Json) -> None:
    subject, name, target, is_same = decision_in(row)
    decision = Decision(
        at_base(subject, context.base), name, at_base(target, context.base), is_same
    )
    context.identify(" ".join(map(str, decision)), "")
    context.note(decision)


def decision_in(row: Json) -> Decision:
    if missing := [name for name in COLUMNS if name not in row]:
        raise RecordError(Message("the review lacks the column {}", missing[0]))
    word, subject, name, target = (string(row, column).strip() for column in COLUMNS)
    if match_key(word) not in _WORDS:
        message = Message("the decision {!r} is not same, different, 同じ or 異なる", word[:40])
        raise RecordError(message)
    if shorten(name) not in REVIEWED:
        raise RecordError(Message("{!r} is not a property that the query review lists", name[:80]))
    return Decision(iri_in(subject), shorten(name), iri_in(target), _WORDS[match_key(word)])


def iri_in(cell: str) -> str:
    from pyoxigraph import NamedNode

    try:
        return str(NamedNode(cell))
    except ValueError:
        message = Message("{!r} is not an IRI; leave that column as it was", cell[:80])
        raise RecordError(message) from None
