"""From operations and a budget to passes. It sees descriptions of arrays, and never a store."""
