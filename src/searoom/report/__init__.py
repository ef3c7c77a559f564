"""One document model, rendered to HTML and to PDF."""
