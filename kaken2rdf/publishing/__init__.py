"""Takes a part of a graph, and writes it as a dump or as a static web site."""
