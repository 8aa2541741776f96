"""Compares two dumps."""
