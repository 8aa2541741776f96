"""The fields of an OpenAlex work."""

from kaken2rdf.mapping.outline import reasons

_NAMED = "{id display_name}"
_TOPIC = f"{{id display_name score subfield{_NAMED} field{_NAMED} domain{_NAMED}}}"
_LEFT_OUT = {
    "Repeats other fields.": """display_name best_oa_location{*} locations_count has_fulltext
        countries_distinct_count institutions_distinct_count corresponding_author_ids
        corresponding_institution_ids referenced_works_count institutions{*}
        authors_count""",
    "OpenAlex's own bookkeeping.": """indexed_in is_xpac has_content{*} content_urls{*} content_url
        created_date cited_by_api_url ngrams_url fulltext_origin relevance_score versions
        is_authors_truncated institution_assertions{*} datasets is_traditional""",
    "Ranks among other works, which change with every release.": """fwci
        citation_normalized_percentile{*} cited_by_percentile_year{*}""",
    "List prices and estimates, not what a project paid.": "apc_list{*} apc_paid{*}",
    "Machine-made labels beside the topics.": """keywords{*} concepts{*}
        sustainable_development_goals{*} related_works study_designs{*}""",
    "A chapter's book, which its source and the registry's record name.": "volume{*}",
    "PubMed's headings, which `k:pmid` leads to.": "mesh{*}",
    "The registry's record has these, with DOIs and as written.": "referenced_works funders{*}",
    "Withheld: an abstract is its publisher's.": """abstract_inverted_index{*}
        abstract_inverted_index_v3{*}""",
}
_OF_THE_SOURCE = {
    "About the journal or repository, not the work.": """id is_oa is_in_doaj is_core
        is_indexed_in_scopus host_organization host_organization_name host_organization_lineage
        host_organization_lineage_names listed_in""",
    "One of the ISSNs.": "issn_l",
}
_LOCATION = f"""{{id doi is_oa landing_page_url pdf_url license license_id version is_accepted
    is_published raw_source_name raw_type
    source{{display_name type issn {" ".join(_OF_THE_SOURCE.values())}}}}}"""
OUTLINE = f"""
    id doi title publication_year publication_date language type type_crossref is_retracted
    is_paratext ids{{openalex doi mag pmid pmcid}} updated_date cited_by_count
    counts_by_year{{year cited_by_count}} biblio{{volume issue first_page last_page}}
    open_access{{oa_status is_oa oa_url any_repository_has_fulltext}}
    primary_location{_LOCATION} locations{_LOCATION}
    authorships{{raw_author_name raw_orcid author{{id display_name orcid}} author_position
        is_corresponding raw_affiliation_strings raw_affiliation_string affiliations{{*}} countries
        institutions{{id display_name ror country_code type lineage}}}}
    primary_topic{_TOPIC} topics{_TOPIC}
    awards{{id display_name doi funder_award_id funder_id funder_display_name}}
    grants{{award_id funder funder_display_name}} {" ".join(_LEFT_OUT.values())}
"""
UNMAPPED = {
    **reasons(_LEFT_OUT),
    **reasons(_OF_THE_SOURCE, "*/source/"),
    **reasons({"Repeats other fields.": "openalex doi"}, "ids/"),
    **reasons({"The copies say as much.": "is_oa oa_url any_*"}, "open_access/"),
    **reasons({"Repeats the version or the licence.": "is_accepted is_published license_id"}, "*/"),
    **reasons(
        {
            "The list is in order already.": "author_position",
            "Repeats the institutions and their text.": "affiliations{*} countries",
            "Its ROR id leads to these.": "institutions/type institutions/lineage",
        },
        "authorships/",
    ),
    "updated_date": "Only orders versions of the record.",
    "type_crossref": "Tells a conference paper or a chapter from an article.",
    "primary_location/raw_type": "Tells a conference paper or a chapter from an article.",
    **reasons(
        {"It is among `locations` too.": "id doi is_oa *_url license version"}, "primary_location/"
    ),
    **reasons(
        {"Only those of the primary location are the work's.": "raw_* source/issn"}, "locations/"
    ),
    "locations/doi": "Evidence that the output of another DOI is the same work.",
    "locations/id": "Only tells copies apart.",
    "*/score": "The order of the topics says as much.",
    **reasons({"A project has these from KAKEN.": "id display_name doi"}, "awards/"),
    "awards/*": "Gives `k:attributedTo` where the funder is JSPS or MEXT.",
    "grants/*": "Gives `k:attributedTo` where the funder is JSPS or MEXT.",
}
