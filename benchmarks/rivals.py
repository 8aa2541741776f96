"""What the product is measured against. Each runs as a process: `rivals.py NAME FILE...`."""

import sys


def floor(source: str) -> None:
    from lxml import etree

    for _, record in etree.iterparse(source, tag="grantAward"):
        record.clear()


def rdflib_way(ntriples: str, turtle: str) -> None:
    """The triples come ready-made from a fast parser, so no time goes into XML or mapping."""
    import pyoxigraph
    from rdflib import XSD, Graph, Literal, URIRef

    graph = Graph()
    for s, p, o, _ in pyoxigraph.parse(path=ntriples):
        if isinstance(o, pyoxigraph.Literal):
            is_plain = o.language or o.datatype.value == str(XSD.string)
            value = Literal(o.value, o.language, None if is_plain else o.datatype.value)
        else:
            value = URIRef(o.value)
        graph.add((URIRef(s.value), URIRef(p.value), value))
    graph.serialize(turtle, format="turtle")


def plain_pyshacl(dump: str, shapes: str) -> None:
    import pyshacl

    pyshacl.validate(dump, shacl_graph=shapes)


def plain_shifty(dump: str, shapes: str) -> None:
    from pathlib import Path

    import shifty

    shifty.validate(Path(dump), Path(shapes), infer=False, graph_mode="data")


def plain_xlsxwriter(workbook: str) -> None:
    """Prints the seconds that writing the same cells and links takes, once they are in memory."""
    import io
    import time

    import openpyxl
    import xlsxwriter

    sheets = [
        [[(cell.value, cell.hyperlink and cell.hyperlink.target) for cell in row] for row in sheet]
        for sheet in openpyxl.load_workbook(workbook)
    ]
    started = time.perf_counter()
    with xlsxwriter.Workbook(io.BytesIO(), {"in_memory": True}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for line, row in enumerate(rows):
                for at, (value, link) in enumerate(row):
                    if link:
                        sheet.write_url(line, at, link, string=value)
                    elif isinstance(value, str):
                        sheet.write_string(line, at, value)
                    elif value is not None:
                        sheet.write_number(line, at, value)
    print(time.perf_counter() - started)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
