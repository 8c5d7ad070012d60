"""The vocabulary that planning and the engine share: digits, operations, passes, and the budget's shares."""
