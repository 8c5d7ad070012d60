"""Turning what a user gives as `out` into a file or a writable store."""
