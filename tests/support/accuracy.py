"""Measures the link rules on the real files. `python -m tests.support.accuracy` prints the disagreements."""

import re
import tempfile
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


def ror_share(graph):
    listed = "?x k:niiCode [] ; k:source k:source-nii-master"
    return len(graph.find(f"{listed} ; k:probableRor []")), len(graph.find(listed))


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
        both = [real / "masters", real.parent / "samples/ror-japan.json.gz"]
        print("ROR: {} of {}".format(*ror_share(dump(both, Path(folder, "ror.nt")))))
        print("Hosts: {} of {}".format(*resolved_cells(real.parent, folder)))
