"""Convolution, correlation and deconvolution."""
