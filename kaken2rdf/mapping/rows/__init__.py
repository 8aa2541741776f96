"""KAKEN's CSV exports: one record is one row."""
