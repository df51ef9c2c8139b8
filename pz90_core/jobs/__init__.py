"""Whole jobs from input to output, which the command line, the plugin and the Python names all call."""
