"""Accidents on a network of straight legs, by the method of IWRAP."""
