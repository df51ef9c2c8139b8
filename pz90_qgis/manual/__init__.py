"""The manual, as the Help buttons open it with no network."""
