"""Flat files, direct I/O, claims, and what differs between operating systems."""
