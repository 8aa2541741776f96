"""Where each thing of a site lives. Every IRI is a folder, so none is both a file and a folder."""

from __future__ import annotations

import re
from collections.abc import Iterator
from unicodedata import normalize
from urllib.parse import unquote

from pyoxigraph import NamedNode

from kaken2rdf.core.errors import UsageError
from kaken2rdf.graph.things import term
from kaken2rdf.publishing.part import with_iris_changed
from kaken2rdf.publishing.walk import Described
from kaken2rdf.rdf import iris

MAIN_KINDS = ("Project", "Researcher", "Output", "Institution")
PAGE = "schema:mainEntityOfPage"
_SITE_ADDRESS = re.compile(r"https?://[A-Za-z0-9.:\[\]-]+/([\w~-][\w.~-]*/)*", re.ASCII)
_UNSAFE = re.compile(
    r"""[\x00-\x1f\x7f\ufffd<>:"/\\|?*%#]  # Windows forbids these, or servers decode them again.
    | ^$ | ^\. | [. ]$ | ^index\. | ^(con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³])\ *(\.|$)""",
    re.IGNORECASE | re.VERBOSE,
)
_LONGEST_NAME = 60


def checked_address(base: str | None) -> str:
    address = iris.checked_base(base) if base else ""
    if not _SITE_ADDRESS.fullmatch(address):
        raise UsageError(
            "A site needs the address at which it will be served, in plain letters and without a "
            "query. Give one such as --base-iri https://example.ac.jp/kaken/"
        )
    return address


def _short_name(text: str) -> str:
    """Return a safe name that no other text has, and in which a reader recognises the text."""
    words = "-".join(re.findall("[a-z0-9]+", text.lower()))[:30].strip("-")
    return f"{words}-{iris.digest(text)[:10]}".lstrip("-")


class Addresses:
    def __init__(self, base: str) -> None:
        self._base = base
        self._spellings: dict[str, str] = {}
        """The spelling of each folder, by the name that a disk which ignores case sees."""

    def adapt(self, described: Iterator[Described]) -> Iterator[Described]:
        """Make our IRIs safe as folders, and give a page to each thing with someone else's IRI."""
        for subject, given in with_iris_changed(described, self._safe):
            statements = [pair for pair in given if pair[0] != PAGE]  # That was another site's.
            kinds = (kind for kind in MAIN_KINDS if ("a", term(f"k:{kind}")) in statements)
            if (kind := next(kinds, None)) and not subject.startswith(self._base):
                page = self._safe(f"{self._base}{kind.lower()}/{_page_name(subject)}/")
                statements.append((PAGE, NamedNode(page)))
            yield subject, statements

    def _safe(self, iri: str) -> str:
        if not iri.startswith(self._base):
            return iri
        path = ""
        for step in iri.removeprefix(self._base).removesuffix("/").split("/"):
            name = unquote(step)
            is_safe = len(name) <= _LONGEST_NAME and not _UNSAFE.search(name)
            on_disk = normalize("NFC", unquote(path) + name).casefold()
            if is_safe and self._spellings.setdefault(on_disk, path + step) == path + step:
                path += f"{step}/"
            else:
                path += f"{_short_name(name)}/"
        return self._base + (path if iri.endswith("/") else path.removesuffix("/"))


def _page_name(iri: str) -> str:
    """Return the name of the folder for a thing that has someone else's IRI.

    >>> _page_name("https://doi.org/10.5555/A<1>")[:-11]
    'doi-10-5555-a-1'
    """
    for start, prefix in ((iris.PROJECT, ""), (iris.RESEARCHER, ""), (iris.ORCID, "orcid-")):
        if iri.startswith(start):
            return prefix + iri.removeprefix(start).strip("/")
    if iri.startswith(iris.DOI):
        return "doi-" + _short_name(unquote(iri.removeprefix(iris.DOI)))
    return _short_name(iri.partition("//")[2] or iri)
