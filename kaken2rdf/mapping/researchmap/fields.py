"""The fields of the researchmap items that are mapped, and how their texts are read."""

from __future__ import annotations

from kaken2rdf.mapping.context import Node
from kaken2rdf.mapping.json_values import Json, first, objects, string
from kaken2rdf.mapping.outline import reasons
from kaken2rdf.values.markup import without_markup
from kaken2rdf.values.text import checked_language

_TEXTS = """affiliation section job research_project_title offer_organization system_name category
    institution_name paper_title book_title presentation_title publication_name publisher event
    location"""
_LEFT_OUT = {
    "researchmap's own bookkeeping.": """=@context =@reverse rm:creator_id rm:creator_type
        rm:created rm:modifier_id rm:modifier_type major_achievement rm:institution_code
        rm:affiliation_code affiliation_type identifiers_id_modified _links{*}""",
    "A part in one work that no other source gives.": """published_paper_owner_roles
        misc_owner_roles book_owner_range{*} rep_page""",
    "Repeats another field.": """job_class presenters_text{*} authors_text{*} investigators_text{*}
        overall_grant_amount_text{*}""",
    "Names without ids; a project's members come from KAKEN.": "investigators{*}",
    "Often the publisher's abstract, which is not the researcher's to license.": "description{*}",
    "A detail that KAKEN has no place for.": """address_country is_international_journal fund_type
        dataset{*} is_international_presentation promoter{*} grant_amount{*}""",
}
OUTLINE = f"""
    =@id =@type rm:id rm:user_id rm:modified display permalink
    family_name{{ja en ja-Kana}} given_name{{ja en ja-Kana}} degrees{{degree{{ja en}}}}
    affiliations{{affiliation{{ja en}} section{{ja en}} job{{ja en}}}}
    {" ".join(name + "{ja en}" for name in _TEXTS.split())}
    authors{{ja{{name}} en{{name}}}} presenters{{ja{{name}} en{{name}}}}
    from_date to_date publication_date from_event_date to_event_date volume number starting_page
    ending_page total_page languages referee invited is_international_collaboration
    published_paper_type misc_type book_type presentation_type book_owner_role rm:is_open_access
    research_project_owner_role overall_grant_amount{{total_cost direct_cost indirect_cost}}
    identifiers{{erad_id orc_id j_global_id researcher_id doi issn e_issn isbn pm_id pmc_id wos_id
        scopus_id grant_number national_grant_number *}}
    see_also{{=@id label is_downloadable}} {" ".join(_LEFT_OUT.values())}
"""
UNMAPPED = {
    **reasons(_LEFT_OUT),
    "rm:modified": "Only orders versions of the item.",
    "@type": "Decides how the item is read.",
    "display": "Decides whether the item is read at all.",
    "book_owner_role": "Makes an editor or translator a `schema:contributor`.",
    "see_also/is_downloadable": "It does not say which version is free.",
    "see_also/label": "Says which address is the item's own.",
}


def texts(holder: Json, key: str) -> list[tuple[str, str]]:
    """Return (text, language), Japanese first. The script decides: `ja` often holds English."""
    written = ((without_markup(string(first(holder, key), tag)), tag) for tag in ("ja", "en"))
    languages = {text: checked_language(text, tag) for text, tag in written if text}
    return sorted(languages.items(), key=lambda pair: pair[1] != "ja")


def add_texts(node: Node, predicate: str, holder: Json, key: str) -> str:
    """State a field's texts, and return the Japanese one, or else the other."""
    pairs = texts(holder, key)
    for text, language in pairs:
        (node if language else node.fallback()).text(predicate, text, language)
    return pairs[0][0] if pairs else ""


def name_lists(item: Json) -> list[str]:
    lists = first(item, "authors", "presenters")
    joined = ("; ".join(string(e, "name") for e in objects(lists, tag)) for tag in ("ja", "en"))
    return list(filter(None, joined))
