"""The folder's remembered options, as the page's form shows and changes them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from starlette.datastructures import QueryParams

from kaken2rdf.application.inspection import Contents
from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.translation import LANGUAGES, Message
from kaken2rdf.serving.dashboard import MOST_PEERS
from kaken2rdf.updating.settings import Options, Settings, texts

ALL_INSTITUTIONS = "*"
IN_THE_FORM = ("year", "exclude", "predecessors")


@dataclass(frozen=True)
class Offered:
    """What there is to choose from. The commonest names come first."""

    institutions: list[str]
    categories: list[str]
    years: list[str]


def offered(files: Sequence[Contents], options: Options) -> Offered:
    """Return what the files have, and what is remembered even if they do not have it."""
    years = sorted({year for file in files for year in file.years}, reverse=True)
    return Offered(
        _commonest_first((file.hosts for file in files), options.institution),
        _commonest_first(
            (file.categories for file in files), options.parameters.get("exclude", ())
        ),
        list(dict.fromkeys([*map(str, years), *options.parameters.get("year", [])[:1]])),
    )


def _commonest_first(counts: Iterable[Counter[str]], chosen: Iterable[str]) -> list[str]:
    names = [name for name, _ in sum(counts, Counter[str]()).most_common()]
    return list(dict.fromkeys([*names, *chosen]))


def remember(fields: QueryParams, settings: Settings) -> None:
    """Put the form's choices among the options. Those that it has no field for stay."""
    options, own = settings.options, fields.get("institution", "")
    peers = [name for name in dict.fromkeys(texts(fields.getlist("peer"))) if name != own]
    if len(peers) > max(MOST_PEERS, len(options.institution) - 1):
        raise UsageError(Message("At most {} peers fit side by side. Choose fewer.", MOST_PEERS))
    # Peers keep the order in which the command line named them.
    peers = list(dict.fromkeys([*(name for name in options.institution if name in peers), *peers]))
    settings.change("institution", [] if own in ("", ALL_INSTITUTIONS) else [own, *peers])
    chosen = {name: texts(fields.getlist(name)) for name in IN_THE_FORM}
    if chosen["year"] == options.parameters.get("year", [])[:1]:
        del chosen["year"]  # The command line may have named several.
    settings.change_parameters(chosen)
    if fields.get("language") in LANGUAGES:
        settings.change("lang", fields["language"])
    _ = settings.options  # Raises if they could not be read back.
