"""The public `update`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path

from kaken2rdf.core.arguments import public
from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.pacing import USUAL_DELAY
from kaken2rdf.core.progress import Progress, silent
from kaken2rdf.core.translation import LANGUAGES, Message
from kaken2rdf.rdf.iris import checked_base, checked_license
from kaken2rdf.system.files import StrPath
from kaken2rdf.updating.folder import Folder
from kaken2rdf.updating.new_folder import check_new_name
from kaken2rdf.updating.renewal import Renewal, UpdateReport
from kaken2rdf.updating.settings import Options, Settings, texts


@public
def update(
    folder: StrPath,
    *,
    institution: str | Iterable[str] | None = None,
    staff: StrPath | None = None,
    lang: str | None = None,
    params: Mapping[str, object] | None = None,
    fetch: bool = False,
    mailto: str | None = None,
    api_url: str | None = None,
    delay: float = USUAL_DELAY,
    progress: Progress = silent,
    questions: StrPath | None = None,
    orcid: bool | None = None,
    base_iri: str | None = None,
    site: bool | None = None,
    withhold: StrPath | None = None,
    license: str | None = None,
) -> UpdateReport:
    """Convert `folder`/data, bring its store up to date, and write an office's files.

    `questions` is a folder of your own questions, for the workbook. It, `institution`, `staff`,
    `lang` and `params` are remembered, and an empty one is forgotten. So is `orcid`, which lets
    `fetch` ask ORCID.

    `base_iri` is the address of the graph's own IRIs. `site` keeps a web site for that address in
    `folder`/site, without the people in the file `withhold`, and under the `license`.
    These four are remembered too.
    """
    office = Folder(Path(folder))
    if not office.path.exists():
        check_new_name(office.path, has_options=bool(institution or staff or params))
    with office.locked():
        settings = Settings(office.path)
        if institution is not None:
            named = [institution] if isinstance(institution, str) else list(institution)
            settings.change("institution", texts(named))
        settings.change("staff", staff and _remembered(Path(staff), office))
        settings.change("questions", questions and _remembered(Path(questions), office))
        settings.change("lang", lang and lang.lower())
        settings.change("orcid", None if orcid is None else bool(orcid))
        settings.change("base_iri", base_iri and checked_base(base_iri))
        settings.change("site", None if site is None else bool(site))
        settings.change("withhold", withhold and _remembered(Path(withhold), office))
        settings.change("license", license)
        if params is not None:
            settings.change_parameters(params)
        options = _checked(settings.options, office)
        download = None
        if fetch:
            from kaken2rdf.fetching.download import Download

            download = Download(office.fetched, mailto, api_url, delay, False, progress)
        return Renewal(office, options, progress).run(settings, download)


def _remembered(given: Path, folder: Folder) -> str:
    """Return a path inside the folder as a relative one, so that the folder can be moved."""
    path, home = given.resolve(), folder.path.resolve()
    return (path.relative_to(home) if path.is_relative_to(home) else path).as_posix()


def _checked(options: Options, folder: Folder) -> Options:
    if options.lang not in LANGUAGES:
        raise UsageError(f"The language is en or ja, not {options.lang!r}.")
    staff = (folder.path / options.staff).resolve()
    if options.staff and not staff.is_file():
        raise UsageError(
            Message(
                "The staff list {} is not there. Give its place with --staff FILE, or go on "
                'without it with --staff "".',
                str(staff),
            )
        )
    if options.staff and staff.is_relative_to(folder.data.resolve()):
        message = Message("A staff list must not enter the graph. Move {} out of data.", staff.name)
        raise UsageError(message)
    if (questions := options.path_of("questions")) and not questions.is_dir():
        raise UsageError(
            f'The folder {questions} is not there. Give --questions DIR, or --questions "".'
        )
    checked_license(options.license or None)
    if options.site or options.withhold:
        from kaken2rdf.updating.publishing import check_site_options

        check_site_options(options, folder)
    return options
