"""Which records are one person. Only identifiers decide."""

from __future__ import annotations

from kaken2rdf.linking.clusters import apply_step, merge_on_keys, tally
from kaken2rdf.system.database import Database

# An author known by a disputed ORCID iD could be either claimant, whatever else is said of them.
_UNDISPUTED = """FROM hinted('person') WHERE key NOT IN (SELECT key FROM disputed)
    AND NOT (is_orcid(s) AND orcid_key(s) IN (SELECT key FROM disputed))"""


def follow_superseded_numbers(db: Database) -> None:
    """An old number leads to the current one, unless two people claim it or the trail loops."""
    claimed: dict[str, set[str]] = {}
    for old, new in db.rows("SELECT s, key FROM hints WHERE kind = 'superseded'"):
        claimed.setdefault(old, set()).add(new)
    if not claimed:
        return
    ends = {old: _current_numbers(old, claimed) for old in claimed}
    db.create(
        "step",
        "old VARCHAR, new VARCHAR",
        ((old, *end) for old, end in ends.items() if len(end) == 1),
    )
    tally(db, "superseded-number", apply_step(db))
    disputes = (
        (
            f"{old} is claimed as a former number by {', '.join(sorted(claimed[old]))}; "
            "nothing is merged",
        )
        for old, end in ends.items()
        if len(end) != 1
    )
    db.create("disputes", "detail VARCHAR", disputes)
    db.run("INSERT INTO open_cases SELECT 'disputed-identifier', detail FROM disputes")


def _current_numbers(old: str, claimed: dict[str, set[str]]) -> set[str]:
    reached, pending = {old}, [old]
    while pending:
        further = claimed.get(pending.pop(), set()) - reached
        reached |= further
        pending += further
    return {number for number in reached if number not in claimed}


def merge_by_stated_ids(db: Database) -> None:
    """An ORCID, researchmap or J-GLOBAL id merges, unless two people claim it."""
    db.run("CREATE TABLE disputed (key VARCHAR, holders VARCHAR)")
    if not db.value("SELECT count(*) FROM hints WHERE kind = 'person'"):
        return
    _dispute_ids_shared_by(db, "is_erad(s)")
    # Where the ORCID is undisputed, it decides before any weaker id can pull elsewhere.
    orcids, identified = (
        f"{_UNDISPUTED} AND starts_with(key, 'k:orcid')",
        "is_erad(s) OR is_orcid(s)",
    )
    merged = merge_on_keys(db, f"{orcids} AND ({identified})", "is_erad(s)")
    merged += merge_on_keys(db, orcids, identified)
    merged += merge_on_keys(db, _UNDISPUTED, identified)
    _dispute_ids_shared_by(db, "is_orcid(s)")
    merged += merge_on_keys(db, _UNDISPUTED, "is_erad(s)")
    tally(db, "researcher-id", merged)
    db.run("""
        INSERT INTO open_cases
        SELECT 'disputed-identifier', key || ' is claimed by ' || holders || '; nothing is merged'
        FROM disputed
    """)


def _dispute_ids_shared_by(db: Database, holder: str) -> None:
    db.run(f"""
        INSERT INTO disputed
        WITH stated AS (
            FROM hinted('person') WHERE {holder} AND key NOT IN (SELECT key FROM disputed))
        SELECT key, string_agg(DISTINCT s, ' and ' ORDER BY s) FROM stated
        WHERE key IN (SELECT key FROM stated GROUP BY key HAVING min(s) <> max(s))
        GROUP BY key
    """)


def rename_participations(db: Database) -> None:
    """A participation's IRI ends in its researcher's number, so it follows a merge."""
    db.run(r"""
        INSERT INTO alias
        SELECT DISTINCT s, regexp_replace(s, '[^/]+>$', new[-10:-3] || '>')
        FROM hints JOIN alias ON key = old WHERE kind = 'participation' AND is_erad(new)
    """)


def state_ids(db: Database) -> None:
    """Add `owl:sameAs`, but not for a disputed id: it would make two people one to a reasoner."""
    db.run("""
        INSERT INTO claims SELECT DISTINCT s, 'owl:sameAs', detail, 0 FROM hinted('person')
        WHERE detail NOT IN ('', s) AND key NOT IN (SELECT key FROM disputed)
    """)
    if db.value("SELECT count(*) FROM disputed"):
        db.run("""
            UPDATE claims SET p = 'k:disputedIdentifier'
            WHERE p IN ('k:orcid', 'k:researchmapId', 'k:jglobalId')
                AND (is_erad(s) OR p <> 'k:orcid')
                AND p || ' ' || o IN (SELECT key FROM disputed)
        """)
