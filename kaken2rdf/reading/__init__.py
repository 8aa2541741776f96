"""Opens, decodes, recognises and cuts input into records. It knows no RDF."""
