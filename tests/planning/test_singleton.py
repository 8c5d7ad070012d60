import collections
from pathlib import Path

import numpy as np
import pytest
import scipy.fft
from hypothesis import given
from hypothesis import strategies as st
from samples import COMPLEXES, assert_close, double, forms, noise, placed, saved, shapes, small_budget, some_axes

import bigfft
from bigfft.storage.devices import Device


@given(
    st.data(),
    shapes(sizes=(4, 5000, 300_000)),
    st.sampled_from([*COMPLEXES, "int16"]),
    forms,
    st.booleans(),
    st.booleans(),
)
def test_singleton_matches_scipy(data, shape, dtype, form, inverse, shift):
    x = (9 * noise([1 << n.bit_length() - 1 for n in shape], "complex128" if dtype in COMPLEXES else "float64")).astype(
        dtype
    )
    axes, (source, keywords) = data.draw(some_axes(x.ndim)), placed(x, form)
    keywords |= {"method": "singleton", "devices": data.draw(st.sampled_from(["mmap", "hdf5"])), "shift": shift}
    shifted = (lambda y: scipy.fft.fftshift(y, axes)) if shift else (lambda y: y)
    expected = (
        scipy.fft.ifftn(shifted(double(x)), axes=axes) if inverse else shifted(scipy.fft.fftn(double(x), axes=axes))
    )
    assert_close((bigfft.ifftn if inverse else bigfft.fftn)(source, axes=axes, **keywords), expected)


@pytest.mark.parametrize("kind", ["mmap", "hdf5"])
def test_four_devices_in_four_folders_are_only_used_in_order(kind, monkeypatch):
    accesses, create = collections.defaultdict(list), Device.__init__

    def recording(device, store):
        create(device, store)
        for verb in ("read", "write"):

            def move(selection, *rest, verb=verb, original=getattr(store, verb)):  # noqa: B008
                accesses[Path(store.path).parent.parent.name].append((verb, *selection[0][0, 1:]))
                original(selection, *rest)

            setattr(store, verb, move)

    monkeypatch.setattr(Device, "__init__", recording)
    x, folders = noise((512, 512), "complex64"), list("abcd")
    for folder in folders:
        Path(folder).mkdir()
    found = bigfft.fftn(saved(x), method="singleton", devices=kind, scratch=folders, **small_budget())
    assert_close(found, scipy.fft.fftn(double(x)))
    assert sorted(accesses) == folders and not any(Path().glob("?/*"))
    for log in accesses.values():
        verbs, starts, lengths = map(np.array, zip(*log, strict=True))
        assert len(log) > 20 and np.array_equal(starts, (np.cumsum(lengths) - lengths) % (x.size // 2))
        assert np.array_equal(verbs[1:] != verbs[:-1], starts[1:] == 0)


@given(
    st.data(),
    st.sampled_from([(64, 3001), (1100, 128), (3, 256, 211), (37, 64, 5, 16), (512, 1, 301), (2, 70_001), (50_001, 2)]),
    forms,
    st.booleans(),
)
def test_axes_that_are_not_transformed_have_any_length(data, shape, form, shift):
    x, powers_of_two = noise(shape, "complex128"), [axis for axis, n in enumerate(shape) if not n & (n - 1)]
    axes = data.draw(st.lists(st.sampled_from(powers_of_two), min_size=1, unique=True))
    source, keywords = placed(x, form)
    expected = scipy.fft.fftshift(scipy.fft.fftn(x, axes=axes), axes if shift else ())
    assert_close(bigfft.fftn(source, axes=axes, shift=shift, method="singleton", **keywords), expected)


@pytest.mark.parametrize("s", [(256, 512), (1024, 128), (1, 512)])
def test_other_lengths_are_padded_or_cropped_as_they_are_read(s):
    x = noise((300, 333), "complex128")
    assert_close(bigfft.fftn(saved(x), s, method="singleton", **small_budget()), scipy.fft.fftn(x, s))
