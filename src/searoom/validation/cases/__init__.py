"""The cases, one module per subject. Each module's docstring is its heading in the record."""
