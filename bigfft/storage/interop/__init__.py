"""Dask arrays and xarray DataArrays."""
