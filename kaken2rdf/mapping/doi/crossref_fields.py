"""The fields of a Crossref work."""

CONTRIBUTORS = ("author", "editor", "chair", "translator", "contributor")
EVENTS = ("posted", "accepted", "approved", "published-other", "content-created", "content-updated")
REFERENCE_TEXT = (
    "author", "article-title", "volume-title", "series-title", "journal-title", "volume", "issue",
    "first-page", "year",
)  # fmt: skip

_BODY = "{name acronym place department id{id *}}"
_PERSON = f"""{{given family name prefix suffix ORCID sequence authenticated-orcid role{{*}}
    id{{*}} affiliation{_BODY}}}"""
_DATE = "{date-parts *}"
_LEFT_OUT = {
    "Crossref's own bookkeeping.": """URL prefix member source score created{*} content-domain{*}
        update-policy archive alternative-id assertion{*} link{*} reference-count
        references-count cited-count""",
    "Repeats other fields.": "journal-issue{*} isbn-type{*} published{*} short-title",
    "Withheld: Crossref's licence does not cover abstracts.": "abstract description",
    "Crossref no longer assigns subjects.": "subject",
    "Describes a grant, a referee report or a figure, which is no output.": """award
        award-start{*} project{*} review{*} component-number""",
    "A withdrawal also comes as an update, which is mapped.": "status{*}",
    "It does not say which version is free.": "free-to-read{*}",
}
OUTLINE = f"""
    DOI type subtype title subtitle original-title language container-title short-container-title
    container-title-short group-title ISSN issn-type{{type value}} ISBN volume issue issue-title
    special_numbering special-numbering part-number edition-number version{{version *}} page
    article-number publisher publisher-location degree institution{_BODY}
    standards-body{{name acronym}} clinical-trial-number{{clinical-trial-number *}}
    issued{_DATE} published-online{_DATE} published-print{_DATE}
    {" ".join(name + _DATE for name in EVENTS)} deposited{{date-time *}} indexed{{date-time *}}
    is-referenced-by-count resource{{primary{{URL}} secondary{{URL *}}}}
    {" ".join(name + _PERSON for name in CONTRIBUTORS)}
    license{{URL content-version start{_DATE} *}} relation{{*}}
    update-to{{DOI type *}} updated-by{{DOI type *}} aliases
    funder{{DOI name award award-info{{award-number *}} id{{id *}} doi-asserted-by}}
    event{{name location number acronym theme start{_DATE} end{_DATE} sponsor}} proceedings-subject
    reference{{DOI unstructured {" ".join(REFERENCE_TEXT)} *}} {" ".join(_LEFT_OUT.values())}
"""
UNMAPPED = {
    **{
        name.replace("{*}", "/*"): why for why, names in _LEFT_OUT.items() for name in names.split()
    },
    "*/sequence": "The list is in order already.",
    "*/authenticated-orcid": "Whether the author signed in to ORCID; the iD is stated either way.",
    "*/doi-asserted-by": "Crossref's own bookkeeping.",
    "*/affiliation/acronym": "Repeats the name.",
    "event/sponsor": "Sponsors of the meeting, not funders of the work.",
    "indexed/date-time": "Only orders versions of the record.",
}
