"""Arrays on disk and in memory, one file per format, behind `store.Store`."""
