"""The fields of a Crossref work."""

from kaken2rdf.mapping.outline import reasons

CONTRIBUTORS = ("author", "editor", "chair", "translator", "contributor")
EVENTS = ("posted", "accepted", "approved", "published-other", "content-created", "content-updated")
REFERENCE_TEXT = (
    "author", "article-title", "volume-title", "series-title", "journal-title", "volume", "issue",
    "first-page", "year",
)  # fmt: skip

_FINER_REFERENCE = """edition component ISSN issn-type ISBN isbn-type standard-designator
    standards-body"""
_DATED = ("issued", "published-*", "license/start", "event/*", *EVENTS)
_ID = "id{id id-type asserted-by}"
_BODY = f"{{name acronym place department {_ID}}}"
_PERSON = f"""{{given family name prefix suffix ORCID sequence authenticated-orcid role{{*}}
    {_ID} affiliation{_BODY}}}"""
_DATE = "{date-parts date-time timestamp}"
_UPDATE = "{DOI type label source record-id updated{*}}"
_LEFT_OUT = {
    "Crossref's own bookkeeping.": """URL prefix member source score created{*} content-domain{*}
        update-policy archive alternative-id reference-count references-count cited-count""",
    "Addresses for text mining and plagiarism checks, which mostly need a contract.": "link{*}",
    "The publisher's notes, such as dates of review, under names of its own.": "assertion{*}",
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
    special_numbering special-numbering part-number edition-number page article-number
    version{{version language description{{*}}}} publisher publisher-location degree
    institution{_BODY} standards-body{{name acronym}}
    clinical-trial-number{{clinical-trial-number registry type}}
    issued{_DATE} published-online{_DATE} published-print{_DATE}
    {" ".join(name + _DATE for name in EVENTS)} deposited{_DATE}
    indexed{{date-parts date-time timestamp version}}
    is-referenced-by-count resource{{primary{{URL}} secondary{{URL label}}}}
    {" ".join(name + _PERSON for name in CONTRIBUTORS)}
    license{{URL content-version start{_DATE} delay-in-days}}
    relation{{*{{id id-type asserted-by}}}}
    update-to{_UPDATE} updated-by{_UPDATE} aliases
    funder{{DOI name award award-info{{award-number}} {_ID} doi-asserted-by}}
    event{{name location number acronym theme start{_DATE} end{_DATE} sponsor}} proceedings-subject
    reference{{DOI unstructured {" ".join(REFERENCE_TEXT)} key doi-asserted-by
        {_FINER_REFERENCE}}}
    {" ".join(_LEFT_OUT.values())}
"""
UNMAPPED = {
    **reasons(_LEFT_OUT),
    "*/sequence": "The list is in order already.",
    "*/authenticated-orcid": "Whether the author signed in to ORCID; the iD is stated either way.",
    "*asserted-by": "Whether Crossref or the publisher gave the value.",
    "*/id/id-type": "The identifier's form tells its type.",
    "*/role/*": "In the real files, only the name of the list that the person stands in.",
    "*/affiliation/acronym": "Repeats the name.",
    "event/sponsor": "Sponsors of the meeting, not funders of the work.",
    "indexed/*": "Only orders versions of the record.",
    **dict.fromkeys(
        ["*/timestamp", "deposited/date-parts", *(f"{name}/date-time" for name in _DATED)],
        "Repeats the date.",
    ),
    "license/delay-in-days": "Follows from the day on which the licence starts.",
    **reasons(
        {"The notice's own record says more.": "label source record-id updated{*}"}, "update*/"
    ),
    **reasons({"A note on the version.": "language description{*}"}, "version/"),
    **reasons({"The number's form tells its registry.": "registry type"}, "clinical-trial-number/"),
    "resource/secondary/label": "The publisher's name for the address.",
    "reference/key": "The publisher's own id of the entry.",
    **reasons({"The citation's text is enough to find the work.": _FINER_REFERENCE}, "reference/"),
}
