"""Which names are one research category."""

from __future__ import annotations

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.decisions import VERDICTS
from kaken2rdf.linking.tables import ALIASES, LINKS, RENAMED
from kaken2rdf.mapping.context import Rank
from kaken2rdf.mapping.evidence import CategoryName


@rule(reads=[CategoryName, VERDICTS], changes=[ALIASES, RENAMED, LINKS])
def merge_categories(db: Workspace) -> None:
    """A category without a code is the one of its name. Of several, the one that projects use."""
    db.run(f"""
        CREATE TABLE names AS
        SELECT category, name_key, has_code, count(*) FILTER (rank <> {Rank.AUTHORITY}) AS uses
        FROM category_name GROUP BY ALL;

        CREATE TABLE step AS
        SELECT old, new, name_key FROM (
            SELECT category AS old, has_code, name_key, first(category) OVER (
                PARTITION BY name_key ORDER BY has_code DESC, uses DESC, category) AS new
            FROM names)
        ANTI JOIN (FROM verdicts WHERE NOT is_same) ON s = new AND o = old
        WHERE old <> new AND NOT has_code;

        INSERT INTO aliases SELECT old, new FROM step;
        INSERT INTO renamed SELECT old, new FROM step;
        INSERT INTO links SELECT new, 'k:mergedEntry', old, 'category-name', name_key FROM step
    """)
