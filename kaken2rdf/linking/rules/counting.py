"""The groups by which research offices count, stated once so that every answer has the same."""

from __future__ import annotations

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.tables import CLAIMS
from kaken2rdf.rdf.terms import split_literal
from kaken2rdf.values.organisations import department_key


@rule(changes=[CLAIMS])
def group_departments(db: Workspace) -> None:
    db.run("""
        CREATE TABLE written AS
        SELECT s, host, arg_min(o, (NOT ends_with(o, '@ja'), o)) AS department
        FROM claims JOIN (SELECT s, o AS host FROM claims WHERE p = 'k:startInstitution') USING (s)
        WHERE p = 'k:startDepartment' GROUP BY ALL
    """)
    spellings = db.rows("SELECT DISTINCT department FROM written")
    keys = ((term, department_key(split_literal(term)[0])) for (term,) in spellings)
    db.create("keys", "department VARCHAR, key VARCHAR", keys)
    db.run("""
        INSERT INTO claims
        WITH keyed AS (FROM written JOIN keys USING (department) WHERE key <> ''),
        commonest AS (
            SELECT host, key, arg_min(department, (-uses, length(department), department)) AS name
            FROM (SELECT host, key, department, count(*) AS uses FROM keyed GROUP BY ALL)
            GROUP BY ALL)
        SELECT s, 'k:departmentGroup', name, top_priority()
        FROM keyed JOIN commonest USING (host, key)
    """)


@rule(changes=[CLAIMS])
def roll_up_sections(db: Workspace) -> None:
    """Fellowships have the same small sections under other codes, and without their parents."""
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
