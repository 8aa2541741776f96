"""Which records are one person. Only identifiers decide."""

from __future__ import annotations

from kaken2rdf.linking.clusters import add_aliases, follow_replacements, merge_on_keys, tally
from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.sql import listed, merged
from kaken2rdf.linking.tables import ALIASES, CLAIMS, OPEN_CASES, TALLY, Table
from kaken2rdf.mapping.evidence import FormerNumber, PersonId, ProjectRole
from kaken2rdf.mapping.people import PERSON_IDS

DISPUTED_IDS = Table("disputed_ids", "property VARCHAR, value VARCHAR, holders VARCHAR")
"""Ids that two people claim. They merge nothing."""

_UNDISPUTED = f"""(
    SELECT person AS s, property, value, page, property || ' ' || value AS key
    FROM {merged("person_id", "person")} ANTI JOIN disputed_ids USING (property, value))"""


@rule(given=[FormerNumber], changes=[ALIASES, TALLY, OPEN_CASES])
def follow_superseded_numbers(db: Workspace) -> None:
    """An old number leads to the current one, unless two people claim it or the trail loops."""
    disputed = follow_replacements(db, db.rows("SELECT former, person FROM former_number"))
    tally(db, "superseded-number", add_aliases(db, "step"))
    unclear = ((former, ", ".join(sorted(holders))) for former, holders in disputed.items())
    db.create("disputes", "former VARCHAR, holders VARCHAR", unclear)
    db.run("""
        INSERT INTO open_cases
        SELECT 'disputed-identifier',
            former || ' is claimed as a former number by ' || holders || '; nothing is merged'
        FROM disputes
    """)


@rule(given=[PersonId], makes=[DISPUTED_IDS], changes=[ALIASES, TALLY, OPEN_CASES])
def merge_by_stated_ids(db: Workspace) -> None:
    """An ORCID, researchmap or J-GLOBAL id merges, unless two people claim it.

    The strongest ids go first, so that a weaker one cannot pull a node elsewhere: ORCID nodes join
    e-Rad numbers, then other nodes join by ORCID, then by any id. Only then can it be seen which
    weaker ids two ORCID iDs share, and the rest lead the last ORCID nodes to their numbers.
    """
    # An author known by a disputed ORCID iD could be either claimant, whatever else is said.
    usable = f"""FROM {_UNDISPUTED} WHERE NOT (is_orcid(s)
        AND orcid_in(s) IN (SELECT value FROM disputed_ids WHERE property = 'k:orcid'))"""
    orcids, identified = f"{usable} AND property = 'k:orcid'", "is_erad(s) OR is_orcid(s)"
    _dispute_ids_shared_by(db, "is_erad(s)")
    count = merge_on_keys(db, f"{orcids} AND ({identified})", "is_erad(s)")
    count += merge_on_keys(db, orcids, identified)
    count += merge_on_keys(db, usable, identified)
    _dispute_ids_shared_by(db, "is_orcid(s)")
    count += merge_on_keys(db, usable, "is_erad(s)")
    tally(db, "researcher-id", count)
    db.run("""
        INSERT INTO open_cases
        SELECT 'disputed-identifier',
            property || ' ' || literal(value) || ' is claimed by ' || holders
                || '; nothing is merged'
        FROM disputed_ids
    """)


def _dispute_ids_shared_by(db: Workspace, holder: str) -> None:
    db.run(f"""
        INSERT INTO disputed_ids
        WITH stated AS (FROM {_UNDISPUTED} WHERE {holder})
        SELECT property, value, string_agg(DISTINCT s, ' and ' ORDER BY s) FROM stated
        WHERE key IN (SELECT key FROM stated GROUP BY key HAVING min(s) <> max(s))
        GROUP BY property, value
    """)


@rule(given=[ProjectRole], changes=[ALIASES])
def rename_participations(db: Workspace) -> None:
    """Rename the participations of merged researchers, since each IRI ends in the number."""
    db.run("""
        INSERT INTO aliases
        SELECT DISTINCT participation,
            regexp_replace(participation, '[^/]+>$', erad_number_in(new) || '>')
        FROM project_role JOIN aliases ON person = old WHERE is_erad(new)
    """)


@rule(given=[PersonId], reads=[DISPUTED_IDS, ALIASES], changes=[CLAIMS])
def state_ids(db: Workspace) -> None:
    """Add `owl:sameAs`, but not for a disputed id: it would make two people one to a reasoner."""
    db.run(f"""
        INSERT INTO claims
        SELECT DISTINCT s, 'owl:sameAs', page, top_priority() FROM {_UNDISPUTED} WHERE page <> s
    """)
    if not db.is_empty("disputed_ids"):
        db.run(f"""
            UPDATE claims SET p = 'k:disputedIdentifier'
            WHERE p IN ({listed(PERSON_IDS)}) AND (is_erad(s) OR p <> 'k:orcid')
                AND p || o IN (SELECT property || literal(value) FROM disputed_ids)
        """)
