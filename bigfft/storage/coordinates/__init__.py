"""What the axes of an array mean: their names, values and units, in one form for all formats."""
