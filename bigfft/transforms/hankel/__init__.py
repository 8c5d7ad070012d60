"""Hankel transforms: FFTLog, and Siegman's."""
