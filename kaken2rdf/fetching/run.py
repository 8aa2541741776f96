"""The public `fetch`: checks what is asked for, and hands it to a `Download`."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable, Mapping, Sequence

from kaken2rdf.core.arguments import public
from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.pacing import USUAL_DELAY
from kaken2rdf.core.progress import Progress, silent
from kaken2rdf.fetching import lists
from kaken2rdf.fetching.download import KINDS, Download, key_for
from kaken2rdf.fetching.session import KEY_HELP, FetchReport
from kaken2rdf.fetching.wanted import Wanted, check_institution, wanted_by
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.system.files import StrPath
from kaken2rdf.values import typed
from kaken2rdf.values.text import clean, token

_LOG = logging.getLogger(__name__)
_RESERVED_PARAMS = ("appid", "format", "rw", "st")
_REMEDIES = {"grants": "For an award number, use --award.", "dois": "For a file, use --list."}


@public
def fetch(
    kind: str,
    output: StrPath,
    *,
    ids: Iterable[str] = (),
    id_list: StrPath | None = None,
    from_graph: StrPath | None = None,
    keyword: str | None = None,
    institution: str | None = None,
    researcher: str | None = None,
    awards: Iterable[str] = (),
    category: str | None = None,
    from_year: int | str | None = None,
    to_year: int | str | None = None,
    params: Mapping[str, str] | Sequence[tuple[str, str]] = (),
    citing: bool = True,
    mailto: str | None = None,
    api_url: str | None = None,
    delay: float = USUAL_DELAY,
    refresh: bool = False,
    progress: Progress = silent,
    search: bool = False,
) -> FetchReport:
    """Fetch into the folder `output`. Run again to resume.

    `kind` is grants, researchers, dois, masters, researchmap, openalex or orcid. Unless `delay`
    is given, Crossref is asked as often as its replies allow.
    """
    if kind not in (*KINDS, "masters"):
        raise UsageError(f"Fetch one of {', '.join(KINDS)} or masters, not {kind!r}.")
    if kind == "masters" and (ids or id_list or from_graph):
        raise UsageError("The masters are fetched whole. Give only the folder.")
    given = [ids] if isinstance(ids, str) else ids
    given_ids = [] if kind == "masters" else _identifiers(kind, given, id_list)
    if search and (kind != "dois" or from_graph is None):
        raise UsageError("--search looks for the DOIs that a graph lacks: fetch dois --from GRAPH.")
    # For these kinds an institution is no search at KAKEN, but narrows what the graph names.
    narrowed_to = []
    if institution is not None and from_graph is not None and kind in ("dois", "orcid"):
        narrowed_to, institution = [institution], None
    code = typed.institution_code(institution or "")
    if code:
        _LOG.warning("KAKEN's search is documented for an institution's name, not its code.")
    number = typed.researcher(researcher or "")
    fields = {
        "kw": keyword,
        "qe" if kind == "grants" else "qh": code or institution,
        "qm" if number else "qg": number or researcher,
        "qc": category,
        "s1": from_year,
        "s2": to_year,
    }
    awards = [awards] if isinstance(awards, str) else list(awards)
    numbers = list(dict.fromkeys(map(_award_number, awards))) if kind == "openalex" else []
    queries = _queries(fields, params, [] if numbers else awards)
    see_help = f"See `kaken2rdf fetch {kind} --help`."
    if queries and kind not in ("grants", "researchers"):
        raise UsageError(f"These options do not apply to {kind}. {see_help}")
    if not (given_ids or queries or numbers or from_graph or kind == "masters"):
        raise UsageError(f"Say which {kind} to fetch. {see_help}")
    if queries and not key_for(kind):
        raise UsageError(KEY_HELP)
    wanted = Wanted()
    if from_graph is not None:
        with OpenedGraph(from_graph) as graph:
            if narrowed_to:
                check_institution(graph, narrowed_to[0])
            wanted = wanted_by(graph, kind, narrowed_to, search=search)
    wanted.identifiers = [*given_ids, *wanted.identifiers]
    wanted.award_numbers = [*numbers, *(wanted.award_numbers if citing else ())]
    return Download(output, mailto, api_url, delay, refresh, progress).run(kind, wanted, queries)


def _identifiers(kind: str, given: Iterable[str], id_list: StrPath | None) -> list[str]:
    identifiers = []
    for text in given:
        for piece in KINDS[kind].split(text) or [text]:
            if not (value := KINDS[kind].parse(piece)):
                remedy = _REMEDIES.get(kind, "")
                raise UsageError(f"{piece!r} is not {KINDS[kind].expected}. {remedy}".strip())
            identifiers.append(value)
    if id_list is not None:
        identifiers += lists.read_list(os.fspath(id_list), KINDS[kind])
    return list(dict.fromkeys(identifiers))


def _queries(
    fields: Mapping[str, object],
    raw: Mapping[str, str] | Sequence[tuple[str, str]],
    awards: list[str],
) -> list[dict[str, list[str]]]:
    """Return one search, or one for each award number. Some of KAKEN's parameters may repeat."""
    query = {name: [clean(str(value))] for name, value in fields.items() if value is not None}
    for name, value in raw.items() if isinstance(raw, Mapping) else raw:
        if name in _RESERVED_PARAMS:
            message = f"The parameter {name} is set by kaken2rdf; the key goes in KAKEN_APP_ID."
            raise UsageError(message)
        query.setdefault(name, []).append(value)
    years = {name: typed.year(query[name][0]) or 0 for name in ("s1", "s2") if name in query}
    if not all(years.values()) or [*years.values()] != sorted(years.values()):
        message = "Give fiscal years such as 2021, R3 or 令和3年度, the first not after the last."
        raise UsageError(message)
    query |= {name: [str(year)] for name, year in years.items()}
    by_award = [{**query, "qb": [typed.award_number(award) or token(award)]} for award in awards]
    return by_award or ([query] if query else [])


def _award_number(text: str) -> str:
    if number := typed.award_number(text):
        return number
    raise UsageError(f"{text!r} is not an award number.")
