"""Running one pass: the pipeline, the work on a tile, threads, and the cluster."""
