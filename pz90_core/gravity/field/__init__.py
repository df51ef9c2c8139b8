"""The quantities of a model's field in a frame."""
