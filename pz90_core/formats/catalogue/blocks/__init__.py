"""Text to numbers and back, a block of rows at a time, as arrays."""
