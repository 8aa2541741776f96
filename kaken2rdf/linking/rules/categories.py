"""Which category, section or field a name without a code stands for."""

from __future__ import annotations

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.decisions import VERDICTS
from kaken2rdf.linking.rules.statements import MENTION_USES
from kaken2rdf.linking.tables import ALIASES, LINKS, RENAMED, Table
from kaken2rdf.mapping.context import Rank
from kaken2rdf.mapping.evidence import CategoryName, CodedConcept, ConceptMention

NAMED_CONCEPTS = Table("named_concepts", "placeholder VARCHAR, concept VARCHAR, name VARCHAR")


@rule(given=[CategoryName], reads=[VERDICTS], changes=[ALIASES, RENAMED, LINKS])
def merge_categories(db: Workspace) -> None:
    """Merge a category without a code into its namesake. Of several, the one projects use wins."""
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


@rule(given=[ConceptMention], reads=[CodedConcept], makes=[NAMED_CONCEPTS], changes=[ALIASES])
def resolve_concept_names(db: Workspace) -> None:
    """Choose a code for each name. It may have several: by year, for fellowships, and by parent."""
    db.run("""
        CREATE TABLE mentions AS SELECT DISTINCT * FROM concept_mention;
        CREATE TABLE coded AS SELECT DISTINCT * FROM coded_concept;

        INSERT INTO named_concepts
        WITH parents AS (SELECT DISTINCT concept AS parent, name_key AS parent_name FROM coded)
        SELECT placeholder, concept, name
        FROM mentions JOIN coded USING (scheme, name_key) LEFT JOIN parents USING (parent)
        WHERE parent_key = '' OR parent_name IS NULL OR parent_name = parent_key
        QUALIFY row_number() OVER (
            PARTITION BY placeholder
            ORDER BY mentions.is_for_fellows = coded.is_for_fellows DESC,
                greatest(first_year - year, year - last_year, 0) + (first_year IS NULL)::INT / 2,
                last_year DESC, concept) = 1;

        INSERT INTO aliases
        SELECT placeholder, coalesce(concept, new, own_iri) FROM mentions
        LEFT JOIN named_concepts USING (placeholder) LEFT JOIN aliases ON own_iri = old
    """)


@rule(given=[NAMED_CONCEPTS], reads=[MENTION_USES], changes=[LINKS])
def explain_concept_names(db: Workspace) -> None:
    db.run("""
        INSERT INTO links
        SELECT s, p, o, 'concept-name', name
        FROM mention_uses JOIN named_concepts USING (placeholder) WHERE p <> 'k:mainField'
    """)
