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
