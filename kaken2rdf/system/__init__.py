"""This machine: files, scratch folders, worker processes, the scratch database and sorting."""
