"""The public `fetch`."""

from __future__ import annotations

import logging
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

from kaken2rdf.core.errors import (
    Kaken2RdfError,
    ServiceError,
    UsageError,
    machine_faults_explained,
)
from kaken2rdf.core.progress import Progress, silent
from kaken2rdf.fetching import lists, searches
from kaken2rdf.fetching.dois import Registries
from kaken2rdf.fetching.replies import grant_page, researcher_page
from kaken2rdf.fetching.session import KEY_HELP, FetchReport, Session
from kaken2rdf.network.http import Http, checked_url
from kaken2rdf.network.routes import RouteError
from kaken2rdf.store.local import open_graph
from kaken2rdf.system.files import StrPath, clear_partial_files
from kaken2rdf.values import typed
from kaken2rdf.values.text import clean, token

_LOG = logging.getLogger(__name__)
_GIVE_UP_AFTER = 3
_OURS = ("appid", "format", "rw", "st")
_KINDS = {"grants": lists.GRANTS, "researchers": lists.RESEARCHERS, "dois": lists.DOIS}
_OTHERWISE = {"grants": "For an award number, use --award.", "dois": "For a file, use --list."}
_IN_GRAPH = {
    "researchers": "?project k:member/k:eradNumber ?x",
    "dois": """{ ?output k:doi ?x } UNION
        { ?output k:doubtedDoi ?address BIND (STR(?address) AS ?x) }""",
}


@machine_faults_explained()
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
    delay: float = 1.0,
    refresh: bool = False,
    progress: Progress = silent,
) -> FetchReport:
    """Fetch `grants`, `researchers` or `dois` into the folder `output`. Run again to resume."""
    if kind not in _KINDS:
        raise UsageError(f"Fetch one of {', '.join(_KINDS)}, not {kind!r}.")
    wanted = _identifiers(kind, [ids] if isinstance(ids, str) else ids, id_list)
    if institution and typed.institution_code(institution):
        _LOG.warning("KAKEN's search is documented for an institution's name, not its code.")
    number = typed.researcher(researcher or "")
    fields = {
        "kw": keyword,
        "qe" if kind == "grants" else "qh": typed.institution_code(institution or "")
        or institution,
        "qm" if number else "qg": number or researcher,
        "qc": category,
        "s1": from_year,
        "s2": to_year,
    }
    queries = _queries(fields, params, [awards] if isinstance(awards, str) else list(awards))
    if (queries and kind == "dois") or (from_graph is not None and kind not in _IN_GRAPH):
        raise UsageError(
            f"These options do not apply to {kind}. See `kaken2rdf fetch {kind} --help`."
        )
    if not (wanted or queries or from_graph):
        raise UsageError(f"Say which {kind} to fetch. See `kaken2rdf fetch {kind} --help`.")
    key = os.environ.get("KAKEN_APP_ID", "").strip()
    if queries and not key:
        raise UsageError(KEY_HELP)
    cited: list[str] = []
    if from_graph is not None:
        in_graph, cited = _from_graph(from_graph, kind, with_awards=citing and kind == "dois")
        wanted = list(dict.fromkeys(wanted + in_graph))
    try:
        with Http(delay=delay, timeout=300, secrets=[key if queries else ""]) as http:
            session = Session(
                http, Path(output), api_url and checked_url(api_url), refresh, progress
            )
            for folder, _, _ in os.walk(output):
                clear_partial_files(Path(folder))
            for query in queries:
                searches.Search(
                    session,
                    searches.GRANTS if kind == "grants" else searches.RESEARCHERS,
                    query,
                    key,
                ).run()
            registries = Registries(session, mailto)
            one = registries.fetch_doi if kind == "dois" else partial(_fetch_by_id, session, kind)
            _each(session, "Fetching", wanted, one)
            _each(session, "Finding works that cite the awards", cited, registries.fetch_citing)
    except OSError as error:
        raise Kaken2RdfError(
            f"{os.fspath(output)} cannot be written ({error}). "
            "Give a writable folder with free space."
        ) from error
    return session.report


def _identifiers(kind: str, given: Iterable[str], id_list: StrPath | None) -> list[str]:
    found = []
    for text in given:
        for piece in _KINDS[kind].split(text) or [text]:
            if not (value := _KINDS[kind].parse(piece)):
                remedy = _OTHERWISE.get(kind, "")
                raise UsageError(f"{piece!r} is not {_KINDS[kind].expected}. {remedy}".strip())
            found.append(value)
    if id_list is not None:
        found += lists.read_list(os.fspath(id_list), _KINDS[kind])
    return list(dict.fromkeys(found))


def _queries(
    fields: Mapping[str, object],
    raw: Mapping[str, str] | Sequence[tuple[str, str]],
    awards: list[str],
) -> list[dict[str, list[str]]]:
    """One search, or one for each award number. Some of KAKEN's parameters may repeat."""
    query = {name: [clean(str(value))] for name, value in fields.items() if value is not None}
    for name, value in raw.items() if isinstance(raw, Mapping) else raw:
        if name in _OURS:
            raise UsageError(
                f"The parameter {name} is set by kaken2rdf; the key goes in KAKEN_APP_ID."
            )
        query.setdefault(name, []).append(value)
    years = {name: typed.year(query[name][0]) or 0 for name in ("s1", "s2") if name in query}
    if not all(years.values()) or [*years.values()] != sorted(years.values()):
        raise UsageError(
            "Give fiscal years such as 2021, R3 or 令和3年度, the first not after the last."
        )
    query |= {name: [str(year)] for name, year in years.items()}
    by_award = [{**query, "qb": [typed.award_number(award) or token(award)]} for award in awards]
    return by_award or ([query] if query else [])


def _from_graph(source: StrPath, kind: str, *, with_awards: bool) -> tuple[list[str], list[str]]:
    with open_graph(source) as graph:

        def column(pattern: str) -> list[str]:
            return sorted(x for (x,) in graph.values(f"SELECT DISTINCT ?x {{ {pattern} }}"))

        wanted = [value for value in map(_KINDS[kind].parse, column(_IN_GRAPH[kind])) if value]
        numbers = column("?project k:awardNumber ?x") if with_awards else []
    # Shorter numbers name research areas, and would match any funder's small numbers.
    citable = [number for number in numbers if re.fullmatch("[0-9A-Z]{8}", number)]
    return wanted, [prefix + number for number in citable for prefix in ("JP", "")]


def _fetch_by_id(session: Session, kind: str, identifier: str) -> None:
    if kind == "grants":
        ask = partial(session.get, "kaken", f"/grant/{identifier}.xml", grant_page)
    else:
        ask = partial(session.get, "nrid", f"/nrid/10000{identifier}.json", researcher_page)
    session.fetch_one(kind, identifier, ".xml" if kind == "grants" else ".json", ask)


def _each(session: Session, stage: str, items: list[str], fetch_one: Callable[[str], None]) -> None:
    """One stubborn record must not block the rest, but a service that is down ends the run."""
    in_a_row = 0
    for done, item in enumerate(items):
        session.progress(stage, done, len(items))
        try:
            fetch_one(item)
            in_a_row = 0
        except RouteError:
            raise
        except ServiceError as error:
            in_a_row += 1
            if in_a_row >= min(_GIVE_UP_AFTER, len(items)):
                raise ServiceError(
                    f"{error} What was fetched is kept; the same command resumes."
                ) from None
            session.report.problems.append(f"{item}: {error}")
