"""Turning what a user gives as an input into a store, and the lazy arrays that `open` returns."""
