"""An output that is also the input is refused, also where neither has a local path."""

import io
import os
from contextlib import ExitStack

import dask.array
import h5py
import netCDF4
import numpy as np
import pytest
import xarray
import zarr
from samples import assert_close, noise

import bigfft

X = noise((30, 20))


def zarr_in_memory(stack, wrap=lambda store: store):
    store = zarr.storage.MemoryStore()
    zarr.create_array(store, name="a/x", data=X, chunks=(8, 8))
    return zarr.open_array(wrap(store), path="a/x", mode="r"), zarr.open_group(store)["a"]["x"]


def zarr_behind_fsspec(stack):
    zarr.create_array("memory://bucket/g/x", data=X, overwrite=True)
    return zarr.open_array("memory://bucket/g/x", mode="r"), zarr.open_array("memory://bucket", path="g/x", mode="r+")


def zarr_behind_dask(stack, **keywords):
    source, out = zarr_in_memory(stack)
    return dask.array.from_zarr(source, **keywords) + 0, out


def zarr_behind_xarray(stack):
    store = zarr.storage.MemoryStore()
    xarray.Dataset({"v": (("y", "x"), X)}).to_zarr(store, consolidated=False)
    return xarray.open_zarr(store, consolidated=False).v, zarr.open_array(store, path="v")


def hdf5_in_memory(stack):
    file = stack.enter_context(h5py.File("core.h5", "w", driver="core", backing_store=False))
    file["x"] = X
    return file["x"], file["/x"]


def hdf5_in_a_buffer(stack):
    file = stack.enter_context(h5py.File(io.BytesIO(), "w"))
    file["x"] = X
    file["link"] = file["x"]
    return file["x"], file["link"]


def netcdf_twice(stack):
    with netCDF4.Dataset("x.nc", "w", format="NETCDF3_CLASSIC") as file:
        file.createVariable("v", float, [file.createDimension(*each).name for each in zip("yx", X.shape, strict=True)])
        file["v"][:] = X
    return stack.enter_context(netCDF4.Dataset("x.nc"))["v"], stack.enter_context(netCDF4.Dataset("x.nc", "a"))["v"]


@pytest.mark.parametrize(
    "make",
    [
        zarr_in_memory,
        lambda stack: zarr_in_memory(stack, lambda store: zarr.storage.WrapperStore(store.with_read_only(True))),
        zarr_behind_fsspec,
        zarr_behind_dask,
        lambda stack: zarr_behind_dask(stack, inline_array=True),
        zarr_behind_xarray,
        hdf5_in_memory,
        hdf5_in_a_buffer,
        netcdf_twice,
    ],
)
def test_two_handles_of_one_array_are_refused(make):
    with ExitStack() as stack:
        source, out = make(stack)
        with pytest.raises(ValueError, match="out is also the input"):
            bigfft.dctn(source, out=out)
        assert np.array_equal(out[...], X)


def test_other_arrays_with_the_same_values_are_not():
    store = zarr.storage.MemoryStore()
    source, beside = (zarr.create_array(store, name=name, data=X) for name in "ab")
    with h5py.File(io.BytesIO(), "w") as file:
        file["a"], file["b"] = X, X
        for x, out in ((source, beside), (source, zarr.create_array({}, name="a", data=X)), (file["a"], file["b"])):
            assert_close(bigfft.dctn(x, out=out)[...], bigfft.dctn(X))


def test_two_netcdf_files_in_memory_may_have_one_name():
    x = noise(64)
    with netCDF4.Dataset("a.nc", "w", memory=1024) as first, netCDF4.Dataset("a.nc", "w", memory=1024) as second:
        for file in (first, second):
            file.createDimension("t", 64)
            file.createVariable("x", "f8", ("t",))[:] = x
        bigfft.dct(first["x"], out=second["x"])
        assert_close(second["x"][:], bigfft.dct(x))


def test_a_wrapper_of_a_zarr_store_is_not_passed_by():
    class Renaming(zarr.storage.WrapperStore):
        async def get(self, key, prototype, byte_range=None):
            return await self._store.get(key.replace("c/", "data/"), prototype, byte_range)

    x = noise(64)
    zarr.create_array("x.zarr", data=x, chunks=(16,))
    os.rename("x.zarr/c", "x.zarr/data")
    assert_close(bigfft.fft(zarr.open_array(Renaming(zarr.storage.LocalStore("x.zarr")))), np.fft.fft(x))
