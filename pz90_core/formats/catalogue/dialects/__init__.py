"""Formats that are known by their content, each turned into an ordinary table with a header."""
