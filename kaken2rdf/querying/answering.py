"""Answers a question with either engine, and adds what a reader must know about the answer."""

from __future__ import annotations

from kaken2rdf.core.errors import InputError
from kaken2rdf.querying.about import About
from kaken2rdf.querying.answer import Answer
from kaken2rdf.querying.asking import BoundQuestion
from kaken2rdf.querying.columns import Type
from kaken2rdf.querying.coverage import coverage_of
from kaken2rdf.querying.engine import Engine
from kaken2rdf.querying.hints import caveats_for, hints_for
from kaken2rdf.querying.questions import Question


def answer_question(asked: BoundQuestion, engine: Engine, *, streams: bool = True) -> Answer:
    """A streamed answer can be read only while its graph is open."""
    answer, coverage = engine.rows(asked), coverage_of(asked, engine)
    if asked.question.file and asked.question.columns:
        _keep_declared_columns(answer, asked.question)
    if not streams:
        answer.rows = list(iter(answer.rows))
    answer.about = About(
        asked.language, "", asked.question, asked.given, engine.credits(), coverage
    )
    answer.caveats = caveats_for(asked, answer, engine)
    answer.hints = answer.hints + hints_for(asked, answer, engine, coverage) + answer.caveats
    if asked.language != "en" and any(c.type is Type.EVIDENCE for c in asked.question.columns):
        answer.evidence = engine.evidence
        if not streams:
            known = engine.evidence(answer.sentences(answer.values()))
            answer.evidence = lambda sentences: {text: known[text] for text in sentences}
    return answer


def _keep_declared_columns(answer: Answer, question: Question) -> None:
    """Put the columns of a user's query into the order in which the question declares them."""
    names = [column.name for column in question.columns]
    if sorted(names) != sorted(answer.variables):
        declared, given = ", ".join(names), ", ".join(answer.variables)
        cause = f"it declares the columns {declared}, but its query gives {given}"
        raise InputError(question.file, None, cause, "Make the two agree.")
    places = [answer.variables.index(name) for name in names]
    answer.variables, answer.rows = names, [tuple(row[at] for at in places) for row in answer.rows]
