"""Arrays on disk and in memory, behind `store.Store`; and sources and outputs in general."""
