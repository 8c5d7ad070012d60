"""HDF5 datasets whose values lie in other files are read whole, or refused. HDF5 itself would give zeros."""

import os
from contextlib import contextmanager
from pathlib import Path

import dask.array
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


@pytest.mark.parametrize("wrap", [lambda dataset: dataset, dask.array.from_array], ids=["h5py", "dask"])
def test_a_virtual_dataset_that_the_caller_holds_open_is_refused_when_its_files_run_out(wrap):
    path = virtual(noise((200, 12)), BOXES["rows"])
    with only_so_many_more_files(120), h5py.File(path) as file, pytest.raises(OSError, match="give its path"):
        bigfft.fft2(wrap(file["u"]))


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
    with h5py.File("x.h5") as file, pytest.raises(ValueError, match="only 392"):
        bigfft.fft(2 * dask.array.from_array(file["x"]))
    Path("b.bin").unlink()
    with pytest.raises(FileNotFoundError, match="b.bin, which is missing"):
        bigfft.fft("x.h5")


def test_a_new_dataset_with_external_storage_takes_a_result():
    x = noise(64)
    with h5py.File("k.h5", "w") as file:
        bigfft.fft(x, out=file.create_dataset("k", (64,), complex, external=[("k.bin", 0, h5py.h5f.UNLIMITED)]))
    assert_close(np.fromfile("k.bin", complex), np.fft.fft(x))


@pytest.mark.parametrize("part", [None, np.s_[:20, :], np.s_[1::2]], ids=["whole", "box", "strided"])
def test_a_source_that_is_shorter_than_its_mapping_is_refused(part):
    x = noise((20, 3))
    source = h5py.VirtualSource("0.h5", "d", x.shape)
    expected, source = (x, source) if part is None else (x[part], source[part])
    layout = h5py.VirtualLayout(expected.shape, float)
    layout[:] = source
    with h5py.File("0.h5", "w") as file, h5py.File("all.h5", "w") as other:
        file.create_dataset("d", data=x, maxshape=(None, 3))
        other.create_virtual_dataset("u", layout)
    assert_close(bigfft.fft2("all.h5"), np.fft.fft2(expected))
    with h5py.File("0.h5", "r+") as file:
        file["d"].resize(19, 0)
    with pytest.raises(ValueError, match=r"takes more from .*0.h5:/d than its shape \(19, 3\)"):
        bigfft.fft2("all.h5")


def test_an_unlimited_mapping_takes_what_its_source_has():
    x = noise((7, 3))
    layout = h5py.VirtualLayout((20, 3), float, maxshape=(None, 3))
    layout[: h5py.h5s.UNLIMITED] = h5py.VirtualSource("0.h5", "d", (20, 3), maxshape=(None, 3))[: h5py.h5s.UNLIMITED]
    with h5py.File("0.h5", "w") as file, h5py.File("all.h5", "w") as other:
        file.create_dataset("d", data=x, maxshape=(None, 3))
        other.create_virtual_dataset("u", layout)
    assert_close(bigfft.fft2("all.h5"), np.fft.fft2(x))
