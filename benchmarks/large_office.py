"""`update` on a large download of CSV, and the pages on its store.

`python -m benchmarks.large_office SAMPLE.csv.xz` repeats a real export's grants under new numbers.
"""

from __future__ import annotations

import argparse
import statistics
import sys
import tempfile
import time
from itertools import cycle, islice
from pathlib import Path

import kaken2rdf
from benchmarks.answers import request_time, serving
from benchmarks.measure import measure, size_of
from benchmarks.report import gigabytes, row, table
from benchmarks.sample import read_sample, write_csv

_TOPICS = ("細胞", "ダム", "がん 免疫", "deep learning", "COVID-19", "JP21K01234")


def write_grants(sample: Path, count: int, path: Path) -> None:
    """Write the sample again and again, each time as the grants of an earlier year."""
    grants, renumbered = read_sample(sample), []
    for index, grant in enumerate(islice(cycle(grants), count)):
        year, serial = 2025 - index // len(grants), index % len(grants)
        new = {"研究課題/領域番号": f"{year % 100}K{serial:05}", "研究期間 (年度)": str(year)}
        renumbered.append(grant | new)
    write_csv(renumbered, path)


def update_and_watch(folder: str) -> None:
    """Run `update`, and write down its longest time without a report of progress."""
    pauses, last = [], ("the start", time.monotonic())

    def note(stage: str, _done: int, _total: int | None) -> None:
        nonlocal last
        pauses.append((time.monotonic() - last[1], last[0]))
        last = stage, time.monotonic()

    kaken2rdf.update(folder, institution="信州大学", progress=note)
    note("the end", 0, None)
    Path(folder, "pause.txt").write_text("{:.0f} s, in {}".format(*max(pauses)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sample", type=Path)
    parser.add_argument("--grants", type=int, default=200_000)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep the office's folder here")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        office, temporary = options.keep or Path(scratch, "office"), Path(scratch, "temporary")
        temporary.mkdir()
        if not office.exists():
            (office / "data").mkdir(parents=True)
            write_grants(options.sample, options.grants, office / "data/grants.csv")
            script = "import sys, benchmarks.large_office as b; b.update_and_watch(sys.argv[1])"
            run = measure(sys.executable, "-c", script, office, watch=temporary)
            given = size_of(office / "data")
            table("Seconds", "Input", "Memory", "Temporary files", "Kept", "Longest pause")
            sizes = given, run.memory, run.disk, size_of(office) - given
            row(run.seconds, *map(gigabytes, sizes), (office / "pause.txt").read_text())
        with serving(office / "store") as (client, start):

            def seconds(path: str, **fields: str) -> float:
                return statistics.median(request_time(client, path, **fields) for _ in range(3))

            plain = seconds("/projects")
            print(f"\nThe pages start in {start:.0f} s, and list all projects in {plain:.2f} s.")
            table("Topic", "Search, over that list", "Its list, over that list")
            for topic in _TOPICS:
                search, listing = seconds("/search", q=topic), seconds("/projects", topic=topic)
                row(topic, search / plain, listing / plain)


if __name__ == "__main__":
    main()
