"""Compressed chunks are decoded in our own threads, and anything else is left to the format's library."""

import itertools
import os

import h5py
import hdf5plugin
import netCDF4
import numcodecs
import numpy as np
import pytest
import scipy.fft
import tifffile
import zarr
from samples import assert_close, double, noise

import bigfft
from bigfft.storage import chunked
from bigfft.storage.formats.hdf5.reading import Dataset
from bigfft.storage.formats.zarr.reading import ZarrArray

SHAPE, CHUNKS = (21, 90, 75), (8, 40, 64)


def values(dtype="float32"):
    return (50 * noise(SHAPE, "complex128" if "c" in dtype else "float64")).round().astype(dtype)


def check(source, x, memory="2MiB"):
    found = bigfft.fftn(source, out="k.npy", memory=memory, overwrite=True)
    assert_close(found[...], scipy.fft.fftn(double(x)))


@pytest.fixture
def without_libraries(monkeypatch):
    for store in (Dataset, ZarrArray):
        monkeypatch.setattr(store, "_read_box", lambda *arguments: pytest.fail("the library was asked"))


@pytest.mark.parametrize(
    ("dtype", "filters"),
    [
        ("f4", {}),
        ("f4", {"compression": "gzip"}),
        (">f8", {"compression": 9, "shuffle": True}),
        ("i2", {"compression": "gzip", "shuffle": True, "fletcher32": True}),
        ("c16", {"compression": "lzf", "shuffle": True}),
        ("i1", {"fletcher32": True}),
        ("f4", hdf5plugin.Zstd()),
        ("c8", hdf5plugin.Blosc()),
        ("f4", hdf5plugin.LZ4()),
    ],
)
@pytest.mark.parametrize("user_block", [0, 512])
def test_hdf5_filters_are_undone_without_hdf5(without_libraries, dtype, filters, user_block):
    x = values(dtype)
    with h5py.File("x.h5", "w", userblock_size=user_block) as file:
        file.create_dataset("x", data=x, chunks=CHUNKS, **filters)
    check("x.h5", x)


@pytest.mark.parametrize(
    "filters", [{"scaleoffset": 0}, {"shuffle": True}, hdf5plugin.Bitshuffle(), hdf5plugin.BZip2()]
)
def test_other_filters_go_through_h5py(filters):
    x = values("i4")
    with h5py.File("x.h5", "w") as file:
        file.create_dataset("x", data=x, chunks=CHUNKS, **filters)
    check("x.h5", x)


@pytest.mark.parametrize("libver", ["earliest", "latest"])
@pytest.mark.parametrize("is_sparse", [False, True])
@pytest.mark.parametrize("limits", [*itertools.product([128, 320, None], [192, None], [3, 7, None])])
def test_chunks_are_found_under_every_kind_of_index(libver, is_sparse, limits):
    x = noise((128, 192, 3))
    with h5py.File("x.h5", "w", libver=libver) as file:
        dataset = file.create_dataset("x", x.shape, x.dtype, chunks=(64, 64, 1), maxshape=limits, compression=1)
        if is_sparse:
            x[:64], x[:, 64:] = 0, 0
        written = np.s_[64:, :64] if is_sparse else ...
        dataset[written] = x[written]
    assert_close(bigfft.rfftn("x.h5"), scipy.fft.rfftn(x))


def test_chunks_that_are_unwritten_unfiltered_or_not_yet_flushed():
    x = np.full(SHAPE, 7, "f4")
    x[:16], x[8:16, :40, :64] = values()[:16], -3
    with h5py.File("x.h5", "w") as file:
        dataset = file.create_dataset("x", SHAPE, "f4", chunks=CHUNKS, compression="gzip", shuffle=True, fillvalue=7)
        dataset[:16] = values()[:16]
        file.flush()
        dataset.id.write_direct_chunk((8, 0, 0), x[8:16, :40, :64].tobytes(), filter_mask=3)
        x[2, 3, 4] = dataset[2, 3, 4] = 1000
        check(dataset, x)
    check("x.h5", x)


@pytest.mark.parametrize("filters", [{"compression": "gzip"}, {"fletcher32": True}])
def test_a_damaged_chunk_is_named(filters):
    with h5py.File("x.h5", "w") as file:
        place = file.create_dataset("x", data=values(), chunks=CHUNKS, **filters).id.get_chunk_info_by_coord((8, 40, 0))
    with open("x.h5", "r+b") as file:
        file.seek(place.byte_offset + place.size // 2)
        file.write(b"damage")
    with pytest.raises(OSError, match=r"damaged or unreadable near index \(8, 40, 0\)"):
        check("x.h5", values(), "64MiB")


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"compressors": None},
        {"compressors": [zarr.codecs.GzipCodec(), zarr.codecs.Crc32cCodec()]},
        {"compressors": zarr.codecs.BloscCodec(), "serializer": zarr.codecs.BytesCodec(endian="big")},
        {"zarr_format": 2},
        {"zarr_format": 2, "order": "F", "compressors": numcodecs.Blosc()},
        {"zarr_format": 2, "filters": [numcodecs.Shuffle(4)], "compressors": numcodecs.Zlib()},
    ],
)
def test_zarr_codecs_are_undone_without_zarr(without_libraries, settings):
    zarr.create_array("x.zarr", data=values(), chunks=CHUNKS, **settings)
    check("x.zarr", values())


@pytest.mark.parametrize(
    "settings",
    [
        {"shards": (16, 80, 64)},
        {"filters": [zarr.codecs.TransposeCodec(order=(2, 0, 1))]},
        {"zarr_format": 2, "filters": [numcodecs.Delta("f4")]},
        {"fill_value": 5},
    ],
)
def test_other_codecs_and_missing_chunks_go_through_zarr(settings):
    x = values()
    x[:8] = 5
    zarr.create_array("x.zarr", data=x, chunks=CHUNKS, **settings)
    check("x.zarr", x)


@pytest.mark.parametrize(
    "settings", [{"compression": "zlib", "predictor": True}, {"compression": "lzw", "tile": (64, 64)}]
)
def test_tiff_segments_are_decoded_in_threads(settings):
    tifffile.imwrite("x.tif", values("i4"), **settings)
    check("x.tif", values("i4"))


@pytest.mark.parametrize("is_packed", [False, True])
def test_many_files_of_one_chunk_are_decoded_side_by_side(without_libraries, is_packed):
    x = values()
    for number, plane in enumerate(x):
        with netCDF4.Dataset(f"in{number:02}.nc", "w") as file:
            names = [file.createDimension(*each).name for each in zip("yx", plane.shape, strict=True)]
            variable = file.createVariable("v", "i4" if is_packed else "f4", names, zlib=True)
            if is_packed:
                variable.add_offset = float(number)
            variable[:] = plane
    check(bigfft.open_many("in*.nc"), x, "16MiB")


def test_a_blosc_chunk_that_is_cut_short_is_refused():
    x = np.random.default_rng(0).integers(0, 256, (256, 512), "u1")
    zarr.create_array("x.zarr", data=x, chunks=(256, 256), compressors=zarr.codecs.BloscCodec())
    os.truncate("x.zarr/c/0/1", 30_000)
    with pytest.raises(OSError, match=r"near index \(0, 256\)"):
        bigfft.fftn("x.zarr")


def test_a_chunk_that_is_larger_than_a_tile_is_decoded_once(monkeypatch):
    x, inflate, calls = noise((4, 300, 256)), chunked.inflate, []
    monkeypatch.setattr("bigfft.storage.formats.hdf5.chunks.inflate", lambda *given: calls.append(1) or inflate(*given))
    with h5py.File("x.h5", "w") as file:
        file.create_dataset("x", data=x, chunks=(1, 300, 256), compression="gzip")
    assert_close(bigfft.fft("x.h5", out="k.npy", memory="1MiB")[...], scipy.fft.fft(x))
    assert len(calls) == 4


@pytest.mark.parametrize("width", [1, 2, 3, 4, 8, 12, 16])
def test_unshuffling_leaves_odd_bytes_at_the_end(width):
    data = np.random.default_rng(0).integers(256, size=101 * width + width // 2, dtype=np.uint8)
    shuffled = np.r_[data[: 101 * width].reshape(-1, width).T.ravel(), data[101 * width :]]
    assert np.array_equal(chunked.unshuffle(width, shuffled), data)
