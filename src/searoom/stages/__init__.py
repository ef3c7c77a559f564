"""What each job does: ingest, fit, evaluate, profile and report."""
