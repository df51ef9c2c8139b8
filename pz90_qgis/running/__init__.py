"""One run of an algorithm: its thread, its parameters' values and its outputs."""
