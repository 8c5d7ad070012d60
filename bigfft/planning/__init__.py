"""Shapes and a budget in, passes out. Nothing here reads or writes data."""
