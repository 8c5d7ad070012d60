"""Deferred arrays: NumPy expressions with transforms in them, which run as one job."""
