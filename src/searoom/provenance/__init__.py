"""Hashes, job records, the manifest, editions and the RO-Crate."""
