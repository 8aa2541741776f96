"""Sees all records at once: versions, identity, cross-source links and conflicts."""
