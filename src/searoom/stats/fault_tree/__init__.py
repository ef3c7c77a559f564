"""Fault trees, solved exactly by binary decision diagrams (Rauzy 1993)."""
