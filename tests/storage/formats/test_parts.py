"""HDF5 datasets whose values lie in other files are read whole, or refused. HDF5 itself would give zeros."""

import os
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np
import pytest
from samples import assert_close, listing, noise

import bigfft

resource = pytest.importorskip("resource")


@contextmanager
def only_so_many_more_files(count):
    bigfft.fft2(np.ones((4, 4)), out="warm.npy", overwrite=True)  # imports need descriptors too
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (len(os.listdir("/dev/fd")) + count, hard))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))


def virtual(x, boxes):
    layout = h5py.VirtualLayout(x.shape, x.dtype)
    for number, box in enumerate(boxes):
        with h5py.File(f"{number}.h5", "w") as file:
            file["d"] = x[box]
        layout[box] = h5py.VirtualSource(f"{number}.h5", "d", x[box].shape)
    with h5py.File("all.h5", "w") as file:
        file.create_virtual_dataset("u", layout)
    return "all.h5"


BOXES = {
    "rows": [np.s_[row] for row in range(200)],
    "blocks": [np.s_[row : row + 4, column : column + 3] for row in range(0, 200, 4) for column in range(0, 12, 3)],
}


@pytest.mark.parametrize("boxes", BOXES)
def test_a_virtual_dataset_may_have_more_files_than_can_be_open(boxes):
    x = noise((200, 12))
    path = virtual(x, BOXES[boxes])
    with only_so_many_more_files(120):
        assert_close(bigfft.fft2(path), np.fft.fft2(x))
        assert np.array_equal(bigfft.open(path)[::-3, 1:9:2], x[::-3, 1:9:2])
        assert bigfft.open(path)[5:5].shape == (0, 12)


def test_a_virtual_dataset_that_the_caller_holds_open_is_refused_when_its_files_run_out():
    path = virtual(noise((200, 12)), BOXES["rows"])
    with only_so_many_more_files(120), h5py.File(path) as file, pytest.raises(OSError, match="give its path"):
        bigfft.fft2(file["u"])


def test_the_source_of_a_virtual_dataset_is_not_overwritten():
    virtual(noise((4, 6)), [np.s_[:]])
    before = listing()
    with pytest.raises(ValueError, match="also the input"):
        bigfft.dctn("all.h5", out="0.h5:/d", overwrite=True)
    assert listing() == before
    bigfft.dctn("all.h5", out="0.h5:/other")


def test_virtual_datasets_that_lead_to_each_other_are_refused():
    for name, other in ("ab", "ba"):
        layout = h5py.VirtualLayout((4,), float)
        layout[:] = h5py.VirtualSource(f"{other}.h5", "u", (4,))
        with h5py.File(f"{name}.h5", "w") as file:
            file.create_virtual_dataset("u", layout)
    with pytest.raises(ValueError, match="circle"):
        bigfft.open("a.h5")


@pytest.mark.parametrize("last_size", [400, h5py.h5f.UNLIMITED])
def test_external_storage_is_read_whole_or_refused(last_size):
    x = noise(100)
    with h5py.File("x.h5", "w") as file:
        file.create_dataset("x", data=x, external=[("a.bin", 16, 400), ("b.bin", 0, last_size)])
    assert_close(bigfft.fft("x.h5"), np.fft.fft(x))
    os.truncate("b.bin", 392)
    with pytest.raises(ValueError, match="needs 400 bytes of .*b.bin, which has only 392"):
        bigfft.fft("x.h5")
    Path("b.bin").unlink()
    with pytest.raises(FileNotFoundError, match="b.bin, which is missing"):
        bigfft.fft("x.h5")
