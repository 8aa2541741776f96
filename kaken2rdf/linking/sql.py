"""The macros and phrases that every rule's SQL may use."""

from __future__ import annotations

from collections.abc import Iterable

from kaken2rdf.mapping.institutions import PLACEHOLDER_START
from kaken2rdf.rdf import iris
from kaken2rdf.rdf.terms import PAIR_SEPARATOR
from kaken2rdf.system.database import Database, quoted

# A priority orders the claims to one place: the better rank, then the newer record. It also
# carries the source. It is one number, as each claim has one and `min` is the merge's main work.
_SOURCES = 1 << 8
_AGES = 1 << 40
_MINTED_LENGTH = 20


def define_macros(db: Database, base: str) -> None:
    parts, mark = quoted(f"<{base}project/"), iris.STAND_IN_MARK
    db.run(rf"""
        CREATE MACRO literal(text) AS '"' || replace(replace(text, '\', '\\'), '"', '\"') || '"';
        CREATE MACRO pairs(items) AS list_aggregate(items, 'string_agg', '{PAIR_SEPARATOR}');
        CREATE MACRO author_fields(name, work) AS
            pairs(['k:evidenceName ' || literal(nullif(name, '')), 'k:evidenceWork ' || work]);
        CREATE MACRO source_concept(code) AS if(contains(code, ':'), code, 'k:source-' || code);
        CREATE MACRO minted(kind, name) AS
            {quoted("<" + base)} || kind || '/' || left(md5(name), {_MINTED_LENGTH}) || '>';

        CREATE MACRO is_doi(iri) AS starts_with(iri, '<{iris.DOI}');
        CREATE MACRO stood_for(iri) AS
            if(contains(iri, '{mark}'), split_part(iri, '{mark}', 1) || '>', iri);
        CREATE MACRO product_iri(key) AS {quoted("<" + base)} || 'output/' || key || '>';
        CREATE MACRO is_output(iri) AS
            is_doi(iri) OR starts_with(iri, {quoted(f"<{base}output/")});
        CREATE MACRO is_erad(iri) AS starts_with(iri, '<{iris.RESEARCHER}');
        CREATE MACRO is_orcid(iri) AS starts_with(iri, '<{iris.ORCID}');
        CREATE MACRO is_placeholder(iri) AS starts_with(iri, '{PLACEHOLDER_START}');
        CREATE MACRO erad_number_in(iri) AS rtrim(replace(iri, '<{iris.RESEARCHER}', ''), '/>');
        CREATE MACRO orcid_in(iri) AS rtrim(replace(iri, '<{iris.ORCID}', ''), '>');

        CREATE MACRO record_id_in(iri) AS
            url_decode(rtrim(replace(iri, '<{iris.PROJECT}', ''), '/>'));
        CREATE MACRO parts_of(project) AS
            replace(rtrim(project, '>'), '<{iris.PROJECT}', {parts});
        CREATE MACRO home_of(part) AS if(starts_with(part, {parts}),
            {parts} || split_part(substr(part, length({parts}) + 1), '/', 1) || '/', NULL);

        CREATE MACRO priority_of(rank, age, source_number) AS
            (rank::BIGINT * {_AGES} + age) * {_SOURCES} + source_number;
        CREATE MACRO top_priority() AS 0;
        CREATE MACRO rank_in(priority) AS priority // {_AGES * _SOURCES};
        CREATE MACRO rank_and_age_in(priority) AS priority // {_SOURCES};
        CREATE MACRO source_number_in(priority) AS priority % {_SOURCES};
    """)


def merged(table: str, column: str) -> str:
    """Return SQL for a table with the merges so far applied to one column. It reads `aliases`."""
    return f"""(
        SELECT unmerged.* REPLACE (coalesce(aliases.new, unmerged.{column}) AS {column})
        FROM {table} AS unmerged LEFT JOIN aliases ON unmerged.{column} = aliases.old)"""


def listed(texts: Iterable[str]) -> str:
    """Return the texts quoted and joined, for `IN (…)`."""
    return ", ".join(map(quoted, sorted(texts)))
