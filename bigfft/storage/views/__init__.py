"""Stores that show other stores in another shape."""
