"""`kaken2rdf fetch`, with a command for each kind of source."""

from __future__ import annotations

from typing import Annotated, Any

import typer
from typer import Argument, Exit, Option

import kaken2rdf
from kaken2rdf.cli.options import Delay, named_values
from kaken2rdf.cli.terminal import progress_bar, say

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Download source files into a folder that `convert` reads.",
)

Folder = Annotated[
    str, Option("--output", "-o", metavar="FOLDER", help="Where to keep the replies.")
]
ApiUrl = Annotated[
    str | None, Option(metavar="URL", help="Ask this server instead of the real services.")
]
Refresh = Annotated[bool, Option("--refresh", help="Fetch again what the folder already has.")]
Keyword = Annotated[str | None, Option(metavar="TEXT", help="Search for these words.")]
Institution = Annotated[str | None, Option(metavar="NAME", help="Search by institution.")]
Host = Annotated[
    str | None, Option(metavar="NAME", help="With --from: keep to this institution's projects.")
]
Researcher = Annotated[str | None, Option(metavar="NAME|NUMBER", help="Search by researcher.")]
RawParams = Annotated[
    list[str] | None,
    Option("--param", metavar="NAME=VALUE", help="Any parameter of KAKEN's API. May be repeated."),
]
IdList = Annotated[
    str | None,
    Option("--list", metavar="FILE", help="A text, CSV or TSV file of identifiers."),
]


def _from(text: str) -> Any:
    return Option("--from", metavar="GRAPH", help=text)


def _run(kind: str, folder: str, **options: Any) -> None:
    with progress_bar() as progress:
        result = kaken2rdf.fetch(kind, folder, progress=progress, **options)
    for missing in result.not_found[:10]:
        say(f"Not found: {missing}")
    for problem in result.problems:
        say(f"Incomplete: {problem}")
    say(
        f"{result.records:,} record(s) in {folder}. Files: {result.saved:,} fetched, "
        f"{result.reused:,} already there, {len(result.not_found):,} not found."
    )
    raise Exit(1 if result.problems else 0)


@app.command()
def grants(
    output: Folder,
    ids: Annotated[
        list[str] | None,
        Argument(
            metavar="[RECORD_ID]...", help="Such as KAKENHI-PROJECT-19KK0341. These need no key."
        ),
    ] = None,
    from_graph: Annotated[
        str | None,
        _from("Every project in this dump or store that lacks its XML. It needs no key."),
    ] = None,
    keyword: Keyword = None,
    institution: Institution = None,
    researcher: Researcher = None,
    award: Annotated[
        list[str] | None, Option(metavar="NUMBER", help="Search by award number. May be repeated.")
    ] = None,
    category: Annotated[
        str | None, Option(metavar="NAME", help="Search by grant category.")
    ] = None,
    from_year: Annotated[
        str | None, Option(metavar="YEAR", help="The earliest fiscal year of a project's start.")
    ] = None,
    to_year: Annotated[
        str | None, Option(metavar="YEAR", help="The latest fiscal year of a project's start.")
    ] = None,
    param: RawParams = None,
    id_list: IdList = None,
    api_url: ApiUrl = None,
    delay: Delay = 1.0,
    refresh: Refresh = False,
) -> None:
    """Fetch grant XML by search (with the key in KAKEN_APP_ID), by record id, or for a graph.

    Example: kaken2rdf fetch grants --institution 例示大学 --from-year 2020 -o data
    """
    sources = {"ids": ids or (), "id_list": id_list, "from_graph": from_graph}
    search = {"keyword": keyword, "institution": institution, "researcher": researcher}
    search |= {"category": category, "from_year": from_year, "to_year": to_year}
    service = {"api_url": api_url, "delay": delay, "refresh": refresh}
    params = named_values(param)
    _run("grants", output, awards=award or (), params=params, **sources, **search, **service)


@app.command()
def researchers(
    output: Folder,
    numbers: Annotated[
        list[str] | None, Argument(metavar="[NUMBER]...", help="e-Rad numbers. These need no key.")
    ] = None,
    from_graph: Annotated[str | None, _from("Every project member in this dump or store.")] = None,
    keyword: Keyword = None,
    institution: Institution = None,
    researcher: Researcher = None,
    param: RawParams = None,
    id_list: IdList = None,
    api_url: ApiUrl = None,
    delay: Delay = 1.0,
    refresh: Refresh = False,
) -> None:
    """Fetch researcher JSON by number, for a graph's members, or by search (with the key).

    Example: kaken2rdf fetch researchers --from graph.ttl -o data
    """
    sources = {"ids": numbers or (), "id_list": id_list, "from_graph": from_graph}
    search = {"keyword": keyword, "institution": institution, "researcher": researcher}
    service = {"api_url": api_url, "delay": delay, "refresh": refresh}
    _run("researchers", output, params=named_values(param), **sources, **search, **service)


@app.command()
def dois(
    output: Folder,
    given: Annotated[
        list[str] | None, Argument(metavar="[DOI]...", help="DOIs, in any spelling.")
    ] = None,
    from_graph: Annotated[
        str | None, _from("Every DOI in this dump or store, and the works that cite its awards.")
    ] = None,
    citing: Annotated[
        bool,
        Option(
            "--citing/--no-citing", help="With --from: ask Crossref for works that cite the awards."
        ),
    ] = True,
    search: Annotated[
        bool, Option("--search", help="With --from: search for the DOIs of articles without one.")
    ] = False,
    institution: Host = None,
    mailto: Annotated[
        str | None, Option(metavar="ADDRESS", help="Your e-mail address, which Crossref asks for.")
    ] = None,
    id_list: IdList = None,
    api_url: ApiUrl = None,
    delay: Delay = 1.0,
    refresh: Refresh = False,
) -> None:
    """Fetch DOI metadata from Crossref or JaLC, whichever has it, and search for missing DOIs.

    Example: kaken2rdf fetch dois --from graph.ttl --search --mailto you@example.org -o data
    """
    sources = {"ids": given or (), "id_list": id_list, "from_graph": from_graph}
    service = {"api_url": api_url, "delay": delay, "refresh": refresh}
    of_graph = {"citing": citing, "search": search, "institution": institution}
    _run("dois", output, mailto=mailto, **sources, **of_graph, **service)


@app.command()
def masters(
    output: Folder,
    mailto: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Your e-mail address, sent with each request."),
    ] = None,
    api_url: ApiUrl = None,
    delay: Delay = 1.0,
    refresh: Refresh = False,
) -> None:
    """Fetch NII's master tables and ROR's Japanese records, for names, codes and hierarchies.

    Example: kaken2rdf fetch masters -o data
    """
    _run("masters", output, mailto=mailto, api_url=api_url, delay=delay, refresh=refresh)


@app.command()
def researchmap(
    output: Folder,
    given: Annotated[
        list[str] | None,
        Argument(metavar="[PERMALINK]...", help="The end of a profile's address, or the address."),
    ] = None,
    from_graph: Annotated[str | None, _from("Every permalink in this dump or store.")] = None,
    id_list: IdList = None,
    api_url: ApiUrl = None,
    delay: Delay = 1.0,
    refresh: Refresh = False,
) -> None:
    """Fetch public researchmap profiles with their posts, grants and outputs.

    Example: kaken2rdf fetch researchmap example_yamada -o data
    """
    sources = {"ids": given or (), "id_list": id_list, "from_graph": from_graph}
    _run("researchmap", output, **sources, api_url=api_url, delay=delay, refresh=refresh)


@app.command()
def openalex(
    output: Folder,
    given: Annotated[
        list[str] | None, Argument(metavar="[DOI]...", help="DOIs, in any spelling.")
    ] = None,
    from_graph: Annotated[
        str | None, _from("Every DOI and award number in this dump or store.")
    ] = None,
    award: Annotated[
        list[str] | None, Option(metavar="NUMBER", help="The works of this award. May be repeated.")
    ] = None,
    id_list: IdList = None,
    api_url: ApiUrl = None,
    delay: Delay = 1.0,
    refresh: Refresh = False,
) -> None:
    """Fetch works from OpenAlex, with the key in OPENALEX_API_KEY.

    Example: kaken2rdf fetch openalex --from graph.ttl -o data
    """
    sources = {"ids": given or (), "id_list": id_list, "from_graph": from_graph}
    service = {"api_url": api_url, "delay": delay, "refresh": refresh}
    _run("openalex", output, awards=award or (), **sources, **service)


@app.command()
def orcid(
    output: Folder,
    given: Annotated[
        list[str] | None, Argument(metavar="[ID]...", help="ORCID iDs, bare or as addresses.")
    ] = None,
    from_graph: Annotated[
        str | None,
        _from("The members' iDs in this dump or store, and a search by their numbers and grants."),
    ] = None,
    institution: Host = None,
    id_list: IdList = None,
    api_url: ApiUrl = None,
    delay: Delay = 1.0,
    refresh: Refresh = False,
) -> None:
    """Fetch public ORCID records. Check first that ORCID's terms allow your use.

    Example: kaken2rdf fetch orcid --from graph.ttl -o data
    """
    sources = {"ids": given or (), "id_list": id_list, "from_graph": from_graph}
    service = {"api_url": api_url, "delay": delay, "refresh": refresh}
    _run("orcid", output, institution=institution, **sources, **service)
