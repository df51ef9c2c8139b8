"""Making and saving local systems."""
