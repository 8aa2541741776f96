"""How well and how quickly a draft finds its review section, on real grants of FY2021.

`python -m benchmarks.drafts SAMPLE.csv.xz`. The sample is a CSV export of KAKEN with outlines.
"""

from __future__ import annotations

import argparse
import random
import re
import shutil
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import kaken2rdf
from benchmarks.measure import PRODUCT, measure
from benchmarks.report import row, table
from benchmarks.sample import Grant, read_sample, write_csv
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.graph.store_folder import TABLES
from kaken2rdf.graph.tables.build import FOR_PAGES, TEXT_INDEX

TITLE, OUTLINE, SECTION = "研究課題名", "研究開始時の研究の概要", "審査区分"
_SEED = 2021
"""The method was tuned without the grants that this seed holds out."""
_QUESTIONS = ("suggest-sections", "similar-projects", "experts")


def section_of(grant: Grant) -> str:
    code = re.match(r"小区分(\d{5})", grant[SECTION])
    return code[1] if code else ""


def split(sample: Path, held_out: int) -> tuple[list[Grant], list[Grant]]:
    """Return the grants to ask with, and all the others in a random order."""
    grants = read_sample(sample)
    usable = [at for at, grant in enumerate(grants) if section_of(grant) and grant[OUTLINE].strip()]
    chance = random.Random(_SEED)
    chance.shuffle(usable)
    asked = set(usable[:held_out])
    others = [grant for at, grant in enumerate(grants) if at not in asked]
    chance.shuffle(others)
    return [grants[at] for at in usable[:held_out]], others


def draft_of(grant: Grant) -> str:
    return f"{grant[TITLE]}\n{grant[OUTLINE]}"


def accuracy(source: Path, asked: list[Grant]) -> tuple[float, float]:
    """Return the percentages of grants whose own section is first, and among the first five."""
    first = in_five = 0
    with kaken2rdf.open(source) as graph:
        for grant in asked:
            rows = graph.query("suggest-sections", params={"text": draft_of(grant)})
            codes = [row["code"] for row in rows]
            first += section_of(grant) in codes[:1]
            in_five += section_of(grant) in codes[:5]
    return 100 * first / len(asked), 100 * in_five / len(asked)


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def index_time(store: Path) -> float:
    """Return the time to build and cache the index, in a store that has its other tables."""
    shutil.rmtree(store / TABLES, ignore_errors=True)
    with OpenedGraph(store) as graph:
        graph.tables.prepare(FOR_PAGES)
    with OpenedGraph(store) as graph:
        return seconds(partial(graph.tables.prepare, TEXT_INDEX))


def answer_times(store: Path, asked: list[Grant]) -> list[float]:
    """Return the median time of `experts` for a topic, and then of each question for a draft."""
    times = []
    for grant in asked:
        calls = [("experts", {"topic": "細胞"})]
        calls += [(name, {"text": draft_of(grant)}) for name in _QUESTIONS]
        times.append([seconds(partial(kaken2rdf.query, n, store, params=p)) for n, p in calls])
    return [statistics.median(column) for column in zip(*times, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sample", type=Path)
    parser.add_argument("--sizes", type=int, nargs="+", default=[2000, 8000, 30_000])
    parser.add_argument("--no-accuracy", action="store_true", help="Measure only the times.")
    options = parser.parse_args()
    asked, others = split(options.sample, 2000)
    times = ["Index / convert", "experts, topic (s)", *(f"{name} / that" for name in _QUESTIONS)]
    table("Loaded grants", *times, "First (%)", "In the first five (%)")
    for size in options.sizes:
        with tempfile.TemporaryDirectory() as scratch:
            grants = write_csv(others[:size], Path(scratch, "grants.csv"))
            dump, store = Path(scratch, "graph.ttl"), Path(scratch, "store")
            converting = measure(*PRODUCT, "convert", grants, "-o", dump).seconds
            kaken2rdf.load(dump, store)
            indexing = index_time(store)
            topic, *drafts = answer_times(store, asked[:7])
            ratios = (draft / topic for draft in drafts)
            shares = ("", "") if options.no_accuracy else accuracy(store, asked)
            row(f"{len(others[:size]):,}", indexing / converting, topic, *ratios, *shares)


if __name__ == "__main__":
    main()
