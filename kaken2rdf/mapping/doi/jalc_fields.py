"""The fields of JaLC's XML (replies and deposits) and of its REST JSON (v1 and v2)."""

_LANG = "{@lang}"
_TITLES = "title_list{titles{@lang series_title title subtitle chapter_title subject}}"
_AFFILIATION = """affiliation{@sequence affiliation_name{@sequence @lang}
    affiliation_identifier{@type}}"""
_PERSON = f"""@sequence @type names{{@lang last_name first_name prefix suffix}} {_AFFILIATION}
    researcher_id{{id_code{{@type}}}}"""
_CREATOR = f"""creator_list{{creator{{{_PERSON} affiliations{{{_AFFILIATION}}}
    researcher_identifier{{id_code{{@type}}}}}}}}"""
_ISSUE = f"""volume issue special_issue{_LANG} first_page last_page
    publication_date{{year month day}} content_language edition{{variation version format}}"""


def _bare_or_listed(name: str, inside: str = "") -> str:
    return f"{name}{{{inside}}} {name}_list{{{name}{{{inside}}}}}"


XML_OUTLINE = f"""content{{
    @sequence @classification @content_classification doi{{@referrer}} url
    journal_id_list{{journal_id{{@type @issn_type}}}} issn{{@type}} isbn{{@type}}
    journal_title_list{{journal_title{_LANG}}} journal_name{_LANG}
    journal_title_name_list{{journal_title_name{{@type @lang}}}}
    journal_classification journal_txt_lang recorded_volume recorded_issue recorded_year
    journal_deposit_information book_classification
    {_bare_or_listed("publisher", "publisher_name{@lang} location")}
    {_TITLES} {_CREATOR} {_ISSUE} article_number publish_year advance_date format
    contributor_list{{contributor{{@contributor_type {_PERSON} affiliations{{{_AFFILIATION}}}}}}}
    institution_list{{institution{{institution_name institution_acronym institution_place
        institution_department contract_number}}}} contract_number
    relation_list{{related_content{{@type @relation @scheme @scheme_uri @scheme_type}}}}
    {_bare_or_listed("alternate_identifier", "@type")} {_bare_or_listed("date", "@type")}
    {_bare_or_listed("subject", "@lang @subject_scheme @scheme_uri")} {_bare_or_listed("size")}
    {_bare_or_listed("rights", "@uri")} {_bare_or_listed("description", "@type @lang")}
    {_bare_or_listed("geolocation", "geolocation_point geolocation_box geolocation_place")}
    format_list{{format}} resource_type{{@type}} signature learning_resource_type
    abstract_list{{@third_party_use abstract{_LANG}}} meeting{{@lang meeting_name count place}}
    keyword_list{{keyword{{@sequence @lang}}}} multiple_resolution_priority
    fund_list{{fund{{funder_name{_LANG} funder_identifier{{@type}} award_number
        award_number_group{{award_number{{@type}}}}}}}}
    citation_list{{citation{{@sequence doi journal_name{_LANG} title{_LANG} {_ISSUE}
        creator_list{{creator{{{_PERSON}}}}} original_text{_LANG}}}}}
}}"""

_JSON_PERSON = """sequence type names{lang last_name first_name prefix suffix}
    affiliation_list{affiliation_name sequence lang affiliation_name_list{affiliation_name lang}
        affiliation_identifier_list{affiliation_identifier type scheme_uri}}
    researcher_id_list{id_code type}"""
_JSON_ISSUE = f"""doi volume issue special_issue special_issue_lang first_page last_page
    publication_date{{publication_year publication_month publication_day}} content_language
    edition{{variation version format}} creator_list{{{_JSON_PERSON}}}
    title_list{{lang series_title title subtitle chapter_title}}
    journal_title_name_list{{journal_title_name type lang}}"""

JSON_OUTLINE = f"""status apiType apiVersion message{{*}} data{{
    siteId site_name ra prefix url content_type article_type updated_date date advance_date
    {_JSON_ISSUE} article_number journal_id_list{{journal_id type issn_type}}
    journal_classification journal_txt_lang recorded_volume recorded_issue recorded_year
    book_classification isbn_type resource_kind repository_list{{repository_name lang}}
    publisher_list{{publisher_name lang location identifier identifier_scheme
        identifier_scheme_uri}} access_rights{{access_rights access_rights_date}}
    contributor_list{{contributor_type {_JSON_PERSON}}} isbn_list{{isbn type}} isbn
    institution_list{{institution_name institution_acronym institution_place
        institution_department}} contract_number
    relation_list{{content type relation scheme scheme_uri scheme_type}}
    alternate_identifier_list{{alternate_identifier type}} date_list{{date type}}
    subject_list{{subject lang subject_scheme scheme_uri}} size_list{{size}} format_list{{format}}
    rights_list{{rights uri}} description_list{{description type lang}}
    geolocation_list{{geolocation_point geolocation_box geolocation_place}}
    resource_type{{resource_type type}} signature learning_resource_type
    abstract_list{{abstract lang}} meeting{{lang meeting_name count place}}
    meeting_list{{lang meeting_name count place}}
    keyword_list{{keyword sequence lang}}
    fund_list{{funder_name{{funder_name lang}} lang funder_identifier_list{{funder_identifier type}}
        award_number award_number_group_list{{program_name program_id project_name
            award_number_list{{award_number type}}}}}}
    citation_list{{sequence {_JSON_ISSUE} original_text lang}}
}}"""

XML_UNMAPPED = {
    "*sequence": "Order only.",
    "*/funder_identifier*type": "The identifier's form tells its type.",
    "*/affiliation_identifier*type": "The identifier's form tells its type.",
    "*/award_number*type": "The number is searched as text, whatever its type.",
    "*/isbn*type": "Print or electronic edition; the ISBN itself is kept.",
}
JSON_UNMAPPED = {
    **XML_UNMAPPED,
    "status": "The reply's envelope.",
    "api*": "The reply's envelope.",
    "message/*": "Paging.",
    "data/site_name": "The label of `siteId`, which XML does not have.",
    "*/identifier_scheme*": "The identifier's form tells its type.",
    "*/affiliation_identifier_list/scheme_uri": "The identifier's form tells its type.",
    "*/program_id": "The programme's name is kept.",
    "*/project_name": "A project has its title from KAKEN.",
    "data/ra": "Always JaLC.",
    "data/prefix": "Repeats the start of the DOI.",
    "*/abstract_list/*": "Withheld: REST replies lack the flag that would allow third-party use.",
    "*/citation_list/journal_title_name_list/type": "Whether the cited title is abbreviated.",
}
