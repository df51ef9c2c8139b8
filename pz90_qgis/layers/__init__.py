"""Features to arrays for the core, and back."""
