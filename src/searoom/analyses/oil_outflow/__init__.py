"""The analysis oil-outflow."""
