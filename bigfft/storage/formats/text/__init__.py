"""Text tables of numbers, as programs and spreadsheets save them."""
