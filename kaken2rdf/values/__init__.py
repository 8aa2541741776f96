"""Cleaning of single values: text, identifiers, dates and names. Nothing here knows RDF."""
