"""Converting heights, and making the quasigeoids for it."""
