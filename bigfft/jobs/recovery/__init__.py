"""The code that lets a job survive being killed: the journal, the work area, resuming and publishing."""
