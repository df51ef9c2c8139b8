"""The datums, and the standard's parameters between them."""
