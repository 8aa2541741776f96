"""Turns the linked statements into the RDF formats, grouped and ordered by subject."""
