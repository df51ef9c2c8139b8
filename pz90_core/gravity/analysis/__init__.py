"""What a model's coefficients tell: spectra, inertia, and their adjustment."""
