"""Measures the product beside its rivals, and prints Markdown tables of times and ratios."""

from __future__ import annotations

import argparse
import compileall
import logging
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from functools import partial
from logging.handlers import BufferingHandler
from pathlib import Path

import kaken2rdf
from benchmarks import answers, corpus
from benchmarks.measure import PRODUCT, RIVAL, Run, measure, median, size_of
from benchmarks.report import gigabytes, row, table
from kaken2rdf.core.resources import resource
from kaken2rdf.graph.store_folder import TABLES
from kaken2rdf.linking.runner import TIMINGS

EXAMPLES = Path(__file__).parents[1] / "examples"
SITE = "https://example.ac.jp/kaken/"
REAL_RECORD = Path(__file__).parents[2] / "shared/data/kaken/grant-19KK0341.xml"
REAL_MASTERS = Path(__file__).parents[2] / "shared/data/masters"


class Benchmark:
    def __init__(self, folder: Path, records: int, repeats: int) -> None:
        self.folder, self.small, self.large, self.repeats = folder, records, records * 10, repeats

    def grants(self, records: int) -> Path:
        path = self.folder / f"corpus-{records}" / "grants.xml"
        return path if path.exists() else corpus.write_corpus(path.parent, records)

    def convert(self, source: Path, name: str, *options: object, watch: Path | None = None) -> Run:
        (self.folder / name).unlink(missing_ok=True)
        return measure(*PRODUCT, "convert", source, "-o", self.folder / name, *options, watch=watch)

    def alternate(self, **runs: Callable[[], Run]) -> dict[str, Run]:
        """Taking turns spreads a machine's changing load over all of them."""
        rounds = [{name: run() for name, run in runs.items()} for _ in range(self.repeats)]
        return {name: median([results[name] for results in rounds]) for name in runs}

    def speed(self) -> None:
        """The whole way from a file to an answer."""
        source, folder = self.grants(self.small), self.folder
        turtle, lines = folder / "speed.ttl", folder / "speed.nt"
        store, temporary = folder / "speed-store", folder / "temporary"
        temporary.mkdir(exist_ok=True)

        def into_store(*commands: tuple[object, ...]) -> Run:
            shutil.rmtree(store, ignore_errors=True)
            runs = [measure(*command) for command in commands]
            return Run(sum(run.seconds for run in runs), max(run.memory for run in runs), 0)

        def parquet(dump: Path) -> Run:
            return measure(*PRODUCT, "export", "parquet", dump, "-o", folder / "tables")

        oxigraph = Path(sys.executable).with_name("oxigraph")
        self.convert(source, lines.name)
        runs = self.alternate(
            floor=lambda: measure(*RIVAL, "floor", source),
            convert=lambda: self.convert(source, turtle.name, watch=temporary),
            validate=lambda: measure(*PRODUCT, "validate", turtle),
            validate_nt=lambda: measure(*PRODUCT, "validate", lines),
            parquet=lambda: parquet(turtle),
            parquet_nt=lambda: parquet(lines),
            oxigraph=lambda: into_store(
                (oxigraph, "load", "-l", store, "-f", turtle), (oxigraph, "optimize", "-l", store)
            ),
            load=lambda: into_store((*PRODUCT, "load", turtle, "--to", store)),
        )
        bases = {
            "convert": "floor",
            "validate": "validate_nt",
            "parquet": "parquet_nt",
            "load": "oxigraph",
        }
        size = source.stat().st_size
        _compare(f"{self.small:,} records, {size / 1e6:.0f} MB", runs, bases)
        table("On disk", "Times the input")
        sizes = {path.name: path.stat().st_size for path in (turtle, lines)}
        for name, used in {
            **sizes,
            "store": size_of(store),
            "temporary": runs["convert"].disk,
        }.items():
            row(name, used / size)

    def titles(self) -> None:
        """The worst cases for merging outputs."""
        runs = {}
        for shared in ("nothing", "title", "everything"):
            source = corpus.write_alike_outputs(
                self.folder / f"{shared}.xml", self.small // 2, shared
            )
            runs[shared] = partial(self.convert, source, "alike.ttl")
        bases = dict.fromkeys(("title", "everything"), "nothing")
        _compare("All grants' outputs share", self.alternate(**runs), bases)

    def update(self) -> None:
        """Of the whole corpus, then with one record in a hundred more, then for another year."""
        for records in (self.small // 10, self.small):
            self._update(records)

    def _update(self, records: int) -> None:
        office, temporary = self.folder / "office", self.folder / "temporary"
        temporary.mkdir(exist_ok=True)
        later = corpus.write_later_grants(self.folder / "later.xml", records, records // 100)
        command = (*PRODUCT, "update", office, "--institution", corpus.institution_name(3, "ja"))

        def first() -> Run:
            shutil.rmtree(office, ignore_errors=True)
            shutil.copytree(self.grants(records).parent, office / "data")
            return measure(*command, watch=temporary)

        def second() -> Run:
            shutil.copy(later, office / "data")
            return measure(*command, watch=temporary)

        option = partial(measure, *command, "-p", "year=2020")
        runs = self.alternate(first=first, second=second, option=option)
        _compare(f"update of {records:,}", runs, {"second": "first", "option": "first"})
        table("On disk", "Size")
        row("temporary", gigabytes(max(run.disk for run in runs.values())))
        row("graph, store and results", gigabytes(size_of(office) - size_of(office / "data")))

    def masters(self) -> None:
        """A small office's first and later `update`, with NII's real masters and without."""
        if not REAL_MASTERS.exists():
            print(f"\nThe masters were not measured, since {REAL_MASTERS} is not there.")
            return
        later = corpus.write_later_grants(self.folder / "later.xml", 100, 1)
        own = corpus.institution_name(3, "ja")

        def first(office: Path, *sources: Path) -> Run:
            shutil.rmtree(office, ignore_errors=True)
            for source in (self.grants(100).parent, *sources):
                shutil.copytree(source, office / "data", dirs_exist_ok=True)
            return measure(*PRODUCT, "update", office, "--institution", own)

        def second(office: Path) -> Run:
            shutil.copy(later, office / "data")
            return measure(*PRODUCT, "update", office)

        plain, with_masters = self.folder / "plain-office", self.folder / "masters-office"
        runs = self.alternate(
            first=partial(first, plain),
            first_with_masters=partial(first, with_masters, REAL_MASTERS),
            later=partial(second, plain),
            later_with_masters=partial(second, with_masters),
        )
        bases = {"first_with_masters": "first", "later_with_masters": "later"}
        _compare("update of 100", runs, bases)

    def changes(self) -> None:
        """One record in a hundred is new. As many are also added to a store a tenth the size."""
        table("A month's changes", "Seconds", "Over", "Ratio", "Memory")
        large = self._month(self.small, self.small // 100)
        small = self._month(self.small // 10, self.small // 100)
        for name, run in large.items():
            row(
                name,
                run.seconds,
                "load",
                run.seconds / large["load"].seconds,
                gigabytes(run.memory),
            )
        ratio = large["patch"].seconds / small["patch"].seconds
        row("patch", large["patch"].seconds, "as many records into a tenth", ratio, "")

    def _month(self, records: int, added: int) -> dict[str, Run]:
        old, new, patch, base, store = (
            self.folder / name for name in ("old.ttl", "new.ttl", "month.rdfp", "base", "patched")
        )
        source = self.grants(records).parent
        more = corpus.write_later_grants(self.folder / "later.xml", records, added)
        kaken2rdf.convert(source, old)
        kaken2rdf.convert([source, more], new)
        kaken2rdf.load(old, base, replace=True)

        def into(dump: Path, start: Path | None) -> Run:
            shutil.rmtree(store, ignore_errors=True)
            if start:
                shutil.copytree(start, store)
            return measure(*PRODUCT, "load", dump, "--to", store)

        return self.alternate(
            load=lambda: into(new, None),
            diff=lambda: measure(*PRODUCT, "diff", old, new, "-o", patch),
            patch=lambda: into(patch, base),
        )

    def rivals(self) -> None:
        source = self.grants(self.small)
        ntriples, turtle = self.convert(source, "speed.nt"), self.convert(source, "speed.ttl")
        table("Rival", "Seconds", "Ours, same format", "Times ours", "Memory")
        files, limit = (self.folder / "speed.nt", self.folder / "rdflib.ttl"), 20 * turtle.seconds
        usual = measure(*RIVAL, "rdflib_way", *files, limit=limit)
        row(
            "rdflib, stopped unfinished" if usual.seconds == limit else "rdflib",
            usual.seconds,
            turtle.seconds,
            usual.seconds / turtle.seconds,
            gigabytes(usual.memory),
        )
        mapping, output = Path(__file__).with_name("morph.rml.ttl"), self.folder / "morph.nt"
        settings = self.folder / "morph.ini"
        settings.write_text(
            f"[CONFIGURATION]\noutput_file={output}\n[grants]\nmappings={mapping}\n"
        )
        morph = measure(self._morph_python(), "-m", "morph_kgc", settings, cwd=source.parent)
        with output.open("rb") as triples:
            name = f"Morph-KGC, {sum(1 for _ in triples):,} triples"
        row(
            name,
            morph.seconds,
            ntriples.seconds,
            morph.seconds / ntriples.seconds,
            gigabytes(morph.memory),
        )

    def _morph_python(self) -> Path:
        """Morph-KGC pins libraries that we need newer, so it gets an environment of its own."""
        python = self.folder / "morph" / ("Scripts" if os.name == "nt" else "bin") / "python"
        if not python.parent.exists():
            subprocess.run([sys.executable, "-m", "venv", self.folder / "morph"], check=True)
            subprocess.run([python, "-m", "pip", "install", "-q", "morph-kgc"], check=True)
        return python

    def scale(self) -> None:
        corpora = [self.grants(n).parent for n in (self.small // 10, self.small, self.large)]
        self._sizes(*corpora, corpora[-1] / "grants.csv")

    def huge(self) -> None:
        """About the size of FY2018-25, beside a small run that shows the machine's speed."""
        self._sizes(*(self.grants(n).parent for n in (self.small, self.small * 40)))

    def _sizes(self, *sources: Path) -> None:
        (temporary := self.folder / "temporary").mkdir(exist_ok=True)
        table("convert", "Seconds", "Input", "Memory", "Temporary files", "Turtle")
        dump = self.folder / "scale.ttl"
        for source in sources:
            run = self.convert(source, dump.name, watch=temporary)
            given = size_of(source) if source.is_dir() else source.stat().st_size
            used = given, run.memory, run.disk, dump.stat().st_size
            row(source.relative_to(self.folder), run.seconds, *map(gigabytes, used))
        dump.unlink()

    def crowd(self) -> None:
        table("One project", "Seconds")
        for members in (125, 250, 500, 1000):
            source = corpus.write_crowded_project(self.folder / "crowd.xml", members, members * 10)
            row(
                f"{members:,} members, {members * 10:,} outputs",
                self.convert(source, "crowd.nt").seconds,
            )

    def growth(self) -> None:
        """Inputs that invite quadratic work."""
        cases = {
            "One DOI under {:,} projects": (corpus.write_shared_paper, 400),
            "{:,} award numbers in one funding text": (corpus.write_long_funding_text, 300),
            "{:,} entries titled はじめに": (corpus.write_prefaces, 1000),
        }
        table("Input", "Seconds", "Times the last", "Memory", "Times the last")
        for name, (write, smallest) in cases.items():
            last = None
            for size in (smallest, smallest * 10):
                source = write(self.folder / "growth.data", size)
                run = median(
                    [self.convert(source, "growth.nt", "--jobs", 1) for _ in range(self.repeats)]
                )
                time_ratio = run.seconds / last.seconds if last else ""
                memory_ratio = run.memory / last.memory if last else ""
                row(name.format(size), run.seconds, time_ratio, gigabytes(run.memory), memory_ratio)
                last = run

    def rules(self) -> None:
        log = BufferingHandler(capacity=10**6)
        TIMINGS.addHandler(log)
        TIMINGS.setLevel(logging.DEBUG)
        kaken2rdf.convert(self.grants(self.small).parent, self.folder / "rules.nt")
        TIMINGS.removeHandler(log)
        table(f"Rule, on {self.small:,} records", "Seconds")
        for line in log.buffer:
            row(*line.args)

    def start(self) -> None:
        source = REAL_RECORD if REAL_RECORD.exists() else self.grants(1)
        pairs = [
            (
                measure(sys.executable, "-c", "import duckdb, lxml.etree"),
                self.convert(source, "one.ttl"),
            )
            for _ in range(self.repeats * 3)
        ]
        imports, ours = (median(list(runs)).seconds for runs in zip(*pairs, strict=True))
        table("One record", "Seconds", "Importing duckdb and lxml", "Ratio")
        row(source.name, ours, imports, ours / imports)

    def validate(self) -> None:
        shapes = self.folder / "shapes.ttl"
        shapes.write_bytes(b"".join(path.read_bytes() for path in resource("shapes").glob("*.ttl")))
        table("Validator", "Triples", "Seconds", "Memory")
        for records in (self.small // 10, self.small // 2, self.small):
            dump = self.folder / "validated.ttl"
            triples = kaken2rdf.convert(self.grants(records).parent, dump).triples
            ours = (*PRODUCT, "validate", dump, "--memory-limit", "500MB")
            commands = {"validate": ours, "--exhaustive": (*ours, "--exhaustive")}
            if records == self.small // 10:
                commands |= {
                    name: (*RIVAL, name, dump, shapes) for name in ("plain_pyshacl", "plain_shifty")
                }
            for name, command in commands.items():
                run = measure(*command)
                row(name, f"{triples:,}", run.seconds, gigabytes(run.memory))

    def store(self, records: int) -> Path:
        store, dump = self.folder / f"store-{records}", self.folder / "stored.ttl"
        if not store.exists():
            triples = kaken2rdf.convert(self.grants(records).parent, dump).triples
            run = measure(*PRODUCT, "load", dump, "--to", store)
            dump.unlink()
            print(
                f"\nLoading {triples:,} triples: {run.seconds:.0f} s, {gigabytes(run.memory)} of memory, {gigabytes(size_of(store))} on disk"
            )
        return store

    def queries(self) -> None:
        answers.whole_queries(self.store(self.large), self.large)

    def forms(self) -> None:
        answers.narrowed_queries(self.store(self.large), self.large)

    def workbook(self) -> None:
        answers.largest_workbook(self.store(self.large), self.folder / "largest.xlsx")

    def opened(self) -> None:
        self.convert(self.grants(self.small // 10), "opened.ttl")
        answers.repeated_questions(self.folder / "opened.ttl", self.repeats)

    def commands(self) -> None:
        """Answers as whole processes."""
        records, answer = self.small // 2, self.folder / "answer.csv"
        store, dump = self.store(records), self.folder / "book.ttl"
        query = (*PRODUCT, "query", "project-outputs", "-o", answer)
        book = (*PRODUCT, "export", "xlsx", dump, "-o", self.folder / "b.xlsx")

        def without_tables() -> Run:
            shutil.rmtree(store / TABLES, ignore_errors=True)
            return measure(*query, store)

        runs = self.alternate(
            convert=lambda: self.convert(self.grants(records).parent, dump.name),
            workbook=lambda: measure(*book, "--institution", corpus.institution_name(100, "ja")),
            store_building_tables=without_tables,
            store_with_tables=lambda: measure(*query, store),
            store_by_sparql=lambda: measure(*query, store, "--engine", "sparql"),
            dump=lambda: measure(*query, dump),
            dump_by_sparql=lambda: measure(*query, dump, "--engine", "sparql"),
        )
        bases = {
            "workbook": "convert",
            "store_building_tables": "store_by_sparql",
            "store_with_tables": "store_by_sparql",
            "dump": "dump_by_sparql",
        }
        _compare(f"{records:,} records", runs, bases)

    def part(self) -> None:
        """The part of an institution that hosts about one project in a hundred."""
        store, source = self.store(self.small // 2), self.grants(self.small // 2).parent
        hosted: Counter[str] = Counter()
        for year in kaken2rdf.query("funding-by-institution", store, lang="ja"):
            hosted[year["institution"]] += year["projects"]
        host = min(hosted, key=lambda name: abs(hosted[name] - hosted.total() / 100))
        export = (*PRODUCT, "export", "rdf", store, "--institution", host, "-o")
        runs = self.alternate(
            convert=lambda: self.convert(source, "whole.ttl"),
            part=lambda: measure(*export, self.folder / "part.nt"),
            public=lambda: measure(*export, self.folder / "public.nt", "--profile", "public"),
        )
        title = f"{hosted[host]:,} of {hosted.total():,} projects"
        _compare(title, runs, dict.fromkeys(("part", "public"), "convert"))
        whole, public = ((self.folder / f"{n}.nt").read_bytes() for n in ("part", "public"))
        share = len(public.splitlines()) / len(whole.splitlines())
        print(f"\nThe public profile has {share:.0%} of the part's triples.")

    def site(self) -> None:
        """A site of all grants, at two sizes."""
        table("Grants on the site", "Seconds", "Memory", "Files", "Size")
        for records in (self.small // 10, self.small):
            dump, store = self.folder / "site.nt", self.folder / f"site-store-{records}"
            if not store.exists():
                self.convert(self.grants(records), dump.name)
                measure(*PRODUCT, "load", dump, "--to", store)
            site = self.folder / "site"
            run = measure(*PRODUCT, "export", "site", store, "--base-iri", SITE, "-o", site)
            files = sum(len(names) for _, _, names in os.walk(site))
            row(f"{records:,}", run.seconds, gigabytes(run.memory), files, gigabytes(size_of(site)))
            shutil.rmtree(site)

    def pages(self) -> None:
        store, examples = self.store(self.large), self.folder / "store-examples"
        self.convert(EXAMPLES, "examples.nt")
        shutil.rmtree(examples, ignore_errors=True)
        measure(*PRODUCT, "load", self.folder / "examples.nt", "--to", examples)
        answers.starts(store, examples, self.repeats)
        answers.pages(store, self.large)


def _compare(title: str, runs: dict[str, Run], bases: dict[str, str]) -> None:
    table(title, "Seconds", "Over", "Ratio", "Memory")
    for name, run in runs.items():
        ratio = run.seconds / runs[bases[name]].seconds if name in bases else ""
        row(name, run.seconds, bases.get(name, ""), ratio, gigabytes(run.memory))


def main() -> None:
    parts = (
        "speed",
        "titles",
        "update",
        "masters",
        "changes",
        "rivals",
        "start",
        "crowd",
        "growth",
        "rules",
        "scale",
        "validate",
        "commands",
        "opened",
        "queries",
        "forms",
        "workbook",
        "pages",
        "part",
        "site",
    )
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=(*parts, "huge"), default=parts)
    parser.add_argument(
        "--records", type=int, default=5000, help="the small corpus; the large is ten times it"
    )
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument(
        "--keep", type=Path, metavar="FOLDER", help="keep corpora and stores here, and reuse them"
    )
    options = parser.parse_args()
    folder = (options.keep or Path(tempfile.mkdtemp(prefix="kaken2rdf-benchmark-"))).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    compileall.compile_dir(Path(kaken2rdf.__file__).parent, quiet=1)  # As pip does on installing.
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    try:
        for part in options.only:
            getattr(Benchmark(folder, options.records, options.repeats), part)()
    finally:
        if not options.keep:
            shutil.rmtree(folder)


if __name__ == "__main__":
    main()
