"""Evaluating a potential: harmonic series and point masses."""
