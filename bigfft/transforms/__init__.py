"""The public functions, by family. Each checks its arguments, and describes its work as a job."""
