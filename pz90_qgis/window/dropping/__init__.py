"""Extracts and catalogues that are dropped on the window."""
