"""One folder per kind of analysis. docs/architecture.md says what a folder holds."""
