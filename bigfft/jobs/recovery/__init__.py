"""Surviving a kill: the journal, the work area, resuming, and publishing a whole result."""
