"""The planner, which turns operations and a budget into passes. It sees descriptions of arrays, never stores."""
