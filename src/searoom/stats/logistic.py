"""Logistic regression of probabilities or 0/1 outcomes: the fractional logit of Papke and Wooldridge (1996)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, log_expit

from searoom.arrays import Array
from searoom.errors import InputError

_MOST_STEPS = 100
# A step of one standard deviation in a predictor that moves the log-odds this far is a jump, not a curve.
_STEEPEST = 60.0


@dataclass(frozen=True)
class LogisticFit:
    # The intercept first.
    coefficients: Array
    # The sandwich estimate, which holds although the outcomes are not binomial counts.
    covariance: Array

    @property
    def standard_errors(self) -> Array:
        return np.sqrt(np.diag(self.covariance))


def logistic(coefficients: ArrayLike, predictors: ArrayLike) -> Array:
    """The probability for each row of `predictors`. The first coefficient is the intercept."""
    coefficients = np.asarray(coefficients, float)
    return expit(coefficients[0] + np.asarray(predictors, float) @ coefficients[1:])


def fit_logistic(predictors: ArrayLike, outcomes: ArrayLike) -> LogisticFit:
    """Newton's method on scaled columns, without a penalty. The predictors must vary and not be collinear."""
    predictors, outcomes = np.asarray(predictors, float), np.asarray(outcomes, float)
    if min(outcomes.max(), 1 - outcomes.min()) < 1e-9:
        raise InputError(f"the fit is not identified: every probability is about {outcomes.mean():.0f}")
    centre, spread = predictors.mean(axis=0), predictors.std(axis=0)
    design = np.column_stack([np.ones(len(outcomes)), (predictors - centre) / spread])

    def likelihood(coefficients: Array) -> float:
        odds = design @ coefficients
        return float(outcomes @ log_expit(odds) + (1 - outcomes) @ log_expit(-odds))

    scaled = np.zeros(design.shape[1])
    for _ in range(_MOST_STEPS):
        fitted = expit(design @ scaled)
        information = design.T @ (design * (fitted * (1 - fitted))[:, None])
        if np.abs(scaled[1:]).max(initial=0) > _STEEPEST or np.linalg.cond(information) > 1e13:
            break
        step = np.linalg.solve(information, design.T @ (outcomes - fitted))
        if np.abs(step).max() < 1e-9:
            influence = np.linalg.solve(information, design.T * (outcomes - fitted))
            unscale = np.diag([1.0, *(1 / spread)])
            unscale[0, 1:] = -centre / spread
            return LogisticFit(unscale @ scaled, unscale @ influence @ influence.T @ unscale.T)
        while likelihood(scaled + step) < likelihood(scaled) - 1e-12:
            step /= 2
        scaled += step
    raise InputError("the fit is not identified: the predictors separate the failures from the survivals")
