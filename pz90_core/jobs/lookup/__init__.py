"""Quick answers about a few points: the calculator, the search for a place, and values for labels."""
