"""Who went from which institution to which. `linking/careers.py` says how moves are found."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby
from operator import itemgetter

from kaken2rdf.linking.careers import Post, moves_of
from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.institution_names import institution_names
from kaken2rdf.linking.rules.skimming import SKIMMED, stated
from kaken2rdf.linking.tables import CLAIMS, LINKS
from kaken2rdf.system.database import quoted
from kaken2rdf.values.organisations import bare_name_key, may_be_one_body

_READ = """k:affiliation k:affiliatedWith k:researcher k:participation k:activeYear k:current
    k:currentInYear k:sinceFiscalYear k:untilFiscalYear k:startFiscalYear k:endFiscalYear
    schema:jobTitle"""
_SIDE_POST = (
    "客員|非常勤|兼任|兼務|併任|名誉|招へい|招聘|visiting|adjunct|part.time|emerit|honorary"
)


@rule(reads=[SKIMMED, LINKS], changes=[CLAIMS])
def find_moves(db: Workspace) -> None:
    """State each person's moves. One without a dated post has the posts that projects give."""
    db.run(f"""
        CREATE TABLE facts AS FROM {stated(_READ)}
        WHERE p <> 'schema:jobTitle' OR regexp_matches(lower(o), '{_SIDE_POST}');

        CREATE MACRO pairs(name) AS TABLE SELECT s, o FROM facts WHERE p = name;
        CREATE MACRO years(name) AS TABLE
            SELECT s, min(try_cast(o AS INTEGER)) AS first, max(try_cast(o AS INTEGER)) AS last
            FROM facts WHERE p = name GROUP BY s;

        CREATE TABLE employments AS
        SELECT coalesce(member.o, holder.s) AS person, member.s AS part, holder.o AS s,
            employer.o AS institution
        FROM pairs('k:affiliation') AS holder
        JOIN pairs('k:affiliatedWith') AS employer ON holder.o = employer.s
        LEFT JOIN pairs('k:researcher') AS member ON holder.s = member.s
        ANTI JOIN pairs('schema:jobTitle') AS side ON holder.o = side.s
        -- ORCID names employers in free text, which would look like moves to and from KAKEN's.
        WHERE NOT starts_with(holder.o, {quoted(f"<{db.base}orcid/")});

        CREATE TABLE posts AS
        WITH travelled AS (
            FROM employments SEMI JOIN (
                SELECT person FROM (SELECT DISTINCT person, institution FROM employments)
                GROUP BY person HAVING count(*) > 1) USING (person)),
        own AS (
            SELECT person, institution, since.first AS since,
                coalesce(until.last, seen.last) AS until,
                (current.o = 'true') IS TRUE AS is_current, true AS is_exact, true AS is_own
            FROM travelled LEFT JOIN years('k:sinceFiscalYear') AS since USING (s)
            LEFT JOIN years('k:untilFiscalYear') AS until USING (s)
            LEFT JOIN years('k:currentInYear') AS seen USING (s)
            LEFT JOIN pairs('k:current') AS current USING (s) WHERE part IS NULL),
        in_projects AS (
            SELECT person, institution, coalesce(active.first, began.first) AS since,
                coalesce(active.last, ended.last) AS until, false, active.first NOT NULL, false
            FROM travelled JOIN pairs('k:participation') AS project ON part = project.o
            LEFT JOIN years('k:activeYear') AS active ON travelled.s = active.s
            LEFT JOIN years('k:startFiscalYear') AS began ON project.s = began.s
            LEFT JOIN years('k:endFiscalYear') AS ended ON project.s = ended.s
            ANTI JOIN (FROM own WHERE since NOT NULL) USING (person))
        FROM (FROM own UNION FROM in_projects) WHERE coalesce(since, until) NOT NULL OR is_current;

        DROP MACRO TABLE pairs; DROP MACRO TABLE years
    """)
    if db.is_empty("posts"):
        return
    db.create("moves", "person VARCHAR, move VARCHAR, p VARCHAR, o VARCHAR", _statements(db))
    db.run("""
        INSERT INTO claims
        SELECT minted('move', person || move), p, o, top_priority() FROM moves
        UNION ALL
        SELECT person, 'k:probableMove', minted('move', person || move), top_priority()
        FROM moves WHERE p = 'a'
    """)


def _statements(db: Workspace) -> Iterator[tuple[str, str, str, str]]:
    bodies = _Bodies(db)
    is_same = lru_cache(maxsize=1 << 16)(bodies.are_one)
    for person, rows in groupby(db.rows("FROM posts ORDER BY ALL"), itemgetter(0)):
        posts = [row[1:] for row in rows if bodies.is_named(row[1])]
        is_from_projects = not all(is_own for *_, is_own in posts)
        for move in moves_of([Post(*fields) for *fields, _ in posts], is_same, bodies.rank):
            values = {
                "a": "k:Move",
                "k:movedFrom": move.left,
                "k:movedTo": move.joined,
                "k:lastYearBefore": move.last_year,
                "k:firstYearAfter": move.first_year,
                "k:fromProjects": "true" if is_from_projects else "false",
            }
            name = f"{move.left}{move.joined}{move.last_year}"
            yield from ((person, name, p, str(o)) for p, o in values.items() if o)


class _Bodies:
    """Which institutions are one employer. To take two for one only loses a move."""

    def __init__(self, db: Workspace) -> None:
        self._names = institution_names(db)
        self._coded = {s for (s,) in db.rows("SELECT s FROM claims WHERE p = 'k:niiCode'")}
        rors = "SELECT s, min(o) FROM links WHERE p IN ('k:probableRor', 'k:ror') GROUP BY s"
        self._rors = dict(db.rows(rors))
        self._heirs = defaultdict(set)
        for earlier, later in db.rows("""
            WITH RECURSIVE steps AS (
                SELECT s, o FROM claims WHERE p IN ('k:succeededBy', 'k:splitInto')),
            line AS (
                FROM steps WHERE s IN (SELECT institution FROM posts)
                UNION SELECT line.s, steps.o FROM line JOIN steps ON line.o = steps.s)
            FROM line"""):
            self._heirs[earlier].add(later)

    def is_named(self, institution: str) -> bool:
        """Whether it has a real name or none at all. Some cells hold only a legal form."""
        return any(map(bare_name_key, self._names.get(institution, ["known by its code"])))

    def rank(self, institution: str) -> bool:
        return institution not in self._coded

    def are_one(self, one: str, other: str) -> bool:
        if other in self._heirs[one] or one in self._heirs[other]:
            return True
        if self._rors.get(one, one) == self._rors.get(other, other):
            return True
        ours, theirs = (self._names.get(iri) for iri in (one, other))
        if not ours or not theirs:
            return False
        are_official = {one, other} <= self._coded
        pairs = zip(ours, theirs, strict=True)
        return any(may_be_one_body(*names, are_official=are_official) for names in pairs)
