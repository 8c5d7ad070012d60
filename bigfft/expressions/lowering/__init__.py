"""Turning a graph into one description: what is stored, what streams, and the programs that run on slabs."""
