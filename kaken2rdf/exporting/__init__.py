"""`export`: the graph in exchange formats."""
