"""Random fields that have a given power spectrum."""
