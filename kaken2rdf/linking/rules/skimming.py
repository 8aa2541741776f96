"""One reading of the settled subjects, for the rules that need a few properties of each."""

from __future__ import annotations

from kaken2rdf.linking.rule import RuleError, Workspace, rule
from kaken2rdf.linking.rules.statements import SETTLED
from kaken2rdf.linking.sql import listed
from kaken2rdf.linking.tables import Table
from kaken2rdf.rdf.terms import PAIR_SEPARATOR

SKIMMED = Table("skimmed", "s VARCHAR, p VARCHAR, o VARCHAR")
_READ = """k:totalCost k:status k:projectType k:awardNumber k:category k:institution k:mainField
    k:field k:reviewSection k:smallSection k:mediumSection k:broadSection k:counted
    k:statusFiscalYear k:startFiscalYear k:endFiscalYear k:yearlyAmount k:fiscalYear
    k:startInstitution k:leadInstitution k:grantYear k:span k:hostInstitution k:activeYear
    k:affiliation k:affiliatedWith k:researcher k:participation k:current k:currentInYear
    k:sinceFiscalYear k:untilFiscalYear schema:jobTitle"""


@rule(reads=[SETTLED], makes=[SKIMMED])
def skim_settled(db: Workspace) -> None:
    """Copy the needed properties from projects, things with years, posts and their holders."""
    db.run(f"""
        INSERT INTO skimmed
        SELECT s, split_part(pair, ' ', 1) AS p, substr(pair, length(p) + 2) FROM (
            SELECT s, unnest(string_split(body, '{PAIR_SEPARATOR}')) AS pair FROM settled
            WHERE ends_with(s, '/>') OR contains(body, 'iscalYear ')
                OR contains(body, 'k:activeYear ') OR contains(body, 'ffiliation'))
        WHERE p IN ({listed(_READ.split())}) OR pair = 'a k:Project'
    """)


def stated(names: str) -> str:
    """Return SQL for these properties' statements, from both the settled subjects and claims."""
    if missing := set(names.split()) - {"a", *_READ.split()}:
        raise RuleError(f"{min(missing)} is not skimmed")
    wanted = f"WHERE p IN ({listed(names.split())})"
    return f"(FROM skimmed {wanted} UNION ALL SELECT s, p, o FROM claims {wanted})"
