"""What an installed package needs in order to add a source. All names here are public.

The package names a `Source` in an entry point of the group `kaken2rdf.sources`.
"""

from kaken2rdf.mapping.context import RecordError
from kaken2rdf.mapping.extensions import Source, Statements, Thing

__all__ = ["RecordError", "Source", "Statements", "Thing"]
