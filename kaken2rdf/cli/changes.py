"""`update` and `diff`: the commands that follow a graph from month to month."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import kaken2rdf
from kaken2rdf.cli.options import (
    Conditions,
    Delay,
    Lang,
    Output,
    Questions,
    Staff,
    TempDir,
    format_option,
    grouped_values,
)
from kaken2rdf.cli.terminal import USUAL_LANGUAGE, progress_bar, say
from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.translation import Message
from kaken2rdf.values.text import token


def update(
    folder: Annotated[
        str, Argument(metavar="FOLDER", help="Your downloads and decisions are in FOLDER/data.")
    ],
    institution: Annotated[
        list[str] | None, Option(metavar="NAME", help="Your institution. Repeat it to add peers.")
    ] = None,
    staff: Staff = None,
    param: Conditions = None,
    lang: Lang = None,
    fetch: Annotated[
        bool,
        Option(
            "--fetch", help="Download the masters and what your projects lack, and search for DOIs."
        ),
    ] = False,
    mailto: Annotated[
        str | None, Option(metavar="ADDRESS", help="With --fetch: your address, for Crossref.")
    ] = None,
    api_url: Annotated[
        str | None, Option(metavar="URL", help="With --fetch: a mirror to ask instead.")
    ] = None,
    delay: Delay = 1.0,
    orcid: Annotated[
        bool | None,
        Option(
            "--orcid/--no-orcid", help="Let --fetch ask ORCID too, if its terms allow your use."
        ),
    ] = None,
    questions: Questions = None,
    base_iri: Annotated[
        str | None, Option(metavar="IRI", help="The address of the graph's own IRIs.")
    ] = None,
    site: Annotated[
        bool | None,
        Option("--site/--no-site", help="Keep a public web site for that address in FOLDER/site."),
    ] = None,
    withhold: Annotated[
        str | None, Option(metavar="FILE", help="Researcher numbers to leave out of the site.")
    ] = None,
    license: Annotated[
        str | None, Option(metavar="IRI", help="The licence that the site states.")
    ] = None,
) -> None:
    """Bring a folder's graph, store, workbook, report and list of changes up to date.

    It remembers every option but --fetch, --mailto, --api-url and --delay.

    Example: kaken2rdf update kaken --institution 例示大学 --lang ja
    """
    from kaken2rdf.updating.new_folder import usual_language

    USUAL_LANGUAGE.set(usual_language(Path(folder)))
    with progress_bar() as progress:
        result = kaken2rdf.update(
            folder,
            institution=institution or None,
            staff=staff,
            lang=lang,
            params=grouped_values(param) or None,
            fetch=fetch,
            mailto=mailto,
            api_url=api_url,
            delay=delay,
            questions=questions,
            orcid=orcid,
            base_iri=base_iri,
            site=site,
            withhold=withhold,
            license=license,
            progress=progress,
        )
    if not result.is_changed:
        lines = [Message("Nothing has changed.")]
    else:
        from kaken2rdf.office.changes import changes_in_words

        lines = [Message("The graph has {:,} project(s).", result.projects)]
        if result.changes is not None:
            lines.append(
                Message("Since the last run: {}", changes_in_words(result.changes, result.lang))
            )
    store = f"{folder.rstrip('/')}/store"
    if result.to_review:
        lines.append(
            Message(
                "{0:,} doubt(s) about outputs or authors need review. "
                'Run `kaken2rdf serve "{1}"`, and open '
                "http://127.0.0.1:8000/review",
                result.to_review,
                store,
            )
        )
    names = ", ".join(sorted(path.name for path in result.results.iterdir()))
    for text in (*(line.translated(result.lang) for line in lines), *result.notes):
        say(text)
    say(Message("The files are in {0}: {1}", str(result.results), names).translated(result.lang))
    for text in result.identifiers:
        say(text)
    raise Exit(result.exit_code)


def diff(
    old: Annotated[str, Argument(metavar="OLD", help="The earlier dump.")],
    new: Annotated[str, Argument(metavar="NEW", help="The later dump.")],
    output: Output = None,
    format: Annotated[
        str | None,
        format_option("rdfp, ru, csv or xlsx. Default: by the output's ending, else rdfp."),
    ] = None,
    institution: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="For csv and xlsx: keep to the projects that it has hosted."),
    ] = None,
    lang: Lang = None,
    temp_dir: TempDir = None,
) -> None:
    """Compare two dumps, and write a patch for a store or a list of changes for people.

    Example: kaken2rdf diff may.ttl june.ttl -o changes.xlsx
    """
    if format == "xlsx" and output in (None, "-") and sys.stdout.isatty():
        raise UsageError("A workbook needs a file. Give -o FILE.xlsx.")
    with progress_bar() as progress:
        result = kaken2rdf.diff(
            old,
            new,
            output,
            format=format,
            institution=institution or (),
            lang=lang,
            temp_dir=temp_dir,
            progress=progress,
        )
    if result.added is None:
        from kaken2rdf.office.changes import changes_in_words

        say(changes_in_words(result.changes, token(lang).lower()))
    else:
        say(f"{result.removed:,} triples removed, {result.added:,} added.")
