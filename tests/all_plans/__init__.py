"""The test of all plans: every transform gives the same result however the planner is steered."""
