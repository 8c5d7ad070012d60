"""Bad files and bad text get a one-line refusal, and never a large allocation."""

import pickle
import random
import re
from pathlib import Path

import h5py
import mrcfile
import numpy as np
import pytest
import scipy.io
import tifffile
from astropy.io import fits
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import noise, saved

from bigfft.sizes import parse_size
from bigfft.storage.formats import npy
from bigfft.storage.sources.path_parsing import parse_location

X = noise((40, 500), "float32")
INTERNALS = r"Error|Unable to|0x[0-9a-f]{4}|<\w+[. ]|\(\)|: ;|object has no|unpack|h5py|Errno"
WRITERS = {
    "npy": lambda: saved(X),
    "hdf5": lambda: saved(X, "contiguous"),
    "chunked": lambda: saved(X, "chunked"),
    "fits": lambda: fits.writeto("x.fits", X) or "x.fits",
    "mrc": lambda: mrcfile.write("x.mrc", X) or "x.mrc",
    "tiff": lambda: tifffile.imwrite("x.tif", X) or "x.tif",
    "wav": lambda: scipy.io.wavfile.write("x.wav", 8000, X.ravel()) or "x.wav",
}


def refused(command, path):
    message = command("fft", path, "k.npy", "--memory", "1MiB", status=2).err
    assert not re.search(INTERNALS, message), message
    assert message.count("\n") == 1 and not Path("k.npy").exists()
    return message


@pytest.mark.parametrize("kind", WRITERS)
def test_truncated_files_are_refused(command, kind):
    path = Path(WRITERS[kind]())
    whole = path.read_bytes()
    for size in (0, 5, 30, 300, len(whole) // 2, len(whole) - 3000):
        path.write_bytes(whole[:size])
        assert path.name in refused(command, path)


@pytest.mark.parametrize("kind", ["npy", "fits", "mrc", "tiff", "wav", "hdf5"])
@pytest.mark.filterwarnings("ignore")
def test_damaged_headers_never_give_a_traceback(command, kind):
    path, generator = Path(WRITERS[kind]()), random.Random(0)
    whole = path.read_bytes()
    for _ in range(40):
        damaged = bytearray(whole)
        damaged[generator.randrange(400 if kind == "fits" else 128)] = generator.choice(b"\x00\xff9-(")
        path.write_bytes(damaged)
        message = command("info", path, status=(0, 2)).err
        assert message.count("error") <= 1 and not re.search(INTERNALS, message), message


def test_what_is_no_array_of_numbers_is_named(command):
    np.save("objects.npy", np.array([{}]))
    Path("pickled.npy").write_bytes(pickle.dumps(X))
    Path("boastful.npy").write_bytes(npy.header((10**7, 10**7), X.dtype))
    scipy.io.savemat("old.mat", {"x": X})
    with h5py.File("strings.h5", "w") as file:
        file["x"] = ["a", "b"]
    reasons = {
        "objects.npy": "objects",
        "pickled.npy": "pickle",
        "boastful.npy": "truncated",
        "old.mat": "-v7.3",
        "strings.h5": "text",
    }
    for path, reason in reasons.items():
        assert reason in refused(command, path)


@pytest.mark.parametrize(
    ("text", "size"), [("512MiB", 2**29), ("2G", 2**31), ("1.5 gb", 15 * 10**8), (" 1e6 ", 10**6), (3e6, 3 * 10**6)]
)
def test_sizes(text, size):
    assert parse_size(text) == size


@settings(max_examples=300)
@given(st.text("0123456789.e+- kMGiBb,_٣") | st.text())
def test_any_text_is_a_size_or_a_clear_error(text):
    try:
        assert parse_size(text) >= 0
    except ValueError as error:
        assert "512MiB" in str(error)


@settings(max_examples=300)
@given(st.lists(st.sampled_from(["a", ".h5", ".npy", ":", "/", ".", " ", "é", "\0", "\\"]), max_size=8).map("".join))
def test_any_text_is_a_location_that_reads_back_or_a_clear_error(text):
    try:
        location = parse_location(text)
    except ValueError as error:
        assert "not a path" in str(error)
    else:
        assert location.name is None or parse_location(str(location)) == location
