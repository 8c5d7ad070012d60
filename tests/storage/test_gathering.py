"""A lazy array is indexed as NumPy's are, in the memory of what was asked for."""

import tracemalloc

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import noise, saved

import bigfft
from bigfft.storage.sliced import Sliced
from bigfft.storage.sources import indexing


@st.composite
def keys(draw, shape):
    parts, count = [], draw(st.integers(0, 4))
    for n in shape[: draw(st.integers(0, len(shape)))]:
        index, ends = st.integers(-n, n - 1), st.none() | st.integers(-n - 1, n + 1)
        indices = st.lists(index, min_size=count, max_size=count)
        mask = st.lists(st.booleans(), min_size=n, max_size=n).map(np.array)
        column = indices.map(lambda values: np.array(values, int)[:, None])
        parts.append(draw(index | indices | column | mask | st.builds(slice, ends, ends, st.sampled_from([1, 2, -1]))))
    for extra in draw(st.lists(st.sampled_from([None, ...]), max_size=2, unique=True)):
        parts.insert(draw(st.integers(0, len(parts))), extra)
    return tuple(parts)


@settings(max_examples=300)
@given(keys((5, 6, 4)), *map(st.sampled_from, (["npy", "fortran", "chunked"], [1, 200, 10**6], [0, 4])))
def test_any_index_gives_numpys_result(key, form, hull_bytes, dense_picks):
    x = noise((5, 6, 4))
    lazy = bigfft.open(saved(x, form))
    with pytest.MonkeyPatch.context() as patches:
        patches.setattr(indexing, "_HULL_BYTES", hull_bytes)
        patches.setattr(indexing, "_DENSE_PICKS", dense_picks)
        try:
            expected = x[key]
        except IndexError:
            with pytest.raises(IndexError):
                lazy[key]
            return
        found = lazy[key]
    assert type(found) is type(expected) and found.shape == expected.shape and np.array_equal(found, expected)


@pytest.mark.parametrize("threshold", [-9, 2, 9])
def test_masks_of_several_axes(threshold):
    x = noise((5, 6, 40))
    lazy = bigfft.open(saved(x))
    for key in (x > threshold, np.s_[..., x[0] > threshold], np.s_[x[..., 0] > threshold, ::2], True):
        assert np.array_equal(lazy[key], x[key])


@pytest.mark.parametrize(
    "key",
    [[0, -1], [], np.arange(20000) % 9999 == 0, np.s_[:, [0, -1]], (np.arange(1000) * 20, np.arange(1000))],
    ids=["rows", "no rows", "mask", "columns", "diagonal"],
)
def test_a_few_scattered_values_take_little_memory(key):
    x = np.lib.format.open_memmap("x.npy", "w+", "f8", (20000, 1000))
    lazy = bigfft.open("x.npy")
    tracemalloc.start()
    shape = lazy[key].shape
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert shape == np.broadcast_to(0, x.shape)[key].shape and peak < 10 << 20


def test_rows_of_tall_chunks_are_read_in_one_go(monkeypatch):
    x, rows, boxes = noise((200, 64)), np.arange(0, 200, 9), []
    with h5py.File("x.h5", "w") as file:
        file.create_dataset("x", data=x, chunks=(200, 4), compression="gzip")
    lazy, index = bigfft.open("x.h5"), Sliced.index
    monkeypatch.setattr(indexing, "_HULL_BYTES", 200 * 8 * 8)
    monkeypatch.setattr(Sliced, "index", lambda store, box: boxes.append(box) or index(store, box))
    assert np.array_equal(lazy[rows, ::-1], x[rows, ::-1]) and len(boxes) == 64 // 8
