"""GraphML, in the part that Gephi, Cytoscape and networkx all read.

Going by their parsers: no namespace prefix, keys with ids of their own, nodes before edges, and
only plain types. Gephi shows `label` and Cytoscape `name`.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import IO, Any, NamedTuple

_TYPES = {str: "string", int: "int", float: "double"}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class Elements(NamedTuple):
    attributes: Mapping[str, type]
    rows: Iterable[Sequence[Any]]
    """Each row has a node's number, or those of an edge's two ends, and then the attributes."""


def write_graphml(
    stream: IO[bytes], name: str, notes: Iterable[str], nodes: Elements, edges: Elements
) -> None:
    stream.writelines(f"{line}\n".encode() for line in _lines(name, notes, nodes, edges))


def _lines(name: str, notes: Iterable[str], nodes: Elements, edges: Elements) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    yield f"<desc>{_text(' '.join(notes))}</desc>"
    node_keys = {key: key for key in ("label", *nodes.attributes)}
    edge_keys = {key: key if key == "weight" else f"edge_{key}" for key in edges.attributes}
    for tag, keys, elements in (("node", node_keys, nodes), ("edge", edge_keys, edges)):
        for key, key_id in keys.items():
            kind = _TYPES[elements.attributes.get(key, str)]
            yield f'<key id="{key_id}" for="{tag}" attr.name="{key}" attr.type="{kind}"/>'
    yield f'<graph id="{name}" edgedefault="undirected">'
    label = list(nodes.attributes).index("name")
    for number, *values in nodes.rows:
        yield f'<node id="n{number}">{_data(node_keys.values(), [values[label], *values])}</node>'
    for one, other, *values in edges.rows:
        yield f'<edge source="n{one}" target="n{other}">{_data(edge_keys.values(), values)}</edge>'
    yield "</graph>\n</graphml>"


def _data(keys: Iterable[str], values: Sequence[Any]) -> str:
    """Return a <data> element for each value that is known."""
    return "".join(
        f'<data key="{key}">{_text(value) if isinstance(value, str) else value}</data>'
        for key, value in zip(keys, values, strict=True)
        if value not in (None, "")
    )


def _text(text: str) -> str:
    """Escape text with CDATA. With entities, Cytoscape has kept only what follows the last."""
    text = _NOT_XML.sub(" ", text)
    if not re.search("[&<>]", text):
        return text
    return f"<![CDATA[{text.replace(']]>', ']]]]><![CDATA[>')}]]>"
