"""Systems and set-up."""
