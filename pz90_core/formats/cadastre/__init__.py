"""Rosreestr's XML extracts: their archives, their records, and the shapes of their rings."""
