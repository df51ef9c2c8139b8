"""Files of gravity models."""
