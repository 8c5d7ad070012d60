import os
from pathlib import Path

import dask.array
import h5py
import hdf5plugin
import mrcfile
import netCDF4
import numpy as np
import pytest
import scipy.fft
import scipy.io
import soundfile
import tifffile
import xarray
import zarr
from astropy.io import fits
from samples import assert_close, noise, public_file, saved, small_budget

import bigfft
from bigfft.storage.formats.hdf5 import reading

X = np.abs(30 * noise((30, 41, 52)))


def check(source, expected):
    found = bigfft.fftn(source, **small_budget())
    assert_close(found, scipy.fft.fftn(np.asarray(expected, complex)))


def read_hdf5(path, name):
    with h5py.File(path) as file:
        values = file[name][...]
    return values["real"] + 1j * values["imag"] if values.dtype.names else values


def read_netcdf(path, name):
    with netCDF4.Dataset(path) as file:
        return np.ma.filled(file[name][...], 0)


@pytest.mark.parametrize(
    ("file", "name", "read"),
    [
        ("EMD-3001.map", None, mrcfile.read),
        *(("compressed.hdf5", f"dataset{n}", read_hdf5) for n in (1, 2, 3)),
        *(("compound-dtype-complex.h5", order + kind, read_hdf5) for order in ("", "<", ">") for kind in ("c8", "c16")),
        ("partial.mat", "var2", read_hdf5),
        ("complex.mat", "imaginary", read_hdf5),
        ("20171025_2056.Cloud_Top_Height.nc", "HT", read_netcdf),
        ("scale.fits", None, fits.getdata),
        ("_blobs_3d_fiji_skeleton.tif", None, tifffile.imread),
        ("english.wav", None, lambda path: scipy.io.wavfile.read(path)[1]),
        ("rel_breitwigner_pdf_sample_data_ROOT.npy", None, np.load),
    ],
)
def test_public_files_agree_with_their_usual_readers(file, name, read):
    path = public_file(file)
    check(bigfft.open(f"{path}:/{name}" if name else path, fill=0), read(path, name) if name else read(path))


@pytest.mark.parametrize("dtype", ["i1", "u1", ">i2", "<u4", ">u8", "f2", ">f4", ">f8", ">c8", "bool"])
@pytest.mark.parametrize(
    "layout",
    [{}, {"chunks": (7, 40, 9), "compression": "gzip", "shuffle": True}, {"chunks": (1, 41, 52), **hdf5plugin.Zstd()}],
)
def test_hdf5_types_and_layouts(dtype, layout):
    with h5py.File("x.dat", "w", userblock_size=512) as file:
        file.create_dataset("group/x", data=X.astype(dtype), **layout)
    check("x.dat", X.astype(dtype))


@pytest.mark.parametrize(
    "fields", [[("real", "f8"), ("imag", "f8")], [("im", ">f4"), ("re", ">f4")], [("I", "i2"), ("Q", "i2")]]
)
@pytest.mark.parametrize("chunks", [None, (5, 5, 5)])
def test_any_two_field_compound_is_complex(fields, chunks):
    pairs = np.zeros(X.shape, fields)
    real, imag = pairs.dtype.names[:: -1 if fields[0][0] == "im" else 1]
    pairs[real], pairs[imag] = X, X[::-1]
    with h5py.File("x.h5", "w") as file:
        file.create_dataset("x", data=pairs, chunks=chunks)
    check("x.h5", pairs[real] + 1j * pairs[imag].astype(float))


def test_links_virtual_compact_and_unwritten_datasets():
    with h5py.File("part.h5", "w") as file:
        file["x"] = X
    layout, compact = h5py.VirtualLayout((60, 41, 52), "f8"), h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    layout[:30] = h5py.VirtualSource("part.h5", "x", X.shape)
    compact.set_layout(h5py.h5d.COMPACT)
    with h5py.File("x.h5", "w", userblock_size=512) as file:
        file["external"], file["soft"] = h5py.ExternalLink("part.h5", "x"), h5py.SoftLink("/virtual")
        file.create_virtual_dataset("virtual", layout, fillvalue=2)
        file.create_dataset("compact", data=X[0], dcpl=compact)
        file.create_dataset("unwritten", (9, 9), "f8", fillvalue=3)
        file.create_dataset("patchy", X.shape, "f8", chunks=(4, 4, 4), fillvalue=1)[:3] = 7
    for name in ("external", "soft", "virtual", "compact", "unwritten", "patchy"):
        check(f"x.h5:/{name}", read_hdf5("x.h5", name))
    os.remove("part.h5")
    for name in ("external", "virtual"):
        with pytest.raises(FileNotFoundError, match="part.h5"):
            bigfft.fftn(f"x.h5:/{name}")


def test_a_missing_filter_is_named():
    with h5py.File("x.h5", "w") as file:
        file.create_dataset("x", (8,), "f4", compression=31999, allow_unknown_filter=True)
    with pytest.raises(ValueError, match="31999"):
        bigfft.fft("x.h5")


def test_chunks_that_cut_across_the_transform_are_decoded_once(monkeypatch):
    x, touched, read = noise((300, 40, 50), "float32"), np.zeros(300, int), reading.Dataset._read_box
    with h5py.File("x.h5", "w") as file:
        file.create_dataset("x", data=x, chunks=(1, 40, 50), compression="gzip")

    def counting(store, box, *rest):
        touched[box[0]] += 1
        read(store, box, *rest)

    monkeypatch.setattr(reading.Dataset, "_read_box", counting)
    assert_close(bigfft.rfft("x.h5", axis=0, **small_budget()), scipy.fft.rfft(x.astype(float), axis=0))
    assert set(touched) == {1}


def test_netcdf_scaling_and_missing_values():
    with netCDF4.Dataset("x.nc", "w") as file:
        file.createDimension("y", 41), file.createDimension("x", 52)
        variable = file.createVariable("v", "i2", ("y", "x"), fill_value=-1, zlib=True)
        variable.setncatts({"scale_factor": 0.002, "add_offset": -1.0, "_Unsigned": "true"})
        variable.set_auto_maskandscale(False)
        variable[:40] = (X[0, :40] * 500).astype("u2").view("i2")
    with pytest.raises(ValueError, match=r"missing value at index \(40, 0\).*--fill 0"):
        bigfft.fftn("x.nc:/v")
    check(bigfft.open("x.nc:/v", fill=0), read_netcdf("x.nc", "v"))


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_the_first_bad_value_in_a_file_stops_the_job(bad):
    x = noise((64, 64, 64))
    x[40, 0, 0] = x[9, 8, 7] = bad
    source = saved(x)
    with pytest.raises(ValueError, match=r"index \(9, 8, 7\)"):
        bigfft.fftn(source, **small_budget())
    assert os.listdir() == [source]
    check(bigfft.open(source, fill=2), np.where(np.isfinite(x), x, 2))
    for passing in (bigfft.open(source, fill=np.nan), x):
        assert not np.isfinite(bigfft.fftn(passing)).any()


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
def test_npy_versions(version):
    with open("x.npy", "wb") as file:
        np.lib.format.write_array(file, X.T.astype(">f8"), version)
    check("x.npy", X.T)


@pytest.mark.parametrize("view", [np.s_[...], np.s_[7:], np.s_[::-2, 3:, ::3], np.s_[5]])
def test_views_of_memmaps(view):
    mapped = np.load(saved(X), mmap_mode="r")[view]
    check(mapped, X[view])
    check(mapped.T, X[view].T)


def test_raw_files():
    Path("x.bin").write_bytes(b"odd" + X.astype(">i2").tobytes())
    check(bigfft.open("x.bin", ">i2", (-1, 41, 52), 3), X.astype("i2"))
    check(bigfft.open("x.bin", ">i2", X.shape[::-1], 3, "F"), X.astype("i2").T)
    for name, part in (("ci8", "i1"), ("ci16", "<i2")):
        (X - 9).astype(part).tofile("iq.bin")
        check(bigfft.open("iq.bin", name), (X - 9).astype(part).astype(float).view(complex).ravel())
    with pytest.raises(ValueError, match="needs 800"):
        bigfft.open("x.bin", "f8", (10, 10))
    with pytest.raises(ValueError, match="--dtype"):
        bigfft.fft("x.bin")


def test_fits_mrc_tiff_and_wav():
    counts = X.astype("u2")
    fits.PrimaryHDU(counts).writeto("plain.fits")
    fits.CompImageHDU(counts.astype("i4")).writeto("packed.fits")
    mrcfile.write("x.mrc", counts.astype("f4"))
    for name, options in {
        "plain": {"byteorder": ">"},
        "packed": {"compression": "zlib"},
        "tiled": {"tile": (16, 16)},
    }.items():
        tifffile.imwrite(f"{name}.tif", counts, photometric="minisblack", **options)
    for path in sorted(Path().iterdir()):
        check(path, counts)
    for subtype in ("PCM_U8", "PCM_16", "PCM_24", "FLOAT"):
        soundfile.write("x.wav", X.reshape(-1, 2) / 200, 8000, subtype)
        check("x.wav", scipy.io.wavfile.read("x.wav")[1])


@pytest.mark.parametrize("version", [2, 3])
def test_zarr_in_and_out(version):
    array = zarr.create_array("x.zarr", data=X, chunks=(7, 9, 52), zarr_format=version)
    check(array, X)
    bigfft.fftn("x.zarr", out="k.zarr", memory="1MiB", zarr_format=version)
    assert zarr.open("k.zarr").metadata.zarr_format == version
    assert_close(zarr.open("k.zarr")[...], scipy.fft.fftn(X))


def test_dask_xarray_and_anything_sliceable_are_read_in_pieces():
    class Sliceable:
        shape, dtype, largest = X.shape, X.dtype, 0

        def __getitem__(self, key):
            self.largest = max(self.largest, X[key].size)
            return X[key]

    plain, under_dask = Sliceable(), Sliceable()
    lazy = dask.array.from_array(under_dask, (7, 9, 11), meta=X[:0, :0, :0], name=False)
    check(plain, X)
    check(lazy, X)
    assert max(plain.largest, under_dask.largest) < X.size / 4
    xarray.DataArray(X, dims=("t", "y", "x")).to_netcdf("x.nc")
    with xarray.open_dataarray("x.nc") as unloaded:
        for array in (unloaded, xarray.DataArray(lazy, dims=unloaded.dims)):
            assert_close(bigfft.rfftn(array, axes=("x", "t")), scipy.fft.rfftn(X, axes=(2, 0)))


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no colons")
def test_odd_paths(monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    Path("run 12:30").mkdir()
    bigfft.fftn(X, out="~/run 12:30/é: k.h5:/a b/c:d")
    assert_close(bigfft.ifftn("run 12:30/é: k.h5:/a b/c:d"), X)


def test_a_lone_scale_factor_is_not_netcdfs():
    with h5py.File("x.h5", "w") as file:
        file.create_dataset("x", data=X).attrs["scale_factor"] = 0.5
    zarr.create_array("x.zarr", data=X, attributes={"scale_factor": 0.5})
    check("x.h5", X)
    check("x.zarr", X)


def test_netcdf_corners():
    with netCDF4.Dataset("x.nc", "w") as file:
        file.createDimension("t", None), file.createDimension("x", 52)
        file.createVariable("x", "f8", ("t", "x"))[:] = X[0]
        file.createVariable("short", "f8", ("t", "x"))[:5] = X[0, :5]
        packed = file.createVariable("packed", "i2", ("t", "x"))
        packed.scale_factor = 0.01
        packed[:] = X[0]
        check(packed, packed[:])
    check("x.nc:/x", X[0])
    for name, message in (("short", "5 of the 41 records"), ("t", "dimension")):
        with pytest.raises(ValueError, match=message):
            bigfft.fftn(f"x.nc:/{name}")


def test_fits_with_64_unsigned_bits_and_lzw_tiff():
    fits.writeto("x.fits", X.astype("u8"))
    tifffile.imwrite("x.tif", X.astype("u2"), compression="lzw", photometric="minisblack")
    check("x.fits", X.astype("u8"))
    check("x.tif", X.astype("u2"))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("version", [2, 3])
def test_xarrays_zarr_groups_as_source_and_home(version):
    holed = np.where(X > 90, np.nan, X)
    xarray.Dataset({"a": (("t", "y", "x"), holed)}).to_zarr(
        "g.zarr", zarr_format=version, encoding={"a": {"_FillValue": -9999.0}}
    )
    with pytest.raises(ValueError, match="missing value"):
        bigfft.dctn("g.zarr:/a")
    for fill in (1, 0):
        bigfft.dctn(bigfft.open("g.zarr:/a", fill=fill), out="g.zarr:/k", overwrite=True)
    assert_close(xarray.open_zarr("g.zarr")["k"].values, scipy.fft.dctn(np.nan_to_num(holed)))
