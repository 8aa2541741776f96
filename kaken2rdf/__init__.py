"""KAKEN grants, researchers and DOI metadata as one RDF graph.

The names in `__all__` are the public interface. Submodules are internal and may change.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from kaken2rdf.errors import InputError, Kaken2RdfError, ServiceError, UsageError
from kaken2rdf.version import VERSION as __version__  # noqa: N811

if TYPE_CHECKING:
    from kaken2rdf.conversion.report import ConversionReport
    from kaken2rdf.conversion.run import convert, to_graph

__all__ = [
    "ConversionReport",
    "InputError",
    "Kaken2RdfError",
    "ServiceError",
    "UsageError",
    "__version__",
    "convert",
    "to_graph",
]

# Imported on first use, so that each command loads only the libraries that it needs.
_HOMES = {
    "ConversionReport": "conversion.report",
    "convert": "conversion.run",
    "to_graph": "conversion.run",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'kaken2rdf' has no attribute {name!r}")
    return getattr(import_module(f"kaken2rdf.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
