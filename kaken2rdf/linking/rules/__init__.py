"""The link rules, in the order in which they run. The runner checks it against their tables."""

from kaken2rdf.linking.rules import (
    authors,
    awards,
    conflicts,
    institutions,
    outputs,
    researchers,
    ror,
    statements,
    versions,
    vocabulary,
)

RULES = (
    statements.begin,
    versions.keep_newest_versions,
    # Identity: which IRIs give way to which.
    outputs.count_doi_merges,
    outputs.merge_by_product_id,
    outputs.merge_same_entries,
    outputs.merge_journals,
    researchers.follow_superseded_numbers,
    researchers.merge_by_stated_ids,
    researchers.rename_participations,
    institutions.resolve_institutions,
    statements.gather_claims,
    # Links between the merged things.
    researchers.state_ids,
    institutions.explain_resolved_mentions,
    ror.match_ror,
    awards.link_awards,
    authors.match_authors,
    authors.adopt_kaken_candidates,
    authors.drop_stated_authors,
    authors.match_orcids,
    # One value where one is allowed.
    vocabulary.describe_concepts,
    conflicts.withhold_undisclosed_ends,
    conflicts.resolve_conflicts,
    vocabulary.complete_nodes,
    statements.export_statements,
)
