"""A finished graph, opened for reading: its dump, its store and its tables."""
