"""What the pages show of the questions' answers, for any selection of projects."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from kaken2rdf.office.conditions import find_institution
from kaken2rdf.office.figures import Adoptions, marked
from kaken2rdf.pages.paging import Slice, limit
from kaken2rdf.querying.about import About
from kaken2rdf.querying.answer import Answer
from kaken2rdf.querying.asking import BoundQuestion, Narrowing
from kaken2rdf.querying.columns import Column, Type
from kaken2rdf.querying.engines import Engines
from kaken2rdf.querying.loaded import Loaded
from kaken2rdf.querying.parameters import Given, sql_literal, topic_matches
from kaken2rdf.querying.questions import question
from kaken2rdf.querying.table_engine import Record, Rows
from kaken2rdf.serving.previews import Previews
from kaken2rdf.serving.selection import Selection
from kaken2rdf.values import typed

_ORDERS = {
    "year": "startYear",
    "number": "number",
    **{name: f"nullif({name}, '')" for name in ("title", "category", "investigator")},
    "yen": "yen",
}
AMOUNTS = (
    Column("yen", "Whole period (yen)", Type.YEN),
    Column("yearYen", "That fiscal year (yen)", Type.YEN),
)
"""A fiscal year's list shows both, since a project's total could be taken for the year's money."""

_ON_THE_OVERVIEW = ("researchers", "outputs", "institutions", "journal articles")


def _with_allotted(projects: Rows, funded: Rows) -> Rows:
    whole, of_the_year = AMOUNTS
    columns = [whole if c.name == whole.name else c for c in projects.question.columns]
    widened = replace(projects.question, columns=(*columns, of_the_year))
    sql = f"""FROM ({projects.sql})
        LEFT JOIN (SELECT project, yen AS yearYen FROM ({funded.sql})) USING (project)"""
    return replace(projects, question=widened, sql=sql)


def _bar_width(part: int, whole: int) -> float:
    return round(100 * (part / whole), 1)


class Answers:
    def __init__(self, engines: Engines, language: str) -> None:
        self.engines, self.engine, self.language = engines, engines.tables, language
        self._db = self.engine.db

    def _answer(self, name: str, projects: str = "true", **params: Given) -> Rows:
        asked = BoundQuestion(question(name), params, self.language, Narrowing(projects))
        return self.engine.lazily(asked)

    def _answer_on_topic(self, name: str, chosen: Selection) -> Rows:
        """Answer a question that takes the topic itself, since it weighs where the words are."""
        topic = {key: value for key, value in chosen.filters.items() if key == "topic"}
        narrowing = Narrowing(chosen.changed(topic="").condition, matches=chosen.matches)
        return self.engine.lazily(BoundQuestion(question(name), topic, self.language, narrowing))

    @contextmanager
    def matched(self, chosen: Selection) -> Iterator[Selection]:
        """Look for the topic once, since a page asks a dozen questions about its projects."""
        if not (topic := str(chosen.filters.get("topic", ""))).strip():
            yield chosen
            return
        with self._db.temporary_table(topic_matches([topic])) as table:
            yield replace(chosen, matches=table)

    def adoptions(self, chosen: Selection) -> Adoptions:
        return Adoptions(partial(self._answer, projects=chosen.condition), self._loaded(chosen))

    def leading_institutions(self, chosen: Selection, measure: str, most: int) -> list[Record]:
        """Return the largest, and mark those that are not loaded for all the chosen years."""
        rows = [row for row in self.adoptions(chosen).by_institution(measure) if row["key"]][:most]
        years = self._chosen_among(Loaded.of(self.engine, []).years, chosen)
        for row in rows:
            loaded = Loaded.of(self.engine, [row["key"]])
            row["is_partial"] = not (years and all(map(loaded.has_new, years)))
        return rows

    def _chosen_among(self, years: range, chosen: Selection) -> list[int]:
        first, last = (typed.year(str(chosen.filters.get(end, ""))) for end in ("from", "to"))
        return [year for year in years if (first or year) <= year <= (last or year)]

    def of_the_year(self, chosen: Selection) -> Record | None:
        if not (year := chosen.funded_year):
            return None
        sums = self._answer("funding-by-year", chosen.condition, year=year).summed()[0]
        return marked(sums, self._loaded(chosen), year)

    def is_outside_loaded_years(self, chosen: Selection) -> bool:
        """Whether none of the chosen starting years is loaded, so that no project means unknown."""
        return not self._chosen_among(self._loaded(chosen).years, chosen)

    def _loaded(self, chosen: Selection) -> Loaded:
        name = chosen.filters.get("institution") or chosen.filters.get("host")
        host = find_institution(self.engine, str(name), self.language) if name else None
        predecessors = bool(host) and "predecessors" in chosen.filters
        return Loaded.of(self.engine, host.iris if host else (), predecessors=predecessors)

    def previews(self, chosen: Selection) -> Previews:
        topic = str(chosen.filters.get("topic", ""))
        return Previews(self._db, self.language, [topic], chosen.matches or "topics")

    def experts(self, chosen: Selection, most: int) -> list[Record]:
        """Return the people with the most projects, with who they are and why they are listed."""
        rows = self._answer_on_topic("experts", chosen).sorted(limit=f"LIMIT {most}")
        return self.previews(chosen).explained(rows, with_reasons="topic" in chosen.filters)

    def _listed(self, chosen: Selection, sort: str) -> Rows:
        """Return the projects, sorted by a key of _ORDERS. A minus sign puts the largest first."""
        counted = "" if chosen.with_uncounted else "counted AND "
        answer = self._answer("projects", counted + chosen.condition)
        if year := chosen.funded_year:
            answer = _with_allotted(answer, self._answer("funded-projects", year=year))
        if order := _ORDERS.get(sort.lstrip("-")):
            direction = "DESC" if sort.startswith("-") else "ASC"
            return replace(answer, first=f"{order} {direction} NULLS LAST, number")
        if topic := chosen.filters.get("topic"):
            # Whole words come first, and of those the ones in the title or keywords.
            matches = chosen.matches or f"({topic_matches([str(topic)])})"
            places = f"SELECT project, whole_anywhere, whole_in_heads FROM {matches}"
            sql = f"FROM ({answer.sql}) JOIN ({places}) USING (project)"
            return replace(answer, sql=sql, first="whole_anywhere DESC, whole_in_heads DESC")
        return answer

    def all_projects(self, chosen: Selection, sort: str, described: str) -> Answer:
        """Return the whole list of projects, for a download."""
        rows = self._listed(chosen, sort)
        sources = self.engine.credits()
        about = About(self.language, "", rows.question, credits=sources, conditions=described)
        names = [column.name for column in rows.question.columns]
        return Answer(names, rows, about=about, is_plain=True)

    def projects(self, chosen: Selection, sort: str, page: int) -> Slice:
        answer = self._listed(chosen, sort)
        rows = answer.sorted(first=answer.first, limit=limit(page))
        if not rows and page > 1:
            return self.projects(chosen, sort, 1)
        if "topic" in chosen.filters:
            previews = self.previews(chosen)
            matches = previews.projects("project", (row["project"] for row in rows))
            for row in rows:
                row["title"] = previews.mark(row["title"])
                row["passages"] = matches[row["project"]]["passages"]
        return Slice(rows, len(answer), page)

    def inside_longer_words(self, chosen: Selection) -> int:
        """Return how many of the projects have the topic only inside longer words."""
        if "topic" not in chosen.filters:
            return 0
        [sums] = self._answer_on_topic("topic-sections", chosen).summed()
        return int(sums["projects"] - sums["wholeWords"])

    def similar_to(self, project: str, most: int) -> list[Record]:
        narrowing = Narrowing(exactly={"project": [project]})
        asked = BoundQuestion(question("similar-projects"), {}, self.language, narrowing)
        return self.engine.lazily(asked).sorted(limit=f"LIMIT {most}")

    def roles(self, person: str) -> dict[str, list[str]]:
        return dict(self._db.rows(f"""
            SELECT project, list(role ORDER BY role) FROM members
            WHERE researcher = {sql_literal(person)} GROUP BY project"""))  # fmt: skip

    def collaborators(self, person: str) -> list[Record]:
        return self._db.records(f"""
            SELECT researcher AS iri, count(*) AS projects FROM people
            WHERE {Selection({"researcher": person}).condition}
                AND researcher <> {sql_literal(person)}
            GROUP BY researcher ORDER BY projects DESC, researcher""")

    def overview(self) -> dict[str, Any]:
        counts = dict(self._db.rows("SELECT kind, count(*) FROM entries WHERE counted GROUP BY 1"))
        kinds = self._db.records("""
            SELECT kind_iri AS kind, count(*) AS outputs
            FROM outputs SEMI JOIN project_outputs USING (output) WHERE kind_iri NOT NULL
            GROUP BY 1 ORDER BY outputs DESC, 1""")
        reported = self._db.records("SELECT 1 FROM projects WHERE has_reports LIMIT 1")
        coverage = self._answer("identifier-coverage")
        shares = [row for row in coverage.sorted() if row["things"] in _ON_THE_OVERVIEW]
        return {
            "counts": counts,
            "unnumbered": self._db.records("""
                SELECT count(*) AS n FROM researchers SEMI JOIN people USING (researcher)
                WHERE erad_number IS NULL""")[0]["n"],
            "has_reports": bool(reported),
            "by_kind": [(row, _bar_width(row["outputs"], kinds[0]["outputs"])) for row in kinds],
            "coverage": [(r, _bar_width(r["having"], r["total"])) for r in shares],
            "wordings": {c.name: c.wording(self.language) for c in coverage.question.columns},
        }
