"""Where coordinates can lie, and whether these do."""
