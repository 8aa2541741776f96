"""Measures the link rules on the real files. `python -m tests.support.accuracy` prints the disagreements."""

import csv
import lzma
import re
import tempfile
from collections import Counter
from pathlib import Path
from xml.sax.saxutils import escape

from kaken2rdf.values import identifiers
from kaken2rdf.values.awards import award_numbers
from kaken2rdf.values.text import match_key
from tests.support.builders import element, grant, grants, period
from tests.support.running import ROOT, dump


def awards(data):
    """(found, labelled), each a set of (row, number)."""
    lines = Path(__file__).with_name("award_labels.tsv").read_text().splitlines()
    labels = [line.split() for line in lines if not line.startswith("#")]
    found = set()
    for row, line in enumerate(
        (data / "award-strings.tsv").read_text(encoding="utf-8").splitlines()[1:], 1
    ):
        name, funder, text, _ = line.split("\t")
        ids = tuple(filter(None, [identifiers.funder_id(funder)]))
        found |= {(row, number) for number in award_numbers(text, name, ids)}
    return found, {(int(row), number) for row, *numbers in labels for number in numbers}


def authors(graph):
    """(ours, KAKEN's), each a set of (output, member). KAKEN's are told by the candidates' names."""
    ours = graph.rows(
        "DISTINCT ?s ?o",
        "?l k:subject ?s ; k:object ?o ; k:rule ?r VALUES ?r { k:rule-author-name k:rule-author-initial }",
    )

    named = {
        (s, match_key(n.partition("@")[0]))
        for s, n in graph.rows("?s ?n", "?s k:estimatedAuthorName|k:listedAuthorName ?n")
    }
    members = graph.rows(
        "DISTINCT ?s ?o ?n", "?s k:reportedFor/k:member ?o . ?o schema:name|schema:alternateName ?n"
    )
    return set(ours), {
        (s, o) for s, o, name in members if (s, match_key(name.partition("@")[0])) in named
    }


def hosts_in_ror(shared, folder):
    """Each host of the FY2021 sample, by name: its grants, and its ROR id or None."""
    with lzma.open(shared / "samples/kaken-grants-2021.csv.xz", "rt", encoding="utf-8-sig") as rows:
        counts = Counter(row["研究機関"] for row in csv.DictReader(rows) if row["研究機関"])
    records = (
        grant(number, summary=element("institution", escape(name)) + period(2021, 2021))
        for number, name in enumerate(counts)
    )
    Path(folder, "hosts.xml").write_text(grants(*records), encoding="utf-8")
    inputs = [
        Path(folder, "hosts.xml"),
        shared / "data/masters",
        shared / "samples/ror-japan.json.gz",
    ]
    graph = dump(inputs, Path(folder, "hosts.nt"))
    found = dict(graph.rows("?n ?r", "[] k:awardNumber ?n ; k:leadInstitution/k:probableRor ?r"))
    found = {int(number): ror[-10:-1] for number, ror in found.items()}
    return {name: (count, found.get(n)) for n, (name, count) in enumerate(counts.items())}


def ror_shares(hosts):
    """Grants: in all, with a matched host, and at the other universities and colleges."""
    schools = [
        n for name, (n, ror) in hosts.items() if not ror and name.endswith(("大学", "専門学校"))
    ]
    return (
        sum(n for n, _ in hosts.values()),
        sum(n for n, ror in hosts.values() if ror),
        sum(schools),
    )


def resolved_cells(shared, folder):
    """(resolved, all): KAKEN's CSV cells of hosts, weighted by count, whose every host is in the master."""
    text = (shared / "samples/kaken-institution-cells.tsv").read_text(encoding="utf-8")
    cells = [line.split("\t") for line in text.splitlines()]
    records = []
    for number, (cell, _) in enumerate(cells):
        named = [re.fullmatch(r"(.*?)(?:\(([\d, -]+)\))?", host) for host in cell.split(" / ")]
        hosts = [element("institution", escape(m[1]), participate=m[2]) for m in named]
        records.append(grant(number, summary="".join(hosts) + period(2016, 2016)))
    Path(folder, "cells.xml").write_text(grants(*records), encoding="utf-8")
    graph = dump([Path(folder, "cells.xml"), shared / "data/masters"], Path(folder, "cells.nt"))
    outside = graph.find(
        "[] k:awardNumber ?x ; k:institution ?i FILTER NOT EXISTS { ?i k:niiCode [] }"
    )
    total = sum(int(count) for _, count in cells)
    return total - sum(int(cells[int(number)][1]) for number in set(outside)), total


if __name__ == "__main__":
    real = ROOT.parent / "shared" / "data"
    found, labelled = awards(real)
    print(
        f"Awards: {len(found)} found, {len(labelled)} labelled; false {found - labelled}; missed {labelled - found}"
    )
    with tempfile.TemporaryDirectory() as folder:
        people = dump(real / "kaken/researchers.json", Path(folder, "people.nt"))
        ours, theirs = authors(people)
        for side, pairs in (("only ours", ours - theirs), ("only KAKEN's", theirs - ours)):
            for output, member in sorted(pairs):
                print(side, people.get(member, "schema:name"), people.get(output, "k:authorList"))
        print(f"Authors: ours {len(ours)}, KAKEN's {len(theirs)}, both {len(ours & theirs)}")
        print(
            "ROR: of {} grants {} match, and {} more are at schools".format(
                *ror_shares(hosts_in_ror(real.parent, folder))
            )
        )
        print("Hosts: {} of {}".format(*resolved_cells(real.parent, folder)))
