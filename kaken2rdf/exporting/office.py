"""An institution's workbook: a summary with charts, and a sheet for each yearly question."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any, NamedTuple

from kaken2rdf.core.errors import UsageError
from kaken2rdf.querying import words
from kaken2rdf.querying.asking import Question, credits_of
from kaken2rdf.querying.catalogue import Given, bundled, values_of
from kaken2rdf.querying.hints import Ask, unknown_values
from kaken2rdf.querying.results import QueryResult
from kaken2rdf.querying.workbook import Cell, Workbook
from kaken2rdf.values.dates import fiscal_year

PARAMETERS = ("institution", "from", "to", "category", "topic", "year")


class Sheet(NamedTuple):
    query: str
    english: str
    japanese: str
    level: str = ""


_SHEETS = (
    Sheet("projects", "Projects", "課題一覧"),
    Sheet("adoptions", "Adoptions", "年度・種目別"),
    Sheet("adoptions-by-department", "Departments", "部局別"),
    Sheet("adoptions-by-section", "Broad sections", "大区分別", "broad"),
    Sheet("adoptions-by-section", "Medium sections", "中区分別", "medium"),
    Sheet("adoptions-by-section", "Small sections", "小区分別", "small"),
    Sheet("ending-projects", "Ending", "終了予定"),
    Sheet("experts", "Experts", "研究者"),
    Sheet("topic-sections", "Sections of the topic", "テーマの審査区分"),
    Sheet("step-up", "Step-up", "ステップアップ"),
    Sheet("institution-collaboration", "Partners", "連携機関"),
    Sheet("project-outputs", "Outputs", "研究成果"),
    Sheet("unreported-outputs", "Unreported", "未報告の成果"),
    Sheet("open-access-audit", "Open access", "オープンアクセス"),
)
QUERIES = tuple(dict.fromkeys(sheet.query for sheet in _SHEETS))
_JAPANESE = {
    "Summary": "概要",
    "All institutions": "全機関",
    "Total": "合計",
    "unknown": "不明",
    "Adoptions by year": "年度別の採択件数",
    "Yen by year": "年度別の配分額",
    "Adoptions by category": "研究種目別の採択件数",
    "Adoptions by department": "部局別の採択件数",
    "Adoptions by institution": "研究機関別の採択件数",
}
_FIGURES = ("projects", "yen", "withoutAmount", "statusUnknown")
_CHART_ROWS, _MOST_BARS = 17, 15


def ending_years() -> list[int]:
    """This fiscal year and the next."""
    now = fiscal_year(date.today().isoformat())
    return [now, now + 1]


def office_workbook(
    ask: Ask, params: Mapping[str, Given], language: str
) -> tuple[bytes, dict[str, int]]:
    """Every figure comes from a bundled query. Also returns each sheet's number of rows."""
    if other := params.keys() - set(PARAMETERS):
        raise UsageError(
            f"A workbook has no parameter {min(other)!r}. It has: {', '.join(PARAMETERS)}."
        )
    asked = {key: params[key] for key in ("institution", "category") if key in params}
    if unknown := unknown_values(bundled()["adoptions"], asked, ask, language):
        raise UsageError(" ".join(unknown))
    credit_lines, book = credits_of(ask), Workbook(language)
    answers = {
        sheet.japanese if language == "ja" else sheet.english: question.answer(ask, credit_lines)
        for sheet, question in _questions({"year": ending_years(), **params}, language)
    }
    by_query = {answer._about.name: answer for answer in answers.values()}
    hosts = sorted({str(row["institution"]) for row in by_query["adoptions"]})
    named = hosts or values_of(params.get("institution", ()))
    _Summary(book, language).write(named if "institution" in params else [], by_query)
    notes: list[tuple[str, str]] = []
    for name, answer in answers.items():
        book.add_answer(name, answer.variables, *answer._readable())
        notes.append((name, "\n".join(text for _, text in answer._about.description(answer.hints))))
    about = by_query["adoptions"]._about
    book.add_notes(about.word("About"), [*notes, *about.sources()])
    return book.finished(), {name: len(answer) for name, answer in answers.items()}


def _questions(params: Mapping[str, Given], language: str) -> Iterator[tuple[Sheet, Question]]:
    for sheet in _SHEETS:
        query = bundled()[sheet.query]
        given = {name: value for name, value in params.items() if name in query.parameters}
        if sheet.query == "step-up":  # There a category means something else.
            given.pop("category", None)
        if sheet.query == "ending-projects":  # An older project needs a successor just as much.
            given = {name: given[name] for name in ("institution", "year") if name in given}
        if sheet.query != "topic-sections" or "topic" in params:
            yield (
                sheet,
                Question(query, given | ({"level": sheet.level} if sheet.level else {}), language),
            )


class _Summary:
    def __init__(self, book: Workbook, language: str) -> None:
        self._book, self._language = book, language
        self._sheet = book.book.add_worksheet(self._word("Summary"))
        self._line = 3

    def _word(self, english: str) -> str:
        return _JAPANESE.get(english, english) if self._language == "ja" else english

    def write(self, hosts: list[str], answers: Mapping[str, QueryResult]) -> None:
        book, sheet, adoptions = self._book, self._sheet, answers["adoptions"]
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 38)
        sheet.set_column(1, 4, 16)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        book.write_text(sheet, 0, 0, ", ".join(hosts) or self._word("All institutions"), book.title)
        book.write_text(sheet, 1, 0, adoptions._about.asked_for)
        self._block(adoptions, "year", {"Adoptions by year": 1, "Yen by year": 2})
        if len(hosts) != 1:
            self._block(adoptions, "institution", {"Adoptions by institution": 1})
        self._block(adoptions, "category", {"Adoptions by category": 1})
        if len(hosts) == 1:
            departments = answers["adoptions-by-department"]
            self._block(departments, "department", {"Adoptions by department": 1})

    def _block(self, answer: QueryResult, by: str, charts: Mapping[str, int]) -> None:
        """A table of sums, and beside it a chart of each of the named columns."""
        groups: dict[Cell, list[dict[str, Any]]] = defaultdict(list)
        for row in answer:
            groups[row[by] or self._word("unknown")].append(row)
        rows = [[key, *_sums(group)] for key, group in groups.items()]
        rows.sort(key=lambda row: (0 if by == "year" else -int(row[1] or 0), str(row[0])))
        columns = [by, *_FIGURES]
        headers = [words.header(name, self._language, "adoptions") for name in columns]
        total = [self._word("Total"), *_sums(list(answer))]
        self._book.write_table(self._sheet, self._line, columns, headers, [*rows, total])
        shown = len(rows) if by == "year" else min(len(rows), _MOST_BARS)
        for at, (title, column) in enumerate(charts.items() if rows else ()):
            chart = self._chart(self._word(title), column, shown, is_over_time=by == "year")
            self._sheet.insert_chart(self._line, 6 + 8 * at, chart)
        self._line += max(len(rows) + 4, _CHART_ROWS)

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


def _sums(rows: list[dict[str, Any]]) -> list[Cell]:
    known = ([row[name] for row in rows if row[name] is not None] for name in _FIGURES)
    return [sum(values) if values else None for values in known]
