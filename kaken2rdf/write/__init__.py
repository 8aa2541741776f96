"""Turns statements that are sorted by subject into the RDF formats."""
