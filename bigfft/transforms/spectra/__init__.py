"""Power spectra: along one axis, and in shells."""
