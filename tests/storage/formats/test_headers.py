"""Headers that lie or are careless, and what counts as a missing value."""

import itertools
import os
import struct
import warnings
from pathlib import Path

import mrcfile
import netCDF4
import numpy as np
import pytest
import soundfile
import zarr
from samples import noise
from scipy.io import wavfile

import bigfft

SOUND = noise((3000, 2)) / 5
NOTE = b"LIST" + struct.pack("<I", 13) + b"INFOISFT\1\0\0\0x\0"


def record(subtype="PCM_16", claimed=None, after=b"", **options):
    """Returns the samples, and the place of the first."""
    soundfile.write("plain.wav", SOUND, 8000, subtype)
    with warnings.catch_warnings(action="ignore"):
        samples = wavfile.read("plain.wav")[1]
    soundfile.write("x.wav", SOUND, 8000, subtype, **options)
    data = bytearray(Path("x.wav").read_bytes())
    start = data.index(b"data") + 8
    if claimed is not None:
        data[start - 4 : start] = struct.pack("<I", claimed)
    Path("x.wav").write_bytes(data + after)
    return samples, start


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "DOUBLE"])
@pytest.mark.parametrize("options", [{}, {"format": "WAVEX"}, {"format": "RF64"}, {"endian": "BIG"}])
@pytest.mark.parametrize("after", [b"", NOTE, bytes(100), b"TAG" + bytes(range(125)), NOTE[:-6]])
def test_an_honest_recording_is_read_as_scipy_reads_it_without_a_word(subtype, options, after):
    samples, _ = record(subtype, after=after, **options)
    with warnings.catch_warnings(action="error"):
        assert np.array_equal(bigfft.open("x.wav")[...], samples)


@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24", "FLOAT"])
@pytest.mark.parametrize("claimed", [0, 2400, 0x7FFFF000, 0x80000000, 0xFFFFFFFF])
@pytest.mark.parametrize("after", [b"", b"\1", NOTE])
def test_a_recording_whose_header_was_never_finished_is_read_whole(subtype, claimed, after):
    samples, _ = record(subtype, claimed, after)
    with pytest.warns(UserWarning, match="holds 3000 frames"):
        assert np.array_equal(bigfft.open("x.wav")[...], samples)


@pytest.mark.parametrize(("claimed", "after"), [(None, b""), (None, NOTE), (0xFFFFFFFF, b"")])
def test_a_recording_over_4_gib_is_read_whole(command, claimed, after):
    _, start = record(claimed=claimed)
    with open("x.wav", "r+b") as file:
        file.seek(start + 2**32 + 4 * 2999)  # which leaves a hole
        file.write(struct.pack("<2h", 7, 8) + after)
    with pytest.warns(UserWarning, match=f"holds {2**30 + 3000} frames"):
        assert bigfft.open("x.wav")[-1].tolist() == [7, 8]
    assert "its header says" in command("info", "x.wav").err
    os.remove("x.wav")


def test_a_compressed_recording_names_its_cure():
    soundfile.write("x.wav", SOUND, 8000, "ULAW")
    with pytest.raises(ValueError, match="compressed WAV.*sox"):
        bigfft.open("x.wav")


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("place", "word"), [(212, b"D   "), (212, bytes(4)), (208, bytes(4)), (208, bytes(8))])
def test_mrc_with_a_careless_stamp(order, place, word):
    volume = noise((4, 6, 8)).astype(f"{order}f4")
    mrcfile.write("x.map", volume)
    with open("x.map", "r+b") as file:
        file.seek(place)
        file.write(word)
    assert np.array_equal(bigfft.open("x.map")[...], volume)


@pytest.mark.parametrize(("name", "write"), [("x.npy", np.save), ("x.mrc", mrcfile.write)])
def test_planes_that_the_header_does_not_count_are_mentioned(name, write):
    write(name, np.ones((4, 6, 8), "f4"))
    with open(name, "ab") as file:
        file.write(np.ones((6, 8), "f4").tobytes())
    with pytest.warns(UserWarning, match="192 bytes more than its header"):
        assert bigfft.fftn(name).shape == (4, 6, 8)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(("spelt", "missing"), [("NaN", 0), ("-Infinity", 0), ("-9", 1), ("AAAAAAAAIsA=", 1), ("?", 0)])
def test_zarr_fill_values_as_text(version, spelt, missing):
    zarr.create_array("x.zarr", data=np.array([1.0, -9]), attributes={"_FillValue": spelt}, zarr_format=version)
    assert np.isnan(bigfft.open("x.zarr")[...]).tolist() == [False, missing]


ATTRIBUTES = [
    {},
    {"missing_value": 3},
    {"missing_value": [3, 100]},
    {"missing_value": [3, 1e20]},
    {"missing_value": 3.5},
    {"missing_value": "none"},
    {"valid_range": [2, 50]},
    {"valid_range": [2.5, 50], "valid_min": 1},
    {"valid_max": 50, "scale_factor": 0.5},
    {"_Unsigned": "true"},
    {"_Unsigned": "true", "missing_value": -2, "add_offset": 1.0},
    {"_Unsigned": "true", "valid_range": [2, -3]},
    {"_Unsigned": "true", "valid_range": [2, 250]},
]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"])
def test_missing_values_are_those_that_netcdf4_masks(kind):
    stored = np.append(np.array([0, 1, 2, 3, 4, 100, -2]).astype(kind), np.array(netCDF4.default_fillvals[kind], kind))
    with netCDF4.Dataset("x.nc", "w") as file:
        file.createDimension("x", len(stored))
        for number, (fill, attributes) in enumerate(itertools.product([None, False, 4], ATTRIBUTES)):
            variable = file.createVariable(f"v{number}", kind, "x", fill_value=fill)
            variable[:] = stored
            variable.setncatts(attributes)
    with netCDF4.Dataset("x.nc") as file:
        for name, variable in file.variables.items():
            found = bigfft.open(f"x.nc:/{name}")[...].astype(float)
            np.testing.assert_allclose(found, np.ma.filled(variable[:].astype(float), np.nan), err_msg=str(variable))


@pytest.mark.parametrize(
    "text",
    ["t,v\n" + "0001,2\n" * 12, "1.5\n" * 8, "# a title\n1e-3 2e+4\r\n-2e-3 3e+4\r\n", "1 2 3 4 5 6 7 8 9 10 "],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_table_is_not_read_as_bytes(command, text, encoding):
    Path("x.dat").write_bytes(text.encode(encoding))
    assert "is a text table" in command("fft", "x.dat", "k.npy", "--dtype", "uint8", status=2).err


def test_other_text_is_read_as_bytes_with_a_warning_and_raw_data_without():
    Path("x.dat").write_text("name: Ceres, type: dwarf planet\n" * 8)
    with pytest.warns(UserWarning, match="looks like text"):
        bigfft.open("x.dat", "f4")
    for values in (np.full(99, 49, "u1"), np.arange(32, 127, dtype="i2"), np.arange(256, dtype="u1"), noise(2)):
        values.tofile("x.dat")
        with warnings.catch_warnings(action="error"):
            assert np.array_equal(bigfft.open("x.dat", values.dtype)[...], values)
