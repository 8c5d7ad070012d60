"""Every kind of source, made as its library's tutorial makes it, into every kind of output."""

import os
import tracemalloc
from pathlib import Path

import dask.array
import h5py
import mrcfile
import netCDF4
import numpy as np
import pytest
import scipy.fft
import tifffile
import xarray
import zarr
from astropy.io import fits
from samples import assert_close, error, noise, saved

import bigfft

pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata")

X = np.round(100 * noise((12, 50, 70))).astype("f4")
DIMS = ("t", "y", "x")


def dataset(x=X):
    return xarray.Dataset({"u": (DIMS, x)}, {"t": np.arange(len(x))})


def netcdf(**options):
    dataset().to_netcdf("u.nc", **options)
    return "u.nc"


def netcdf_parts(x=X, count=4, **options):
    for number, part in enumerate(np.array_split(range(len(x)), count)):
        dataset(x).isel(t=part).to_netcdf(f"u{number}.nc", **options)
    return "u?.nc"


def netcdf_snapshots():
    for step in range(len(X)):
        dataset().isel(t=step).to_netcdf(f"u{step:02}.nc")
    return xarray.open_mfdataset("u??.nc", combine="nested", concat_dim="t").u


def zarr_group(**options):
    dataset().chunk(t=5).to_zarr("u.zarr", **options)
    return "u.zarr"


def ome_tiff(**options):
    ids = [f"urn:uuid:00000000-0000-4000-8000-0000000000{z:02}" for z in range(len(X))]
    planes = "".join(
        f'<TiffData FirstZ="{z}" IFD="0" PlaneCount="1"><UUID FileName="z{z}.ome.tif">{ids[z]}</UUID></TiffData>'
        for z in range(len(X))
    )
    for z, plane in enumerate(X):
        xml = (
            f'<?xml version="1.0"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06" UUID="{ids[z]}">'
            '<Image ID="Image:0"><Pixels ID="Pixels:0" DimensionOrder="XYZCT" Type="float" SizeX="70" SizeY="50" '
            f'SizeZ="12" SizeC="1" SizeT="1"><Channel ID="C:0" SamplesPerPixel="1"/>{planes}</Pixels></Image></OME>'
        )
        tifffile.imwrite(f"z{z}.ome.tif", plane, description=xml, metadata=None, **options)
    return "z3.ome.tif"


def written(name, write, **options):
    write(name, X, **options)
    return name


PACKED = {"u": {"dtype": "i2", "scale_factor": 0.5, "_FillValue": -9999, "zlib": True}}
SOURCES = {
    "list": lambda: X.tolist(),
    "memmap": lambda: np.load(saved(X), mmap_mode="r"),
    "copy of a memmap": lambda: np.load(saved(X), mmap_mode="r").copy(),
    "masked array": lambda: np.ma.masked_invalid(X),
    "h5py": lambda: h5py.File(saved(X, "chunked"))["x"],
    "h5py view": lambda: h5py.File(saved(X, "chunked"))["x"].astype("f8"),
    "netCDF4": lambda: netCDF4.Dataset(netcdf())["u"],
    "netCDF path": lambda: netcdf(encoding=PACKED),
    "zarr": lambda: zarr.create_array("x.zarr", data=X, chunks=(4, 25, 35), shards=(12, 50, 70)),
    "zarr in memory": lambda: zarr.array(X),
    "zarr path": lambda: zarr_group() + ":/u",
    "dask": lambda: dask.array.from_array(X, (5, 20, 70)),
    "dask computed": lambda: dask.array.from_array(X / 2, (5, 20, 70)) * 2,
    "dask of h5py": lambda: dask.array.from_array(h5py.File(saved(X, "chunked"))["x"], (5, 20, 70), lock=True),
    "dask of zarr": lambda: dask.array.from_zarr(zarr_group(), "u"),
    "dask stack": lambda: dask.array.stack([dask.array.from_array(np.load(saved(x), "r")) for x in X]),
    "dask delayed": lambda: dask.array.from_delayed(dask.delayed(np.load)(saved(X)), X.shape, X.dtype),
    "DataArray": lambda: dataset().u,
    "open_dataset": lambda: xarray.open_dataset(netcdf()).u,
    "open_dataset chunked": lambda: xarray.open_dataset(netcdf(), chunks={"t": 5}).u,
    "open_dataset packed": lambda: xarray.open_dataset(netcdf(encoding=PACKED), chunks={}).u,
    "open_dataset netCDF-3": lambda: xarray.open_dataset(netcdf(engine="scipy"), engine="scipy", chunks="auto").u,
    "open_mfdataset": lambda: xarray.open_mfdataset(netcdf_parts()).u,
    "open_mfdataset of records": lambda: xarray.open_mfdataset(netcdf_parts(unlimited_dims="t")).u,
    "open_mfdataset of snapshots": netcdf_snapshots,
    "open_mfdataset, selected": lambda: xarray.open_mfdataset(netcdf_parts(X.repeat(2, 0), 5)).u[1::2],
    "open_mfdataset, computed": lambda: -xarray.open_mfdataset(netcdf_parts(-X)).u.T.T,
    "open_zarr": lambda: xarray.open_zarr(zarr_group()).u,
    "open_zarr 2, unchunked": lambda: xarray.open_zarr(zarr_group(zarr_format=2), chunks=None).u,
    "FITS": lambda: written("x.fits", fits.writeto),
    "FITS data": lambda: fits.open(written("x.fits", fits.writeto))[0].data,
    "FITS section": lambda: fits.open(written("x.fits", fits.writeto))[0].section,
    "MRC": lambda: written("x.mrc", mrcfile.write),
    "MRC mapped": lambda: mrcfile.mmap(written("x.mrc", mrcfile.write)).data,
    "ImageJ": lambda: written("x.tif", tifffile.imwrite, imagej=True, metadata={"axes": "ZYX"}),
    "OME-TIFF": lambda: written("x.ome.tif", tifffile.imwrite, tile=(16, 32), compression="zlib"),
    "OME-TIFF in many files": ome_tiff,
    "OME-TIFF in many compressed files": lambda: ome_tiff(compression="zlib"),
    "TIFF mapped": lambda: tifffile.memmap(written("x.tif", tifffile.imwrite)),
}


@pytest.mark.parametrize("takes_all", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("kind", SOURCES)
def test_every_source_into_every_output(kind, takes_all):
    """In the quick form, the sources take turns with the outputs."""
    source, expected = SOURCES[kind](), scipy.fft.fftn(X.astype(float))
    if kind in ("h5py view", "FITS section") and not (hasattr(source, "shape") and hasattr(source, "dtype")):
        pytest.skip("in this version of its library it is no array yet")
    zarr.open_group("g.zarr", mode="w")
    with h5py.File("open.h5", "w") as file:
        arrays = [
            np.empty(X.shape, complex),
            np.memmap("mapped", complex, "w+", shape=X.shape),
            file.create_dataset("k", X.shape, complex),
            zarr.create_array("open.zarr", shape=X.shape, dtype=complex, chunks=(4, 25, 35)),
        ]
        outputs = [None, "k.npy", "k.raw", "k.h5", "k.h5:/second", "k.zarr", "g.zarr:/k", *arrays]
        for out in outputs if takes_all else outputs[list(SOURCES).index(kind) % 6 :: 6]:
            assert error(bigfft.fftn(source, out=out, memory="1MiB")[...], expected) < 6e-7, out
    assert error(bigfft.radial_spectrum(source)[1], bigfft.radial_spectrum(X.astype(float))[1]) < 6e-7


@pytest.mark.parametrize("options", [{}, {"unlimited_dims": "t"}])
def test_files_that_are_each_larger_than_the_budget_are_read_in_parts(options):
    x = noise((64, 256, 320), "f4")
    source = xarray.open_mfdataset(netcdf_parts(x, 3, **options)).u
    bigfft.rfftn(source, out="warm.npy", memory="2MiB")
    tracemalloc.start()
    result = bigfft.rfftn(source, out="k.h5", memory="2MiB")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < x.nbytes / 5  # the budget, and the library's copies of a few chunks
    assert_close(result, scipy.fft.rfftn(x.astype(float)))


def test_a_job_on_xarrays_files_resumes_unless_one_has_changed():
    def run(stops):
        def progress(done, total):
            started.append(done)
            if stops and done > 0.7 * total:
                raise KeyboardInterrupt

        started = []
        with xarray.open_mfdataset("u?.nc") as data:
            bigfft.fftn(data.u, out="k.npy", memory="1MiB", progress=progress, overwrite=True)
        return started[0] > 0

    netcdf_parts(X.repeat(4, 0))
    for changes in (False, True):
        with pytest.raises(KeyboardInterrupt):
            run(stops=True)
        if changes:
            netcdf_parts(-X.repeat(4, 0))
            with pytest.warns(UserWarning, match="input has changed"):
                assert not run(stops=False)
        else:
            assert run(stops=False)


def test_the_files_behind_xarray_are_not_overwritten():
    for source, out in [
        (xarray.open_zarr(zarr_group()).u, "u.zarr:/u"),
        (xarray.open_mfdataset(netcdf_parts()).u, "u2.nc:/u"),
        (xarray.open_dataset(netcdf()).u, "u.nc:/u"),
    ]:
        with pytest.raises(ValueError, match="also the input"):
            bigfft.dctn(source, out=out, overwrite=True)


def test_computed_chunks_that_are_too_large_are_named_as_the_cause():
    with pytest.raises(ValueError, match="computed in chunks of 512 MiB"):
        bigfft.plan(bigfft.fftn, dask.array.ones((1024, 512, 512), chunks=(256, -1, -1)) + 1, out="k.npy", memory="1G")


def test_a_missing_or_cut_file_of_a_series_is_named():
    source = ome_tiff()
    Path("z7.ome.tif").write_bytes(Path("z7.ome.tif").read_bytes()[:9000])
    with pytest.raises(ValueError, match="z7.ome.tif ends before"):
        bigfft.fftn(source)
    os.remove("z7.ome.tif")
    with pytest.raises(FileNotFoundError, match="lacks page 7"):
        bigfft.fftn(source)


def test_flips_and_transpositions_of_files_are_read_in_parts():
    data = xarray.open_mfdataset(netcdf_parts()).u[10:0:-3, ::-1, 5].expand_dims("q").transpose("y", "q", "t")
    job = bigfft.fftn.prepare(data, out="k.npy", memory="1MiB")
    assert job.inputs[0].info.chunks is None
    assert_close(job.run(), scipy.fft.fftn(data.values.astype(float)))


def test_dimensions_in_another_order_are_refused():
    square = xarray.DataArray(X[0, :, :50], dims=("y", "x"))
    for call in (lambda: bigfft.convolve(square, square.T), lambda: bigfft.radial_spectrum(square, other=square.T)):
        with pytest.raises(ValueError, match="transpose"):
            call()
