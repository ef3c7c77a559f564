"""Distributions, fitting, sampling, reliability, sensitivity and fault trees."""
