"""DOI registries. JaLC (XML and JSON) and Crossref describe an output through `work.Work`."""
