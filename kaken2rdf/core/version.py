"""The version of the package, and of the graph layout that it writes."""

VERSION = "0.1.0"
FORMAT_VERSION = 1
