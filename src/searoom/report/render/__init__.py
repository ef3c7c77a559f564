"""A document as HTML and as PDF. Nothing here imports matplotlib or pandas."""
