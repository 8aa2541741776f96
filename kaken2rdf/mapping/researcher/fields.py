"""The fields of researcher JSON: the three sheets of the definition, and what real files add."""

_TEXT = "{lang text}"
_LABEL = f"humanReadableValue{_TEXT}"
_DAY = "commonEra:year month day"
_DATE = f"{{humanReadableValue{{text}} {_DAY}}}"
_SPAN = f"since{_DATE} until{_DATE} util{_DATE}"
_NAME = f"""{{sequence {_LABEL} name:familyName{_TEXT} name:givenName{_TEXT}
    alias:familyName{_TEXT} alias:givenName{_TEXT} {_SPAN}}}"""


def _unit(name: str, more: str = "") -> str:
    ids = " ".join(f"id:{name}:{system}" for system in ("mext", "jsps", "jst", "erad"))
    return f"affiliation:{name}{{{_LABEL} {ids} {more}}}"


def _classes(name: str, codes: str) -> str:
    """Allow the codes beside the labels, as defined, and inside them, as in real files."""
    return f"{name}{{{codes} humanReadableValue{{lang text {codes}}}}}"


_AFFILIATION = f"""{{sequence {_SPAN} {_unit("department")} {_unit("jobTitle")}
    {_unit("institution", "category:institution:kakenhi id:institution:kakenhi")}}}"""
_ROLE = f"role{{{_LABEL} code:roleInProject:kakenhi}}"
_FISCAL = "fiscal:year{commonEra:year firstDate:month firstDate:day}"
_PROJECT = f"""{{
    recordSource{{id:project:kakenhi}} {_ROLE} title{{{_LABEL}}} keyword{{{_LABEL}}}
    {_classes("field", "path niiCode sequence fieldTable")} {_classes("category", "path niiCode")}
    {_classes("review_section", "path niiCode sequence tableType")}
    {_classes("institution", "niiCode sequence")}
    since{{{_FISCAL}}} until{{{_FISCAL}}} projectStatus{{{_FISCAL} statusCode}} sequence
    member{{id:person:erad {_ROLE} person:name{_TEXT} institution:name{_TEXT}
        department:name{_TEXT} jobTitle{_TEXT} sequence}}
}}"""
_INVENTOR = f"{{sequence person:name{_TEXT} attribute:id:person:kakenhi:estimated id:orcid accn}}"
_PRODUCT = f"""{{
    accn recordSource{{id:product:kakenhi id:jalc id:crossref}} resourceType attribute:reviewed
    attribute:invited attribute:foreign rights:accessLevel attribute:acknowledgement
    attribute:jointInternationalResearch language
    relation:relatedResource{{id:project:kakenhi uri unclassified}} id:doi{{value}}
    attribute:id:doi:asWritten{{text valueExtracted{{value existenceConfirmed}}}}
    id:pmid id:pmcid source:issn{{value}} source:ncid id:jglobal source:isbn{{value}}
    id:naid{{value reason}} id:patentId{{applicationType applicationNumber publicationNumber}}
    id:uri
    attribute:creator:candidate{{estimated list{{sequence person:name{_TEXT} accn}}}}
    creator:unparsed{_TEXT} title:main{_TEXT} title:alternative{_TEXT} source:title{_TEXT}
    source:alternativeTitle{_TEXT} contributor:organizer:unparsed{_TEXT}
    contributor:publisher:unparsed{_TEXT} source:volume source:issue source:firstPage
    source:lastPage description:totalPages
    date:publicationDate{{humanReadableValue{{text}} {_DAY}
        date:period{{since{{{_DAY}}} until{{{_DAY}}}}}}}
    description:conferenceLocation{{{_LABEL}}} description:description{_TEXT}
    contributor:patentInventor{_INVENTOR} contributor:patentInventor:unparsed{_TEXT}
    contributor:patentAssignee{_INVENTOR} contributor:patentAssignee:unparsed{_TEXT}
    date:patentApplicationDate{_DATE} date:patentIssueDate{_DATE}
    date:patentPublicationDate{_DATE} description:plainText{_TEXT}
    description:annotation{{class text}}
}}"""

OUTLINE = f"""researchers{{
    accn recordSource{{id:person:kakenhi id:person:erad_pseudo_unique}}
    relation:relatedResource{{id:project:kakenhi}} id:person:erad id:person:erad:alternative
    id:person:jst id:person:researchmap id:person:jglobal id:orcid name{_NAME} names{_NAME}
    alias:familyName{_TEXT} alias:givenName{_TEXT}
    affiliations:current{_AFFILIATION} affiliations:history{_AFFILIATION}
    work:project{_PROJECT} ongoing{{{_ROLE} title{{{_LABEL}}}}} work:product{_PRODUCT}
}}"""

UNMAPPED = {
    "*/sequence": "Order only. It picks the first of several.",
    "*/firstDate:*": "Always 1 April.",
    "*/role/humanReadableValue/*": "The label of the role's code.",
    "researchers/name/until/*": "On a current name, only the date of the export.",
    "researchers/name/util/*": "On a current name, only the date of the export.",
    "*/affiliations:current/until/*": "On a current post, only the date of the export.",
    "*/affiliations:current/util/*": "On a current post, only the date of the export.",
    "*/keyword/humanReadableValue/lang": "Always `und`. Keywords are tagged `ja`, as in grant XML.",
    "*/id:naid/reason": "How KAKEN found the identifier.",
    "*/description:annotation/class": "Always `rights`.",
}
