"""`validate`: SHACL over a dump, in parallel batches."""
