"""An institution's workbook: a summary with charts, and the sheets that the questions declare."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from typing import Any

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.words import translate, words
from kaken2rdf.querying.asking import Asked
from kaken2rdf.querying.columns import Type
from kaken2rdf.querying.hints import unknown_values
from kaken2rdf.querying.parameters import PARAMETERS, Given, values_of
from kaken2rdf.querying.questions import Question, Sheet, Summary, bundled
from kaken2rdf.querying.table_engine import Rows, TableEngine
from kaken2rdf.querying.workbook import Workbook
from kaken2rdf.values.dates import fiscal_year

TAKEN = ("institution", "from", "to", "category", "topic", "year")
_CHART_ROWS, _MOST_BARS = 17, 15


def ending_years() -> list[int]:
    """This fiscal year and the next."""
    now = fiscal_year(date.today().isoformat())
    return [now, now + 1]


def office_workbook(
    engine: TableEngine, params: Mapping[str, Given], language: str
) -> tuple[bytes, dict[str, int]]:
    """Also returns each sheet's number of rows."""
    if other := params.keys() - set(TAKEN):
        raise UsageError(f"A workbook has no parameter {min(other)!r}. It has: {', '.join(TAKEN)}.")
    given = {"year": ending_years(), **params}
    declared = ((sheet, question) for question in bundled().values() for sheet in question.sheets)
    sheets = {
        translate(sheet.title, language, "sheet"): _asked(question, sheet, given, language)
        for sheet, question in sorted(declared, key=lambda pair: pair[0].place)
        if not sheet.only_with or sheet.only_with in given
    }
    engine.prepare(sheets.values())
    if unknown := unknown_values(next(iter(sheets.values())), engine):
        raise UsageError(" ".join(unknown))
    book, notes, counts = Workbook(language), [], {}
    _Front(book, engine, [asked for asked in sheets.values() if asked.question.summaries]).write()
    for title, asked in sheets.items():
        answer = asked.answer(engine)
        answer._add_to(book, title)
        counts[title], about = len(answer), answer._about
        notes.append((title, "\n".join(text for _, text in about.description(answer.hints))))
    book.add_notes([*notes, *about.sources()])
    return book.finished(), counts


def _asked(question: Question, sheet: Sheet, given: Mapping[str, Given], language: str) -> Asked:
    """A question gets the parameters that mean to it what they mean to the workbook."""
    shared = {
        one.name: given[one.name]
        for one in question.parameters
        if one.name in given.keys() - sheet.ignores and one.label == PARAMETERS[one.name].label
    }
    return Asked(question, {**shared, **sheet.fixed}, language)


class _Front:
    """The first sheet."""

    def __init__(self, book: Workbook, engine: TableEngine, summed: list[Asked]) -> None:
        self._book, self._engine, self._summed = book, engine, summed
        self._sheet = book.book.add_worksheet(translate("Summary", book.language, "sheet"))
        self._line = 3

    def _say(self, english: str) -> str:
        return translate(english, self._book.language)

    def write(self) -> None:
        book, sheet, main = self._book, self._sheet, self._summed[0]
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 38)
        sheet.set_column(1, 4, 16)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        hosts = values_of(main.given.get("institution", ()))
        if hosts:
            hosts = [
                row["name"] for row in self._engine.lazily(main).summed("institution")
            ] or hosts
        book.write_text(
            sheet, 0, 0, ", ".join(hosts) or self._say(words("All institutions")), book.title
        )
        book.write_text(sheet, 1, 0, main.about().asked_for)
        blocks = (
            (summary, asked) for asked in self._summed for summary in asked.question.summaries
        )
        for summary, asked in sorted(blocks, key=lambda pair: pair[0].place):
            if summary.for_institutions in ("any", "one" if len(hosts) == 1 else "several"):
                self._block(summary, self._engine.lazily(asked))

    def _block(self, summary: Summary, answer: Rows) -> None:
        """A table of sums, and beside it the charts."""
        by = answer.question.column(summary.by)
        figures = [column for column in answer.question.columns if column.adds_up]
        groups = answer.summed(by.name)
        if not (is_over_time := by.type is Type.YEAR):
            groups.sort(key=lambda group: -group[figures[0].name])
        labelled = [(group["key"] or self._say(words("unknown")), group) for group in groups]
        labelled.append((translate("Total", self._book.language, "sheet"), answer.summed()[0]))
        rows = [[label, *(group[column.name] for column in figures)] for label, group in labelled]
        self._book.write_table(self._sheet, self._line, [by, *figures], rows)
        shown = len(groups) if is_over_time else min(len(groups), _MOST_BARS)
        for at, (name, title) in enumerate(summary.charts.items() if groups else ()):
            place = 1 + figures.index(answer.question.column(name))
            chart = self._chart(self._say(title), place, shown, is_over_time=is_over_time)
            self._sheet.insert_chart(self._line, 6 + 8 * at, chart)
        self._line += max(len(groups) + 4, _CHART_ROWS)

    def _chart(self, title: str, column: int, count: int, *, is_over_time: bool) -> Any:
        chart = self._book.book.add_chart({"type": "column" if is_over_time else "bar"})
        name, first, last = self._sheet.name, self._line + 1, self._line + count
        ranges = {
            "categories": [name, first, 0, last, 0],
            "values": [name, first, column, last, column],
        }
        chart.add_series({**ranges, "fill": {"color": "#2a66a8"}, "gap": 50})
        chart.set_title({"name": title, "name_font": {"size": 12}})
        chart.set_legend({"none": True})
        chart.set_y_axis({"reverse": not is_over_time})
        return chart
