"""The code that chooses the precision of a job, and checks that its numbers stayed in range."""
