"""Reports of tables and plots."""
