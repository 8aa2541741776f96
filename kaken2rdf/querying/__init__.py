"""`query`: bundled and user queries on a dump, a store or an endpoint."""
