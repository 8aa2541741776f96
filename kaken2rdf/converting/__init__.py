"""`convert`: drives reading, mapping, linking and writing."""
