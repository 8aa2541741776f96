"""RDF terms as plain strings, the IRIs that we mint, and what the ontology declares."""
