"""Poisson's equation."""
