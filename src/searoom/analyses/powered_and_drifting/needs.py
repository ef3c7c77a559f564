"""The gate at which the AIS is wanted, where it is drawn or runs through the piers."""

from searoom.subjects.vessels.gates import gate_needs as needs

__all__ = ["needs"]
