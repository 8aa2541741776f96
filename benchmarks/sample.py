"""Reads and writes KAKEN's CSV export, for the benchmarks that run on real grants."""

from __future__ import annotations

import csv
import lzma
from pathlib import Path

Grant = dict[str, str]


def read_sample(sample: Path) -> list[Grant]:
    with lzma.open(sample, "rt", encoding="utf-8-sig") as text:
        return list(csv.DictReader(text))


def write_csv(grants: list[Grant], path: Path) -> Path:
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.DictWriter(file, list(grants[0]))
        writer.writeheader()
        writer.writerows(grants)
    return path
