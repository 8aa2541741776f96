"""Which entries describe one work: prepare, judge pairs, then group."""
