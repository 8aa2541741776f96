"""Fills in the query `review`, and saves it as people do."""

import csv
import io

import xlsxwriter

import kaken2rdf


def open_rows(graph):
    return list(kaken2rdf.query("review", graph.path))


def review(graph, **decided):
    """The answer's rows, with a word filled in for each row of the named rules."""
    text = kaken2rdf.query("review", graph.path, lang="ja").serialize("csv").decode("utf-8-sig")
    header, *rows = csv.reader(io.StringIO(text))
    rule = header.index("rule")
    return [header, *([decided.get(row[rule].replace("-", "_"), ""), *row[1:]] for row in rows)]


def as_csv(rows, encoding="utf-8-sig", delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue().encode(encoding, errors="replace")


def as_workbook(rows):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"strings_to_urls": False}) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([["確認済み"], [], *rows]):
            sheet.write_row(at, 0, row[::-1])
    return content.getvalue()
