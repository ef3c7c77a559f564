"""A first study of a real place, from public services."""
