"""Keys under which the names of institutions are compared."""

from __future__ import annotations

import re

from kaken2rdf.values.text import match_key, token

_LEGAL_FORM = (
    r"(?:国立大学|公立大学|大学共同利用機関|国立研究開発|(?:地方)?独立行政|学校|特定非営利活動|NPO|宗教|社会福祉"
    r"|(?:公益|一般)?(?:財団|社団)|(?:社会|特定)?医療)法人(?:社団|財団)?"
    r"|(?:株式|有限|合同)会社|\((?:公財|一財|公社|一社|財|社|株|独|有|医)\)"
)
_AT_EITHER_END = re.compile(rf"^(?:{_LEGAL_FORM})|(?:{_LEGAL_FORM})$|^The ")


def bare_name_key(name: str) -> str:
    """The key of a name without its legal form.

    >>> bare_name_key("国立大学法人 大阪大学"), bare_name_key("（財）例示研究所")
    ('大阪大学', '例示研究所')
    """
    return match_key(_AT_EITHER_END.sub("", token(name)))
