"""Checks and steps that several families of transforms share."""
