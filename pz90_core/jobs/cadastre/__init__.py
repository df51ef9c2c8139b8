"""Extracts from the state register, from the delivered files to layers in the right place."""
