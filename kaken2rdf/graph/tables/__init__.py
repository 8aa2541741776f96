"""One flat view of a finished graph, in DuckDB."""
