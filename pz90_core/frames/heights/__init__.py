"""Kinds of height, and the quasigeoids between them."""
