"""The known fields of an ORCID record, in versions 2 and 3. docs/sources.md says which are read."""

_ITEM = "visibility put-code path display-index created-date{*} last-modified-date{*} source{*}"
_GROUP = "last-modified-date{*} external-ids{*}"
_LIST = "last-modified-date{*} path"
_ID = """external-id-type external-id-value external-id-relationship external-id-url{value}
    external-id-normalized{*} external-id-normalized-error{*}"""
_DAY = "year{value} month{value} day{value} media-type"
_TITLE = "title{title{value} subtitle{value} translated-title{value language-code}}"
_ACTIVITY = f"{_ITEM} url{{value}} external-ids{{external-id{{{_ID}}}}}"
_HELD = f"""{_ACTIVITY} start-date{{{_DAY}}} end-date{{{_DAY}}}
    organization{{name address{{*}}
        disambiguated-organization{{
            disambiguated-organization-identifier disambiguation-source}}}}"""
_EMPLOYMENT = f"employment-summary{{{_HELD} department-name role-title}}"

OUTLINE = f"""
orcid-identifier{{uri path host}} path preferences{{*}} history{{*}}
person{{{_LIST}
    name{{{_ITEM} given-names{{value}} family-name{{value}} credit-name{{value}}}}
    other-names{{{_LIST} other-name{{{_ITEM} content}}}}
    researcher-urls{{{_LIST} researcher-url{{{_ITEM} url-name url{{value}}}}}}
    external-identifiers{{{_LIST} external-identifier{{{_ITEM} {_ID}}}}}
    biography{{*}} emails{{*}} addresses{{*}} keywords{{*}}}}
activities-summary{{{_LIST}
    employments{{{_LIST} {_EMPLOYMENT} affiliation-group{{{_GROUP} summaries{{{_EMPLOYMENT}}}}}}}
    fundings{{{_LIST} group{{{_GROUP} funding-summary{{{_HELD} {_TITLE} type}}}}}}
    works{{{_LIST} group{{{_GROUP}
        work-summary{{{_ACTIVITY} {_TITLE} type
            publication-date{{{_DAY}}} journal-title{{value}}}}}}}}
    distinctions{{*}} educations{{*}} invited-positions{{*}} memberships{{*}} peer-reviews{{*}}
    qualifications{{*}} research-resources{{*}} services{{*}}}}
"""
