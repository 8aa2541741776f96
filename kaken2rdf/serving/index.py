"""What the pages need across the whole graph, gathered once at start: search, lists and figures."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from kaken2rdf.rdf.terms import K
from kaken2rdf.store.local import LocalGraph
from kaken2rdf.system.database import Database, quoted
from kaken2rdf.values import typed
from kaken2rdf.values.text import match_key

KINDS = ("Project", "Researcher", "Institution", "Output")
PAGE_SIZE = 50
_SEARCHED = """schema:name schema:alternateName k:reading schema:keywords k:awardNumber
    k:nationalAwardNumber k:recordId k:eradNumber k:formerEradNumber k:orcid k:niiCode
        k:mextCode k:doi"""
_PROJECT_FACTS = (
    "startInstitution",
    "leadInstitution",
    "startFiscalYear",
    "totalCost",
    "status",
    "projectType",
    "institution",
)
# An author known by an ORCID iD may be a member too, a master lists all of Japan, and a registry's
# record may belong to no project.
_COUNTED = {
    "Project": f"SELECT s FROM things WHERE o = '{K}Project'",
    "Researcher": "SELECT DISTINCT o AS s FROM member",
    "Institution": "SELECT DISTINCT o AS s FROM institution",
    "Output": "SELECT DISTINCT s FROM funded",
}
_COVERED = _COUNTED | {
    "Institution": "SELECT o AS s FROM institution UNION SELECT o FROM employers"
}
_TO_KATAKANA = {code: code + 0x60 for code in range(ord("ぁ"), ord("ゖ") + 1)}
_COVERAGE = (
    ("Researcher", "k:eradNumber"),
    ("Researcher", "k:orcid"),
    ("Researcher", "k:probableOrcid"),
    ("Institution", "k:niiCode"),
    ("Institution", "k:probableRor"),
    ("Output", "k:doi"),
)


def search_key(text: str) -> str:
    return match_key(text).translate(_TO_KATAKANA)


@dataclass(frozen=True)
class Slice:
    """One page of a longer list."""

    items: list[Any]
    total: int
    page: int

    @property
    def pages(self) -> int:
        return max(1, -(-self.total // PAGE_SIZE))

    @classmethod
    def of(cls, items: list[Any], page: int) -> Slice:
        return cls(items[(page - 1) * PAGE_SIZE : page * PAGE_SIZE], len(items), page)


class Index:
    def __init__(self, graph: LocalGraph, db: Database) -> None:
        self._graph, self._db = graph, db
        self._pairs("things", "?s a ?o VALUES ?o { k:Project k:Researcher k:Institution k:Output }")
        db.create("words", "s VARCHAR, word VARCHAR", self._words())
        for name in (*_PROJECT_FACTS, "outputKind", "member"):
            self._pairs(name, f"?s k:{name} ?o")
        self._pairs("funded", "?s schema:funding ?o")
        self._pairs("employers", "?s k:affiliatedWith ?o")
        db.run(f"""
            CREATE TABLE entries AS
            SELECT s, o[{len(K) + 1}:] AS kind, coalesce(string_agg(word, ' '), '') AS words,
                min(length(word)) AS shortest
            FROM things LEFT JOIN words USING (s) GROUP BY ALL;
            DROP TABLE words;

            -- The rule of the bundled funding queries.
            CREATE TABLE funding AS
            SELECT s, try_cast(totalCost.o AS BIGINT) AS yen,
                try_cast(startFiscalYear.o AS INT) AS year,
                coalesce(startInstitution.o, leadInstitution.o) AS host
            FROM ({_COUNTED["Project"]}) LEFT JOIN totalCost USING (s)
            LEFT JOIN startFiscalYear USING (s) LEFT JOIN startInstitution USING (s)
            LEFT JOIN leadInstitution USING (s)
            WHERE s NOT IN (SELECT s FROM status WHERE o = '{K}status-declined'
                UNION SELECT s FROM projectType WHERE o = '{K}project-area')
        """)
        self.counts = {
            kind: db.value(f"SELECT count(*) FROM ({query})") for kind, query in _COUNTED.items()
        }
        self.total_yen, self.funded_projects = next(
            db.rows("SELECT sum(yen), count(yen) FROM funding")
        )
        self.without_amount = self.lacking_amounts()
        self.by_year = self.funding_by_year()
        self.leaders = list(
            db.rows(
                "SELECT host, sum(yen) FROM funding WHERE host NOT NULL AND yen NOT NULL "
                "GROUP BY host ORDER BY 2 DESC, 1 LIMIT 10"
            )
        )
        self.by_kind = list(
            db.rows(
                "SELECT o, count(*) FROM outputKind SEMI JOIN funded USING (s) "
                "GROUP BY o ORDER BY 2 DESC, 1"
            )
        )
        self.coverage = [self._coverage(*row) for row in _COVERAGE]

    def _pairs(self, table: str, pattern: str) -> None:
        rows = self._graph.values(f"SELECT ?s ?o {{ {pattern} }}")
        self._db.create(table, "s VARCHAR, o VARCHAR", ((s, " ".join(o.split())) for s, o in rows))

    def _words(self) -> Iterator[tuple[str, str]]:
        for predicate in _SEARCHED.split():
            for iri, text in self._graph.values(f"SELECT ?s ?o {{ ?s {predicate} ?o }}"):
                yield iri, search_key(text)

    def _coverage(self, kind: str, predicate: str) -> tuple[str, str, int, int]:
        """As in the query identifier-coverage."""
        self._pairs("holders", f"?s {predicate} ?o")
        having, total = next(
            self._db.rows(f"""
                SELECT count(*) FILTER (s IN (SELECT s FROM holders)), count(*)
                FROM ({_COVERED[kind]})""")
        )
        return kind, predicate, having, total

    def lacking_amounts(self, host: str | None = None) -> int:
        where = f"AND host = {quoted(host)}" if host else ""
        return int(self._db.value(f"SELECT count(*) FROM funding WHERE yen IS NULL {where}"))

    def funding_by_year(self, host: str | None = None) -> list[tuple[int, int]]:
        where = f"AND host = {quoted(host)}" if host else ""
        return list(
            self._db.rows(
                f"SELECT year, sum(yen) FROM funding WHERE year NOT NULL AND yen NOT NULL {where} "
                "GROUP BY year ORDER BY year"
            )
        )

    def _slice(self, query: str, order: str, page: int) -> Slice:
        rows = list(
            self._db.rows(
                f"SELECT s, count(*) OVER () FROM ({query}) "
                f"ORDER BY {order} LIMIT {PAGE_SIZE} OFFSET {(page - 1) * PAGE_SIZE}"
            )
        )
        return Slice([iri for iri, _ in rows], rows[0][1] if rows else 0, page)

    def search(
        self, text: str, kind: str, page: int, *, counted: bool = False
    ) -> tuple[Slice, dict[str, int]]:
        """Every word must occur. Returns one page, and the number of hits of each kind.

        With `counted`, only what the overview counts is found.
        """
        words = [key for word in typed.search_words(text)[:12] if (key := search_key(word))]
        condition = " AND ".join(f"contains(words, {quoted(word)})" for word in words) or str(
            not text.strip()
        )
        if counted:
            condition += f" AND s IN ({' UNION ALL '.join(_COUNTED.values())})"
        hits = dict(
            self._db.rows(f"SELECT kind, count(*) FROM entries WHERE {condition} GROUP BY kind")
        )
        condition += f" AND kind = '{kind}'" if kind in KINDS else ""
        order = (
            "list_position(['Institution', 'Researcher', 'Project', 'Output'], kind), shortest, s"
        )
        return self._slice(f"FROM entries WHERE {condition}", order, page), hits

    def hosted_projects(self, host: str, page: int) -> Slice:
        query = f"""SELECT s, startFiscalYear.o AS year
            FROM institution LEFT JOIN startFiscalYear USING (s)
            WHERE institution.o = {quoted(host)}"""
        return self._slice(query, "year DESC, s", page)

    def collaborators(self, person: str) -> list[tuple[str, int]]:
        return list(
            self._db.rows(f"""
                SELECT other.o, count(*) FROM member AS own JOIN member AS other USING (s)
                WHERE own.o = {quoted(person)} AND other.o <> own.o GROUP BY ALL
                    ORDER BY 2 DESC, 1""")
        )
