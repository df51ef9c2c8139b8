"""Gravity models: built in, read from files, and downloaded."""
