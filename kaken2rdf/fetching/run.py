"""The public `fetch`."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

from kaken2rdf.core.arguments import public
from kaken2rdf.core.errors import Kaken2RdfError, ServiceError, UsageError
from kaken2rdf.core.progress import Progress, silent
from kaken2rdf.fetching import lists, masters, records, researchmap, searches
from kaken2rdf.fetching.dois import Registries
from kaken2rdf.fetching.openalex import OpenAlex
from kaken2rdf.fetching.session import KEY_HELP, FetchReport, RefusedError, Session
from kaken2rdf.fetching.wanted import wanted_by
from kaken2rdf.network.http import Http, checked_url
from kaken2rdf.network.routes import RouteError
from kaken2rdf.system.files import StrPath, clear_partial_files
from kaken2rdf.values import typed
from kaken2rdf.values.text import clean, token

_LOG = logging.getLogger(__name__)
_GIVE_UP_AFTER = 3
_RESERVED_PARAMS = ("appid", "format", "rw", "st")
_KINDS = {
    "grants": lists.GRANTS,
    "researchers": lists.RESEARCHERS,
    "dois": lists.DOIS,
    "researchmap": lists.PERMALINKS,
    "openalex": lists.DOIS,
}
_REMEDIES = {"grants": "For an award number, use --award.", "dois": "For a file, use --list."}
Fetcher = Callable[[str], None]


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
    delay: float = 1.0,
    refresh: bool = False,
    progress: Progress = silent,
) -> FetchReport:
    """Fetch into the folder `output`. Run again to resume.

    `kind` is grants, researchers, dois, masters, researchmap or openalex.
    """
    if kind not in (*_KINDS, "masters"):
        raise UsageError(f"Fetch one of {', '.join(_KINDS)} or masters, not {kind!r}.")
    if kind == "masters" and (ids or id_list or from_graph):
        raise UsageError("The masters are fetched whole. Give only the folder.")
    given = [ids] if isinstance(ids, str) else ids
    wanted = list(masters.NAMES) if kind == "masters" else _identifiers(kind, given, id_list)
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
    if not (wanted or queries or numbers or from_graph):
        raise UsageError(f"Say which {kind} to fetch. {see_help}")
    key = os.environ.get("OPENALEX_API_KEY" if kind == "openalex" else "KAKEN_APP_ID", "").strip()
    key = key if queries or kind == "openalex" else ""
    if queries and not key:
        raise UsageError(KEY_HELP)
    if from_graph is not None:
        in_graph = wanted_by(from_graph, kind)
        valid = filter(None, map(_KINDS[kind].parse, in_graph.identifiers))
        wanted = list(dict.fromkeys([*wanted, *valid]))
        if citing:
            numbers = list(dict.fromkeys(numbers + in_graph.award_numbers))
    try:
        with Http(delay=delay, timeout=300, secrets=[key], mailto=mailto) as http:
            base_url = api_url and checked_url(api_url)
            session = Session(http, Path(output), base_url, refresh, progress)
            for folder, _, _ in os.walk(output):
                clear_partial_files(Path(folder))
            for query in queries:
                api = searches.GRANTS if kind == "grants" else searches.RESEARCHERS
                searches.Search(session, api, query, key).run()
            by_id, by_number = _fetchers(kind, session, mailto, key, numbers)
            _fetch_each(session, "Fetching", wanted, by_id)
            if by_number:
                _fetch_each(session, "Fetching by award number", numbers, by_number)
    except OSError as error:
        problem = f"{os.fspath(output)} cannot be written ({error})"
        raise Kaken2RdfError(f"{problem}. Give a writable folder with free space.") from error
    return session.report


def _identifiers(kind: str, given: Iterable[str], id_list: StrPath | None) -> list[str]:
    identifiers = []
    for text in given:
        for piece in _KINDS[kind].split(text) or [text]:
            if not (value := _KINDS[kind].parse(piece)):
                remedy = _REMEDIES.get(kind, "")
                raise UsageError(f"{piece!r} is not {_KINDS[kind].expected}. {remedy}".strip())
            identifiers.append(value)
    if id_list is not None:
        identifiers += lists.read_list(os.fspath(id_list), _KINDS[kind])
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


def _fetchers(
    kind: str, session: Session, mailto: str | None, key: str, numbers: list[str]
) -> tuple[Fetcher, Fetcher | None]:
    """Return the function that fetches by an identifier, and the one for an award number."""
    registries, openalex = Registries(session, mailto), OpenAlex(session, key, numbers)
    grant_by_number = partial(records.fetch_grant_by_number, session)
    by_kind: dict[str, tuple[Fetcher, Fetcher | None]] = {
        "grants": (partial(records.fetch_grant, session), grant_by_number),
        "researchers": (partial(records.fetch_researcher, session), None),
        "dois": (registries.fetch_doi, registries.fetch_citing),
        "masters": (partial(masters.fetch_master, session), None),
        "researchmap": (partial(researchmap.fetch_profile, session), None),
        "openalex": (openalex.fetch_doi, openalex.fetch_award),
    }
    return by_kind[kind]


def _fetch_each(session: Session, stage: str, items: list[str], fetch_one: Fetcher) -> None:
    """Fetch each item. One that fails blocks no other, but a service that is down ends the run."""
    failures_in_a_row = 0
    for done, item in enumerate(items):
        session.progress(stage, done, len(items))
        try:
            fetch_one(item)
            failures_in_a_row = 0
        except (RouteError, RefusedError):
            raise
        except ServiceError as error:
            failures_in_a_row += 1
            if failures_in_a_row >= min(_GIVE_UP_AFTER, len(items)):
                message = f"{error} What was fetched is kept; the same command resumes."
                raise ServiceError(message) from None
            session.report.problems.append(f"{item}: {error}")
