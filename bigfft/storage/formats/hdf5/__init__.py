"""HDF5 files, which include netCDF-4 and MATLAB v7.3."""

from bigfft.storage.format import Format
from bigfft.storage.formats.hdf5.reading import array_names, is_hdf5, open_hdf5
from bigfft.storage.formats.hdf5.series import open_in_series
from bigfft.storage.formats.hdf5.writing import Hdf5Output

FORMAT = Format(
    "HDF5",
    recognises=lambda path, head: is_hdf5(path),
    open=lambda location: open_hdf5(location.path, location.name),
    suffixes=(".h5", ".hdf5", ".hdf", ".he5"),
    output=Hdf5Output,
    list_arrays=array_names,
    open_in_series=open_in_series,
    takes_names=True,
    other_suffixes=(".mat",),
)
