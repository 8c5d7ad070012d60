"""The code that runs a checked call: its options, placement, work area, journal, resuming and publishing."""
