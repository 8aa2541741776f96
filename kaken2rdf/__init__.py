"""KAKEN grants, researchers and DOI metadata as one RDF graph.

The names in `__all__` are the public interface. Submodules are internal and may change.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from kaken2rdf.core.errors import InputError, Kaken2RdfError, ServiceError, UsageError
from kaken2rdf.core.version import VERSION as __version__  # noqa: N811

if TYPE_CHECKING:
    from kaken2rdf.application.run import app
    from kaken2rdf.comparing import DiffReport, diff
    from kaken2rdf.converting.report import ConversionReport
    from kaken2rdf.converting.run import convert, to_graph
    from kaken2rdf.fetching.run import fetch
    from kaken2rdf.fetching.session import FetchReport
    from kaken2rdf.loading.run import LoadReport, load
    from kaken2rdf.opening import Graph, QuestionInfo, export, open, query
    from kaken2rdf.querying.result import QueryResult
    from kaken2rdf.serving.run import serve
    from kaken2rdf.updating.renewal import UpdateReport
    from kaken2rdf.updating.run import update
    from kaken2rdf.validating.run import ValidationReport, validate

__all__ = [
    "ConversionReport",
    "DiffReport",
    "FetchReport",
    "Graph",
    "InputError",
    "Kaken2RdfError",
    "LoadReport",
    "QueryResult",
    "QuestionInfo",
    "ServiceError",
    "UpdateReport",
    "UsageError",
    "ValidationReport",
    "__version__",
    "app",
    "convert",
    "diff",
    "export",
    "fetch",
    "load",
    "open",
    "query",
    "serve",
    "to_graph",
    "update",
    "validate",
]

# Imported on first use, so that each command loads only the libraries that it needs.
_HOMES = {
    "app": "application.run",
    "ConversionReport": "converting.report",
    "convert": "converting.run",
    "to_graph": "converting.run",
    "export": "opening",
    "fetch": "fetching.run",
    "FetchReport": "fetching.session",
    "load": "loading.run",
    "LoadReport": "loading.run",
    "query": "opening",
    "open": "opening",
    "Graph": "opening",
    "QuestionInfo": "opening",
    "QueryResult": "querying.result",
    "validate": "validating.run",
    "ValidationReport": "validating.run",
    "serve": "serving.run",
    "diff": "comparing",
    "DiffReport": "comparing",
    "update": "updating.run",
    "UpdateReport": "updating.renewal",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'kaken2rdf' has no attribute {name!r}")
    return getattr(import_module(f"kaken2rdf.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
