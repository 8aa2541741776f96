"""Brings institutions that are mentioned without an NII code to one node each.

There are few distinct mentions even in all of KAKEN, so these rules are Python, not SQL.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from kaken2rdf.linking.institution_register import (
    LEGAL_FORM,
    MINTING_ORDER,
    SPELLING,
    Mention,
    Register,
    lesser_iris,
    name_digest,
)
from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.decisions import VERDICTS
from kaken2rdf.linking.rules.institution_names import JUDGED_NAMES
from kaken2rdf.linking.rules.statements import MENTION_USES
from kaken2rdf.linking.sql import listed
from kaken2rdf.linking.tables import ALIASES, LINK_FIELDS, LINKS, OPEN_CASES, Table
from kaken2rdf.mapping.context import Rank
from kaken2rdf.mapping.evidence import CodedInstitution, InstitutionMention, MasterYears
from kaken2rdf.rdf import iris
from kaken2rdf.values.organisations import bare_name_key, legal_sector
from kaken2rdf.values.text import has_japanese

RESOLVED_MENTIONS = Table(
    "resolved_mentions", "placeholder VARCHAR, rule VARCHAR, evidence VARCHAR"
)
LESSER_INSTITUTIONS = Table("lesser_institutions", "old VARCHAR, new VARCHAR")
"""What each institution of a record would be called without the others, and its own IRI."""

_AMBIGUOUS, _UNRESOLVED = _LEFT_OPEN = "ambiguous-institution", "unresolved-institution"


@rule(
    reads=[CodedInstitution, InstitutionMention, MasterYears, JUDGED_NAMES, VERDICTS],
    makes=[RESOLVED_MENTIONS, LESSER_INSTITUTIONS],
    changes=[ALIASES, LINKS, LINK_FIELDS, OPEN_CASES],
)
def resolve_institutions(db: Workspace) -> None:
    """Each mention joins the one institution that its codes, name and year leave, or is minted."""
    query = "SELECT DISTINCT placeholder, names, code_systems, codes, year FROM institution_mention"
    mentions = {placeholder: Mention.of(*fields) for placeholder, *fields in db.rows(query)}
    columns = "old VARCHAR, new VARCHAR, outcome VARCHAR, evidence VARCHAR"
    db.create("outcomes", columns, _resolve_all(_register(db), mentions))
    by_name = (
        (placeholder, _name_iri(db.base, mention), mention.name)
        for placeholder, mention in mentions.items()
        if not mention.codes
    )
    db.create("name_iris", "old VARCHAR, by_name VARCHAR, name VARCHAR", by_name)
    dated = {(one.describe(), one.evidence()) for one in mentions.values() if one.year}
    db.create("dated", LINK_FIELDS.columns, dated)
    db.create("lesser", LESSER_INSTITUTIONS.columns, _lesser(db, mentions))
    db.run(f"""
        INSERT INTO lesser_institutions FROM lesser UNION SELECT new, new FROM outcomes;
        INSERT INTO link_fields FROM dated;
        INSERT INTO aliases SELECT old, new FROM outcomes;
        -- By its name alone, each spelling would have been an institution of its own.
        INSERT INTO links
        SELECT min(new), 'k:mergedEntry', by_name, min(outcome), min(name)
        FROM outcomes JOIN name_iris USING (old) GROUP BY by_name
        HAVING min(new) = max(new) AND bool_and(outcome IN ('{LEGAL_FORM}', '{SPELLING}'));
        INSERT INTO resolved_mentions
        SELECT old, outcome, evidence FROM outcomes WHERE outcome NOT IN ({listed(_LEFT_OPEN)});
        INSERT INTO open_cases
        SELECT DISTINCT outcome, evidence FROM outcomes WHERE outcome IN ({listed(_LEFT_OPEN)})
    """)


def _name_iri(base: str, mention: Mention) -> str:
    return iris.minted(base, "institution", "name", name_digest(mention.name))


def _lesser(db: Workspace, mentions: dict[str, Mention]) -> set[tuple[str, str]]:
    """Pair each lesser IRI with the real one. The masters would add thousands, and are skipped."""
    resolved = [(mentions[old], new) for old, new in db.rows("SELECT old, new FROM outcomes")]
    coded = db.rows(f"""
        SELECT DISTINCT institution, names, code_systems, codes FROM coded_institution AS coded
        ANTI JOIN (FROM judged_names WHERE is_stray) AS strays
            ON coded.institution = strays.institution AND names[1] = name
        WHERE rank >= {Rank.GRANT.value}""")
    resolved += [(Mention.of(names, systems, codes, None), s) for s, names, systems, codes in coded]
    return {(old, new) for mention, new in resolved for old in lesser_iris(db.base, mention)}


def _register(db: Workspace) -> Register:
    parted = db.rows("SELECT s, o FROM verdicts WHERE is_merge AND NOT is_same")
    refused = {(iri, other.rpartition("/")[2].rstrip(">")) for iri, other in parted}
    register = Register(db.base, refused=refused)
    strays = set(db.rows("SELECT institution, name FROM judged_names WHERE is_stray"))
    coded = "SELECT DISTINCT institution, names, code_systems, codes FROM coded_institution"
    for iri, names, systems, codes in db.rows(coded):
        own = [name for name in names if (iri, name) not in strays]
        register.add(iri, Mention.of(own, systems, codes, None))
    spans = "SELECT institution, min(first_year), max(last_year) FROM master_years GROUP BY ALL"
    register.spans = {iri: (first, last) for iri, first, last in db.rows(spans)}
    return register


def _resolve_all(register: Register, mentions: dict[str, Mention]) -> Iterator[tuple[str, ...]]:
    remaining = {}
    for placeholder, mention in mentions.items():
        candidates, reason = register.resolve(mention)
        if len(candidates) == 1:
            yield placeholder, next(iter(candidates)), reason, mention.describe()
        else:
            remaining[placeholder] = mention, _AMBIGUOUS if candidates else _UNRESOLVED
    minted = _mint(register, {mention for mention, _ in remaining.values()})
    for placeholder, (mention, left_open) in remaining.items():
        iri, reason = minted[mention]
        yield placeholder, iri, reason or left_open, mention.describe()


def _mint(known: Register, mentions: set[Mention]) -> dict[Mention, tuple[str, str]]:
    """Mint IRIs for the rest, by best code, else by name. A weaker code may join a better one."""
    register, minted = Register(known.base, refused=known.refused), {}
    for system in (*MINTING_ORDER, None):
        tier = [m for m in mentions if (m.codes[0][0] if m.codes else None) == system]
        names_of_code = defaultdict(set)
        for mention in tier:
            if system and has_japanese(mention.name):
                names_of_code[mention.codes[0]].add(bare_name_key(mention.name))
        # Names with a legal form come first, so that a bare name sees all that it might mean.
        for mention in sorted(tier, key=lambda m: (not legal_sector(m.name), m.name, str(m))):
            candidates, reason = register.resolve(mention)
            if len(candidates) == 1:
                minted[mention] = next(iter(candidates)), reason
            elif system is None:
                minted[mention] = _name_iri(known.base, mention), ""
                register.add(minted[mention][0], Mention(mention.name, (), (), None))
            else:
                code = mention.codes[0]
                is_reused = len(names_of_code[code]) > 1
                steps = (*code, name_digest(mention.name)) if is_reused else code
                minted[mention] = iris.minted(known.base, "institution", *steps), ""
        for mention in tier:
            register.add(minted[mention][0], mention)
    return minted


@rule(given=[RESOLVED_MENTIONS], reads=[MENTION_USES], changes=[LINKS])
def explain_resolved_mentions(db: Workspace) -> None:
    """Give each statement that points at a resolved mention its evidence."""
    db.run("""
        INSERT INTO links
        SELECT s, p, o, rule, evidence FROM mention_uses JOIN resolved_mentions USING (placeholder)
        WHERE p <> 'k:subject'
    """)
