"""Every IRI pattern of the graph. They are public: changing one breaks users' links."""

from __future__ import annotations

import re
from functools import lru_cache
from hashlib import md5
from urllib.parse import quote

from kaken2rdf.core.errors import UsageError
from kaken2rdf.values.identifiers import without_dot_segments

DEFAULT_BASE = "https://w3id.org/kaken2rdf/id/"
PROJECT = "https://kaken.nii.ac.jp/grant/"
SEARCH = "https://kaken.nii.ac.jp/search/?qb="
RESEARCHER = "https://nrid.nii.ac.jp/nrid/10000"
ORCID = "https://orcid.org/"
DOI = "https://doi.org/"
ROR = "https://ror.org/"
ISNI = "https://isni.org/isni/"
_ELSEWHERE = {
    "pubmed": ("[1-9][0-9]{0,8}", "https://pubmed.ncbi.nlm.nih.gov/{}/"),
    "pmc": ("(?:PMC)?([1-9][0-9]{0,8})", "https://pmc.ncbi.nlm.nih.gov/articles/PMC{}/"),
    "naid": ("[0-9]{11,12}", "https://ci.nii.ac.jp/naid/{}/"),
    "crid": ("[0-9]{19}", "https://cir.nii.ac.jp/crid/{}"),
    "openalex": ("W[0-9]+", "https://openalex.org/{}"),
    "wikidata": ("Q[1-9][0-9]*", "http://www.wikidata.org/entity/{}"),
    "isni": ("[0-9]{15}[0-9X]", ISNI + "{}"),
    "fundref": ("[0-9]{9,12}", DOI + "10.13039/{}"),
}

STAND_IN_MARK = "|"
"""No real IRI holds it, and no stand-in reaches the graph."""
_CSV_PROJECT = re.compile(r"\S+project/number-([\w%-]+)/", re.ASCII)
_OWN_PATH = re.compile(r"(?<=[/#:])(output|project|researcher|institution)/.*")
_SAFE = re.compile(r"[A-Za-z0-9_-]+")


def segment(text: str) -> str:
    """Escape source text so that it is exactly one step of a path."""
    return text if _SAFE.fullmatch(text) else without_dot_segments(quote(text, safe=""))


def digest(*parts: str) -> str:
    """Return a stable name for a thing that has no id of its own."""
    return md5("\t".join(parts).encode(), usedforsecurity=False).hexdigest()[:16]


def child(parent: str, *steps: str) -> str:
    return f"{parent[:-1]}/{_path(steps)}>"


def minted(base: str, *steps: str) -> str:
    return f"<{base}{_path(steps)}>"


def _path(steps: tuple[str, ...]) -> str:
    return "/".join(steps if _SAFE.fullmatch("".join(steps)) else map(segment, steps))


def project(record_id: str) -> str:
    return f"<{PROJECT}{segment(record_id)}/>"


def kaken_page(iri: str) -> str:
    """Return the address at which KAKEN shows a project, or "" if the IRI is no project's.

    A CSV row has no record id, so its project leads to the search for its number.

    >>> kaken_page("https://example.org/project/number-99K00001/")
    'https://kaken.nii.ac.jp/search/?qb=99K00001'
    """
    if iri.startswith(PROJECT):
        return iri
    of_a_row = _CSV_PROJECT.fullmatch(iri)
    return SEARCH + of_a_row[1] if of_a_row else ""


def researcher(erad_number: str) -> str:
    return f"<{RESEARCHER}{erad_number}/>"


def orcid(orcid_id: str) -> str:
    return f"<{ORCID}{orcid_id}>"


@lru_cache(maxsize=1024)
def doi(value: str) -> str:
    return f"<{DOI}{without_dot_segments(quote(value, safe='/:;(),+=@!$&*'))}>"


def stand_in(iri: str, key: str) -> str:
    """Return the IRI that one record uses for a thing until linking has checked its identifier."""
    return f"{iri[:-1]}{STAND_IN_MARK}{segment(key)}>"


def stood_for(iri: str) -> str:
    return iri.partition(STAND_IN_MARK)[0] + ">" if STAND_IN_MARK in iri else iri


def ror(ror_id: str) -> str:
    return f"<{ROR}{ror_id}>"


def researchmap(permalink: str) -> str:
    return f"<https://researchmap.jp/{segment(permalink)}>"


def jglobal(jglobal_id: str) -> str:
    return f"<https://jglobal.jst.go.jp/detail?JGLOBAL_ID={jglobal_id}>"


def at_base(iri: str, base: str) -> str:
    """Move an IRI that we minted under another base, as a sheet from before a move has it.

    >>> at_base(f"<{DEFAULT_BASE}output/1>", "https://example.org/")
    '<https://example.org/output/1>'
    """
    if iri.startswith((base, DOI, ORCID, ROR, PROJECT, RESEARCHER), 1):
        return iri
    own = _OWN_PATH.search(iri)
    return f"<{base}{own[0]}" if own else iri


def elsewhere(scheme: str, identifier: str) -> str | None:
    """Return another service's address for its identifier, or None if that is malformed.

    >>> elsewhere("pmc", "PMC123"), elsewhere("pubmed", "in press"), elsewhere("grid", "grid.1")
    ('<https://pmc.ncbi.nlm.nih.gov/articles/PMC123/>', None, None)
    """
    pattern, address = _ELSEWHERE.get(scheme, ("(?!)", ""))
    found = re.fullmatch(pattern, identifier)
    return found and f"<{address.format(found[found.lastindex or 0])}>"


def checked_iri(iri: str, option: str, example: str = "https://example.org/kaken/") -> str:
    """Return an IRI that a user gave, once a strict parser has accepted it."""
    from pyoxigraph import NamedNode

    try:
        return NamedNode(iri).value
    except ValueError as error:
        raise UsageError(
            f"{option} {iri!r} is not an absolute IRI ({error}). Give one such as {example}."
        ) from error


def checked_base(base: str) -> str:
    base = checked_iri(base, "--base-iri")
    base = base if base.endswith(("/", "#", ":")) else base + "/"
    if base == DOI or RESEARCHER.startswith(base) or base.startswith((DOI, ORCID, PROJECT)):
        raise UsageError(f"--base-iri {base} belongs to a source. Give an address of your own.")
    return base


def checked_license(license: str | None) -> str | None:
    example = "https://creativecommons.org/licenses/by/4.0/"
    return None if license is None else checked_iri(license, "--license", example)
