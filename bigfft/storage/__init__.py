"""Arrays on disk and in memory, all behind `store.Store`, and the code that opens inputs and creates outputs."""
