"""Finds the columns of an office's own table, whose headings are whatever the office chose."""

from __future__ import annotations

import re
from collections.abc import Mapping

from kaken2rdf.values.text import match_key

RESEARCHER_NUMBER = """研究者番号 e-Rad研究者番号 科研費研究者番号 科研費番号
    e-Rad番号 研究者No 研究者ID
    ResearcherNumber ResearcherNo ResearcherID e-RadNumber e-RadResearcherNumber e-RadID e-Rad"""
_REMARK = re.compile(r"\([^()]*\)")


def name_columns(known: Mapping[str, str], headings: list[str]) -> list[str]:
    """Return each heading's column, or "". `known` has each column's headings, the best first.

    A heading with a remark, as 氏名(カナ), yields to a plain one.

    >>> name_columns({"name": "氏名 Name"}, ["氏名(カナ)", "NAME", "部局"])
    ['', 'name', '']
    """
    columns = [""] * len(headings)
    plain = [match_key(heading) for heading in headings]
    bare = [match_key(_REMARK.sub("", heading)) for heading in headings]
    for column, spellings in known.items():
        keys = list(map(match_key, spellings.split()))
        if places := [row.index(key) for row in (plain, bare) for key in keys if key in row]:
            columns[places[0]] = column
    return columns
