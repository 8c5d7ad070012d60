"""The public functions, by family. Each checks its arguments, and returns a description for a job to run."""
