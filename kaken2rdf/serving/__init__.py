"""`serve`: pages for people, and a read-only SPARQL endpoint."""
