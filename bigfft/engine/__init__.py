"""What a plan is, and how it is run: tiles, the pipeline, the journal and executors."""
