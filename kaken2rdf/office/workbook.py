"""An institution's workbook: a summary, charts, and the sheets that the questions declare."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from typing import cast

from kaken2rdf.core.translation import N_, translate
from kaken2rdf.office.conditions import Conditions, Institution
from kaken2rdf.office.figures import OF_ANY_START, Figures, marked
from kaken2rdf.office.front_sheets import add_charts, add_summary
from kaken2rdf.office.staff import StaffStatus
from kaken2rdf.office.staff_list import Person
from kaken2rdf.office.summary import MORE_MAY_END, PEOPLE, TOO_LOW, Summary
from kaken2rdf.querying.about import About
from kaken2rdf.querying.answer import Answer
from kaken2rdf.querying.asking import BoundQuestion, Narrowing
from kaken2rdf.querying.loaded import only_loaded_hosts
from kaken2rdf.querying.parameters import Given
from kaken2rdf.querying.questions import Question, Sheet, bundled
from kaken2rdf.querying.workbook import Workbook

_COMPARED = N_("Projects begun in FY{}, of the institutions that are loaded.")
_UNTIL = N_("Only projects begun in FY{0} or earlier count here. The data has these years: {1}.")


def workbook_questions() -> list[str]:
    return [name for name, question in bundled().items() if question.sheets]


def office_workbook(
    conditions: Conditions, staff: Sequence[Person] | None
) -> tuple[bytes, dict[str, int]]:
    """Return the workbook, and each sheet's number of rows."""
    engine, language = conditions.engine, conditions.language
    book, notes, counts = Workbook(language, conditions.heading()), [], {}
    status = StaffStatus(staff, conditions) if staff else None
    tables = list(Summary(Figures(conditions), status).tables())
    answers = list(_sheets(conditions))
    unchecked = [
        f"{title}: {coverage.summary} {coverage.gaps[0]}"
        for title, answer, _ in answers
        if (coverage := answer.about.coverage).gaps and coverage.summary
    ]
    add_summary(book, conditions, tables, unchecked)
    add_charts(book, conditions, tables)
    for title, answer, notice in answers:
        answer.add_to(book, title, notice)
        counts[title] = len(answer)
        notes.append((title, "\n".join(text for _, text in answer.about.description(answer.hints))))
    if status:
        title = translate("Staff without a grant", language, "sheet")
        people = [row | {"doubt": row["doubt"] or status.caveat} for row in status.without_grant]
        rows = ([column.worded(row[column.name], language) for column in PEOPLE] for row in people)
        book.add_answer(title, PEOPLE, rows, len(people), status.unapplied_note)
        counts[title] = len(people)
        notes.append((title, "\n".join([status.title, *status.notes])))
    book.add_notes([*notes, *About(language, credits=engine.credits()).sources()])
    return book.finished(), counts


def _blank_unknown_counts(answer: Answer, conditions: Conditions) -> None:
    """Leave a year's new or continuing projects empty where their 0 means unknown."""
    loaded = cache(lambda host: conditions.loaded_of([Institution("", (host or "",))]))
    rows = (dict(zip(answer.variables, row, strict=True)) for row in answer.values())
    sums = (marked(row, loaded(row["host"]), cast("int", row["year"])) for row in rows)
    answer.rows = [tuple(row[name] for name in answer.variables) for row in sums]


def _sheets(conditions: Conditions) -> Iterator[tuple[str, Answer, str]]:
    """Yield each sheet's title, its answer, and the notice to put on top of it."""
    declared = ((sheet, question) for question in bundled().values() for sheet in question.sheets)
    for sheet, question in sorted(declared, key=lambda pair: pair[0].place):
        if not sheet.only_with or sheet.only_with in conditions.given:
            title = translate(sheet.title, conditions.language, "sheet")
            asked, notice = _asked(conditions, question, sheet)
            answer = conditions.engines.answer(asked)
            if "complete" in answer.variables:
                _blank_unknown_counts(answer, conditions)
            if caveats := _caveats_on_years(conditions, sheet):
                answer.caveats = answer.caveats + caveats
                # The usual hint of an empty answer would say that there is nothing.
                answer.hints = answer.hints + caveats if len(answer) else caveats
            yield title, answer, notice
    for question in conditions.engines.own_questions.values():
        notice = conditions.unapplied_note(question.name)
        if conditions.own and all(p.name != "institution" for p in question.parameters):
            notice = f"{conditions.say(N_('This sheet is of all institutions.'))} {notice}".strip()
        yield question.name, conditions.engines.answer(conditions.asked(question.name)), notice


def _caveats_on_years(conditions: Conditions, sheet: Sheet) -> list[str]:
    """Return what the report says beside the same figures, if years are missing or left out."""
    say, loaded = conditions.say, conditions.loaded
    if sheet.years == "ending" and conditions.lacks_ending_projects:
        return [say(MORE_MAY_END)]
    if sheet.years == "reported" and not loaded.is_complete(conditions.year):
        return [say(TOO_LOW)]
    if sheet.years == "compared":
        return [say(_COMPARED).format(conditions.span_of_all_institutions)]
    if sheet.years == "until" and conditions.until:
        spans = (
            f"{side.name}: {conditions.loaded_of([side]).span or say(N_('not loaded'))}"
            for side in conditions.institutions
        )
        return [say(_UNTIL).format(conditions.year, "; ".join(spans) or loaded.span)]
    return []


def _asked(conditions: Conditions, question: Question, sheet: Sheet) -> tuple[BoundQuestion, str]:
    """Return a sheet's question and notice."""
    notes, ignored = [conditions.unapplied_note(question.name, sheet.ignores)], list(sheet.ignores)
    fixed: dict[str, Given] = dict(sheet.fixed)
    hosts = [] if "institution" in ignored else conditions.institutions
    if len(hosts) > 1 and (not sheet.with_peers or "department" in conditions.given):
        hosts = conditions.own
        notes.append(conditions.say(N_("Of {} only, without the peers.")).format(hosts[0].name))
    if sheet.years == "ending":
        fixed["year"] = conditions.ending_years
    elif sheet.years == "reported":
        fixed["year"] = conditions.year
        ignored += OF_ANY_START
    elif sheet.years == "until":
        fixed |= conditions.until
    elif sheet.years == "compared":
        fixed |= conditions.compared
    asked = conditions.asked(question.name, hosts, ignored, **fixed)
    if sheet.years == "compared":
        asked.narrowing = Narrowing(only_loaded_hosts(conditions.engine))
    return asked, "  ".join(filter(None, notes))
