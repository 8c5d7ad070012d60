"""Filtering, resampling and the analytic signal."""
