import tracemalloc

import h5py
import numpy as np
import pytest
import scipy.fft
from samples import assert_close, noise

from bigfft import classic


def direct(x, sign):
    for axis, n in enumerate(x.shape):
        j = np.arange(n)
        x = np.moveaxis(np.tensordot(np.exp(sign * 2j * np.pi * (np.outer(j, j) % n) / n), x, (1, axis)), 0, axis)
    return x


def changed(routine, x, *arguments):
    x = x.copy()
    routine(x, *arguments)
    return x


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("dtype", ["complex64", "complex128"])
def test_complex_routines_match_direct_sums(sign, dtype):
    line, cube = noise(21, dtype), noise((5, 6, 7), dtype)
    assert_close(changed(classic.four1, line, sign), direct(line, sign))
    assert_close(changed(classic.four1, line.view(line.real.dtype), sign).view(dtype), direct(line, sign))
    assert_close(changed(classic.fourn, cube, sign), direct(cube, sign))
    expected, view = direct(cube[:, ::2].T, sign), cube[:, ::2].T
    classic.fourn(view, sign)
    assert_close(view, expected)


@pytest.mark.parametrize("n", [2, 10, 16])
def test_real_routines_match_direct_sums(n):
    y, j = noise(n), np.arange(n)
    spectrum, packed = direct(y, 1), changed(classic.realft, y, 1)
    assert_close(packed, np.r_[spectrum[0].real, spectrum[n // 2].real, spectrum[1 : n // 2].view(float)])
    assert_close(changed(classic.realft, packed, -1), y * n / 2)
    for length in (n, n + 1):
        a, b = noise((2, length))
        assert_close(np.array(classic.twofft(a, b)), np.array([direct(a, 1), direct(b, 1)]))
    assert_close(changed(classic.sinft, y), np.sin(np.pi * np.outer(j, j) / n) @ y, 3)
    assert_close(
        changed(classic.cosft1, y), np.cos(np.pi * np.outer(j, j) / (n - 1)) @ (y * np.where(j % (n - 1), 1, 0.5)), 3
    )
    cosines = np.cos(np.pi * np.outer(j, j + 0.5) / n)
    assert_close(changed(classic.cosft2, y, 1), cosines @ y, 3)
    assert_close(changed(classic.cosft2, y, -1), cosines.T @ y - y[0] / 2, 3)


@pytest.mark.parametrize("shape", [(5, 6), (4, 3, 10), (1, 3, 2)])
def test_rlft3_matches_the_direct_sum_and_comes_back(shape):
    x, speq = noise(shape), np.empty(shape[:-1], complex)
    data = changed(classic.rlft3, x, speq, 1)
    assert_close(np.concatenate([data.view(complex), speq[..., None]], -1), direct(x, 1)[..., : shape[-1] // 2 + 1])
    assert_close(changed(classic.rlft3, data, speq, -1), x * x.size / 2)


def test_fourn_and_rlft3_take_little_extra_memory():
    data, speq = np.zeros((256, 256, 512), np.float64), np.empty((256, 256), complex)
    classic.fourn(np.ones(2, complex), 1)
    tracemalloc.start()
    classic.rlft3(data, speq, 1)
    classic.rlft3(data, speq, -1)
    classic.fourn(data.view(complex), 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < data.nbytes / 10


@pytest.mark.parametrize(
    "call",
    [
        lambda: classic.four1([1j, 2j], 1),
        lambda: classic.four1(np.ones(4, int), 1),
        lambda: classic.four1(np.ones(8)[::2], 1),
        lambda: classic.four1(np.ones(4, complex), 0),
        lambda: classic.fourn(np.broadcast_to(1j, (2, 2)), 1),
        lambda: classic.fourn(np.ones((2, 2)), 1),
        lambda: classic.realft(np.ones(5), 1),
        lambda: classic.rlft3(np.ones((4, 4), order="F"), np.ones(4, complex), 1),
        lambda: classic.rlft3(np.ones((4, 4)), np.ones(3, complex), 1),
    ],
)
def test_what_cannot_be_done_in_place_is_refused(call):
    with pytest.raises((TypeError, ValueError), match="; "):
        call()


@pytest.fixture(params=["mmap", "hdf5"])
def make_devices(request):
    with h5py.File("devices.h5", "w") as file:

        def make(x):
            if request.param == "mmap":
                devices = [np.memmap(f"device{n}", x.dtype, "w+", shape=x.size // 2) for n in range(4)]
            else:
                devices = [file.create_dataset(f"device{n}", (x.size // 2,), x.dtype) for n in range(4)]
            devices[0][:], devices[1][:] = x.reshape(2, -1)
            return devices

        yield make


@pytest.mark.parametrize("shape", [(2,), (2**17,), (512, 128), (8, 64, 256)])
def test_fourfs_transposes_and_convolves(make_devices, shape):
    x, kernel = noise(shape, "complex128"), noise(shape, "complex128", 1)
    devices = make_devices(x)
    halves = classic.fourfs(devices, shape, 1, "1MiB")
    assert_close(np.concatenate(halves), scipy.fft.ifftn(x, norm="forward").T.ravel())
    for half, gains in zip(halves, scipy.fft.ifftn(kernel).T.reshape(2, -1), strict=True):
        half[:] = half[:] * gains
    spare = [device for device in devices if not any(device is half for half in halves)]
    found = np.concatenate(classic.fourfs([*halves, *spare], shape[::-1], -1, "1MiB"))
    assert_close(found, scipy.fft.ifftn(scipy.fft.fftn(x) * scipy.fft.fftn(kernel)).ravel())


def test_wrong_devices_are_refused_untouched(make_devices):
    x = noise(64, "complex64")
    a, b, c, d = make_devices(x)
    for message, devices, shape in [
        ("powers of two", [a, b, c, d], (60,)),
        ("half the data", [a, b, c, d], (128,)),
        ("four devices", [a, b, c], (64,)),
        ("same storage", [a, b, c, a], (64,)),
        ("np.memmap", [a, b, c, np.zeros(32, "c8")], (64,)),
        ("type", [a, b, c, np.memmap("other", "c16", "w+", shape=32)], (64,)),
    ]:
        with pytest.raises((TypeError, ValueError), match=message):
            classic.fourfs(devices, shape, 1)
    assert np.array_equal(np.concatenate([a, b, c, d]), np.r_[x, 0 * x])
