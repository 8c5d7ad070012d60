"""The search for the cheapest passes and tiles that fit the budget."""
