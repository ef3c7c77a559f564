"""What a kind of analysis outside this package may import, in one module for each of its own three."""
