"""Choosing the precision of a job, and judging whether its numbers stayed in range."""
