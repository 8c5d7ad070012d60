"""Job files: reading their steps, running them, and remembering which are finished."""
