"""A server's three addresses, worked out from the one that the user gives."""

from __future__ import annotations

from dataclasses import dataclass

import httpx

from kaken2rdf.network.http import checked_url

# The ending of the address given: (graph store, query, update) as each kind of server names them.
_LAYOUTS = {
    "/store": ("/store", "/query", "/update"),
    "/data": ("/data", "/query", "/update"),
    "/update": (None, "/query", "/update"),
    "/sparql-graph-crud-auth": ("/sparql-graph-crud-auth", "/sparql-auth", "/sparql-auth"),
    "/sparql-graph-crud": ("/sparql-graph-crud", "/sparql", "/sparql"),
    "/sparql-auth": (None, "/sparql-auth", "/sparql-auth"),
    "/sparql": (None, "/sparql", "/sparql"),
    "/rdf-graphs/service": ("/rdf-graphs/service", "", "/statements"),
    "/statements": (None, "", "/statements"),
}


@dataclass
class Addresses:
    store: str | None
    query: str
    update: str

    @classmethod
    def around(cls, url: str, query: str | None, update: str | None) -> Addresses:
        path, mark, rest = checked_url(url).partition("?")
        path = path.rstrip("/")
        ending = next((ending for ending in _LAYOUTS if path.endswith(ending)), "")
        is_root = httpx.URL(path).path == "/"
        layout = _LAYOUTS["/store"] if is_root else _LAYOUTS.get(ending, ("", "", ""))
        root = path.removesuffix(ending)
        urls = [None if name is None else f"{root}{name}{mark}{rest}" for name in layout]
        return cls(urls[0], checked_url(query or str(urls[1])), checked_url(update or str(urls[2])))
