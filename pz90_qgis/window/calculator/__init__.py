"""The panel that shows typed, pasted or clicked points in other systems."""
