"""What the plugin sets in a project and in a profile."""
