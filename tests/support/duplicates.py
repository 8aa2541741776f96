"""Measures the merging of outputs against labelled duplicates."""

import csv
import gzip
from collections import Counter
from typing import NamedTuple

from tests.support.builders import grant, grants, product


class Score(NamedTuple):
    surplus: int
    """How many nodes more than works remain."""
    wrong: list[set[str]]
    """The nodes that hold several works, as their product numbers."""

    @classmethod
    def of(cls, graph, labelled):
        nodes = {}
        for node, number in graph.rows("?s ?id", "?s a k:Output ; k:productId ?id"):
            nodes.setdefault(node, set()).add(number.removeprefix("PRODUCT-"))
        work_of = {number: at for at, work in enumerate(labelled) for number in work}
        spread = Counter(
            at for ids in nodes.values() for at in {work_of.get(n) for n in ids} - {None}
        )
        merged = set(graph.find("?x k:mergedEntry []"))
        wrong = [
            ids
            for node, ids in nodes.items()
            if node in merged and len({work_of.get(n, n) for n in ids if n.isdigit()}) > 1
        ]
        return cls(sum(spread.values()) - len(spread), wrong)


def kaken_labels(samples):
    return [
        line.split() for line in (samples / "duplicates/kaken.same.txt").read_text().splitlines()
    ]


def labelled_records(samples, name):
    """The records of a literature search, and the ids of each work that has several."""
    folder = samples / "duplicates"
    with gzip.open(folder / f"{name}.records.csv.gz", "rt", encoding="utf-8") as file:
        records = list(csv.DictReader(file))
    lines = (folder / f"{name}.same.csv").read_text().splitlines()[1:]
    return records, [line.strip('"').replace("id_", "").split(";") for line in lines]


def as_product(row):
    tags = {"journal": "journalTitle", "number": "issue"}
    columns = ("title", "author", "journal", "volume", "number", "pages", "year")
    return {tags.get(column, column): row[column] for column in columns}


def search(samples, name):
    """A literature search as grant XML, each record the one product of a project; and its labels."""
    records, labelled = labelled_records(samples, name)
    projects = (
        grant(number, products=[product(number, **as_product(row))])
        for row in records
        for number in [row["ID"].removeprefix("id_")]
    )
    return grants(*projects), labelled
