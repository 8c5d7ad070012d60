"""A checked call, from its options to its published result: placement, work area, journal and resuming."""
