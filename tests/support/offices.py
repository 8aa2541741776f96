"""Puts files into an office's folder, and looks at what `update` made of them."""

import gzip

from tests.support.graphs import Dump


def drop(folder, name, text):
    (folder / "data").mkdir(parents=True, exist_ok=True)
    (folder / "data" / name).write_text(text, encoding="utf-8")


def graph_of(folder):
    plain = folder.with_name("plain.nt")
    plain.write_bytes(gzip.decompress((folder / "graph.nt.gz").read_bytes()))
    return Dump(plain)


def visible(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.parent.name != "data")
    return {path: path.read_bytes() for path in files if ".kaken2rdf" not in str(path)}
