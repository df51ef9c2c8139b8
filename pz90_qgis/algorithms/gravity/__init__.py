"""The gravity field."""
