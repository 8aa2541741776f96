"""How many articles have a DOI and leaders an ORCID iD, and the next step that would raise that."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Self

from kaken2rdf.core.translation import Message
from kaken2rdf.reading.inputs import SEARCHED
from kaken2rdf.updating.folder import Folder
from kaken2rdf.updating.settings import Options, institution_params

if TYPE_CHECKING:
    from kaken2rdf.querying.engines import Engines


@dataclass(frozen=True)
class Shares:
    articles: int
    with_doi: int
    found_dois: int
    unreviewed_dois: int
    leaders: int
    with_orcid: int
    probable_orcids: int

    @classmethod
    def of(cls, engines: Engines, options: Options) -> Self:
        """Count them for the office's own institution."""
        answer = engines.query(
            "identifier-coverage", institution_params(options.institution[:1]), None
        )
        rows = {row["identifier"]: row for row in answer}

        def count(identifier: str, column: str) -> int:
            return int(rows.get(identifier, {}).get(column) or 0)

        return cls(
            articles=count("DOI of journal articles", "total"),
            with_doi=count("DOI of journal articles", "having"),
            found_dois=count("DOI of journal articles", "found"),
            unreviewed_dois=count("DOI of journal articles", "unreviewed"),
            leaders=count("ORCID (stated) of leaders", "total"),
            with_orcid=count("ORCID (stated) of leaders", "having"),
            probable_orcids=count("ORCID (probable) of leaders", "having"),
        )

    @classmethod
    def recorded(cls, counts: Mapping[str, object]) -> Self | None:
        """Return those of a run's record, or None if it has none."""
        values = [counts.get(field.name) for field in fields(cls)]
        numbers = [value for value in values if isinstance(value, int)]
        return cls(*numbers) if numbers == values else None

    def lines(self, folder: Folder, options: Options) -> list[Message]:
        lines = [Message("No journal article is loaded.")]
        if self.articles:
            lines[0] = Message(
                "Journal articles with a DOI: {0:,} of {1:,} ({2}), of which {3:,} were found "
                "outside KAKEN.",
                self.with_doi,
                self.articles,
                _percent(self.with_doi, self.articles),
                self.found_dois,
            )
        if self.unreviewed_dois:
            lines.append(
                Message(
                    "{0:,} of the found DOIs were matched by a rule. To check them, run "
                    '`kaken2rdf serve "{1}"`, and open http://127.0.0.1:8000/review?rule=found-doi',
                    self.unreviewed_dois,
                    str(folder.store),
                )
            )
        if self.leaders:
            lines.append(
                Message(
                    "Leaders with a known ORCID iD: {0:,} of {1:,} ({2}), and {3:,} more with a "
                    "probable one.",
                    self.with_orcid,
                    self.leaders,
                    _percent(self.with_orcid, self.leaders),
                    self.probable_orcids,
                )
            )
        step = self._next_step(folder, options)
        return [*lines, step] if step else lines

    def _next_step(self, folder: Folder, options: Options) -> Message | None:
        """Return the first step not yet taken. Those that need no work by hand come first."""
        lacks_dois, lacks_ids = self.with_doi < self.articles, self.with_orcid < self.leaders
        path, has_searched = str(folder.path), (folder.fetched / SEARCHED).is_dir()
        if not folder.fetched.is_dir() or (lacks_dois and not has_searched):
            return Message('To find more, run `kaken2rdf update "{}" --fetch`.', path)
        if lacks_ids and not (options.orcid and has_searched):
            return Message(
                "To find more iDs, check that ORCID's terms allow your use, and run "
                '`kaken2rdf update "{}" --fetch --orcid`.',
                path,
            )
        if self.probable_orcids:
            return Message(
                'To confirm the probable iDs, run `kaken2rdf serve "{}"`, open '
                "http://127.0.0.1:8000/review, and choose a rule that names ORCID.",
                str(folder.store),
            )
        if lacks_ids and lacks_dois:
            return Message(
                "The rest can be added by hand. Put a table with the columns 研究者番号 and ORCID "
                'into {1}, or the filled-in sheet of `kaken2rdf query missing-dois "{0}" -o '
                "dois.xlsx`.",
                str(folder.store),
                str(folder.data),
            )
        if lacks_ids:
            return Message(
                "To add more iDs, put a table with the columns 研究者番号 and ORCID into {}.",
                str(folder.data),
            )
        if lacks_dois:
            return Message(
                'To add DOIs by hand, run `kaken2rdf query missing-dois "{0}" -o dois.xlsx`, fill '
                "in foundDoi, and put the file into {1}.",
                str(folder.store),
                str(folder.data),
            )
        return None


def _percent(part: int, whole: int) -> str:
    """Round half up, as `identifier-coverage` does."""
    return f"{(200 * part + whole) // (2 * whole)}%"
