"""For a kind's evaluate.py."""

from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Limit, Outcome, Result, Risk

__all__ = ["Inputs", "Limit", "Outcome", "Result", "Risk"]
