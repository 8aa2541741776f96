"""The groups by which research offices count, stated once so that every answer has the same."""

from __future__ import annotations

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.skimming import SKIMMED, stated
from kaken2rdf.linking.tables import CLAIMS
from kaken2rdf.rdf.terms import split_literal
from kaken2rdf.values.organisations import department_key

_LISTED_BY = "k:category k:institution k:mainField k:smallSection k:mediumSection k:broadSection"


@rule(changes=[CLAIMS])
def group_departments(db: Workspace) -> None:
    """Group a host's departments under the spelling that is commonest at its projects' starts."""
    db.run("""
        CREATE TABLE written AS
        WITH hosts AS (
            SELECT s, p = 'k:startInstitution' AS at_start, arg_min(o, (priority, o)) AS host
            FROM claims WHERE p IN ('k:startInstitution', 'k:leadInstitution') GROUP BY ALL)
        SELECT s, at_start, host, arg_min(o, (NOT ends_with(o, '@ja'), o)) AS department
        FROM claims JOIN hosts USING (s)
        WHERE p = if(at_start, 'k:startDepartment', 'k:leadDepartment') GROUP BY ALL
    """)
    spellings = db.rows("SELECT DISTINCT department FROM written")
    keys = ((term, department_key(split_literal(term)[0])) for (term,) in spellings)
    db.create("keys", "department VARCHAR, key VARCHAR", keys)
    db.run("""
        INSERT INTO claims
        WITH keyed AS (FROM written JOIN keys USING (department) WHERE key <> ''),
        commonest AS (
            SELECT host, key, arg_min(department, (-uses, length(department), department)) AS name
            FROM (SELECT host, key, department, count(*) FILTER (at_start) AS uses
                FROM keyed GROUP BY ALL)
            GROUP BY ALL)
        SELECT s, if(at_start, 'k:departmentGroup', 'k:leadDepartmentGroup'), name, top_priority()
        FROM keyed JOIN commonest USING (host, key)
    """)


@rule(changes=[CLAIMS])
def roll_up_sections(db: Workspace) -> None:
    """State each project's small, medium and broad review sections."""
    # Fellowships have the same small sections under other codes, and without their parents.
    db.run("""
        CREATE TABLE names AS
        SELECT s AS concept, arg_min(o, (NOT ends_with(o, '@ja'), priority, o)) AS name
        FROM claims WHERE p = 'skos:prefLabel' AND s IN (
            SELECT s FROM claims WHERE o = 'k:review-section-scheme')
        GROUP BY s;

        CREATE TABLE parents AS
        SELECT s AS concept, o AS parent FROM claims SEMI JOIN names ON s = concept
        WHERE p = 'skos:broader';

        CREATE TABLE sections AS
        SELECT concept, name,
            first(concept) OVER (
                PARTITION BY name ORDER BY concept NOT IN (SELECT concept FROM parents), concept
            ) AS main,
            CASE left(name, 4) WHEN '"大区分' THEN 'k:broadSection'
                WHEN '"中区分' THEN 'k:mediumSection' END AS size
        FROM names;

        INSERT INTO claims
        WITH RECURSIVE above(concept, level, is_own) AS (
            SELECT concept, main, true FROM sections
            UNION
            SELECT above.concept, parent, false FROM above JOIN parents ON level = parents.concept),
        sized AS (
            SELECT above.concept, coalesce(size, 'k:smallSection') AS size, main
            FROM above JOIN sections ON level = sections.concept WHERE is_own OR size NOT NULL)
        SELECT DISTINCT s, size, main, top_priority() FROM claims JOIN sized ON o = concept
        WHERE p = 'k:reviewSection'
    """)


@rule(changes=[CLAIMS])
def list_predecessors(db: Workspace) -> None:
    """State predecessors. A divided institution is nobody's, or its projects would count twice."""
    db.run("""
        INSERT INTO claims
        WITH RECURSIVE heirs AS (
            SELECT s AS earlier, min(o) AS heir FROM claims
            SEMI JOIN (FROM claims WHERE p = 'a' AND o = 'k:Institution') USING (s)
            WHERE p = 'k:succeededBy' GROUP BY s HAVING min(o) = max(o)),
        line(earlier, later) AS (
            FROM heirs WHERE earlier IN (
                SELECT o FROM claims WHERE p IN ('k:institution', 'k:movedFrom', 'k:movedTo'))
            UNION SELECT line.earlier, heir FROM line JOIN heirs ON later = heirs.earlier)
        SELECT later, 'k:predecessor', earlier, top_priority() FROM line WHERE later <> earlier
    """)


@rule(reads=[SKIMMED], changes=[CLAIMS])
def tell_namesakes_apart(db: Workspace) -> None:
    """Add the Japanese to an English name that two things share, as often after a renaming."""
    db.run(f"""
        INSERT INTO claims
        WITH used AS (
            SELECT DISTINCT o AS s, CASE WHEN p = 'k:category' THEN 'category'
                WHEN p = 'k:institution' THEN 'host' ELSE 'section' END AS kind
            FROM {stated(_LISTED_BY)}),
        names AS (
            SELECT s, kind, min(o) FILTER (ends_with(o, '"@en')) AS english,
                min(o) FILTER (ends_with(o, '"@ja')) AS japanese
            FROM claims JOIN used USING (s) WHERE p IN ('skos:prefLabel', 'schema:name')
            GROUP BY ALL)
        SELECT DISTINCT s, 'k:distinctName', english[:-5] || ' (' || japanese[2:-5] || ')"@en',
            top_priority()
        FROM names WHERE english NOT NULL AND japanese NOT NULL
        QUALIFY count(DISTINCT japanese) OVER (PARTITION BY kind, english) > 1
    """)
