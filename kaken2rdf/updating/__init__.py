"""Keeps an office's folder up to date."""
