"""The graph that an expression builds: its nodes, and the rules for their shapes, types and coordinates."""
