"""Tiles reach files and come back, by every kind of request and in every layout."""

import ctypes
import errno
import math
import os
import random
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import scipy.fft
from samples import assert_close, double, interrupt, noise, saved

import bigfft
from bigfft.storage.io import flat, queues, transfers
from bigfft.storage.io.channel import Channel
from bigfft.storage.io.scratch_files import ScratchArray, Stripes

pytestmark = pytest.mark.skipif(not queues.IS_AVAILABLE, reason="Python makes all requests here")
WAYS = ["python", "batched", "direct", "direct, one by one"]


def use(way, monkeypatch):
    monkeypatch.setattr(transfers, "FEWEST_BATCHED_RUNS", 0)
    monkeypatch.setattr(queues, "IS_AVAILABLE", way != "python")
    if "direct" in way:
        monkeypatch.setattr(flat, "DIRECT_FILE_BYTES", 0)
        monkeypatch.setattr(transfers, "DIRECT_RUN_BYTES", 0)
    if "one by one" in way:
        monkeypatch.setattr(queues, "_take_context", lambda: 0)


def tiles(rng, shape):
    """Yield the selection and the key of each tile. The axes are cut at random places."""
    edges = [sorted({0, n, *(rng.randrange(n) for _ in range(rng.choice([0, 0, 1, 3])))}) for n in shape]
    for corner in np.ndindex(*(len(each) - 1 for each in edges)):
        key = tuple(slice(each[number], each[number + 1]) for each, number in zip(edges, corner, strict=True))
        yield [np.array([[0, part.start, part.stop - part.start]]) for part in key], key


def placed_in_memory(rng, values):
    start = rng.choice([0, 0, 8, 128, 4088])
    memory = np.empty(values.nbytes + 8192, np.uint8)
    tile = memory[-memory.ctypes.data % 4096 + start :][: values.nbytes].view(values.dtype).reshape(values.shape)
    tile[...] = values
    return tile


@pytest.mark.parametrize("way", WAYS)
def test_any_tiles_can_be_written_and_read_back(way, monkeypatch):
    use(way, monkeypatch)
    for seed in range(60):
        rng = random.Random(seed)
        shape = rng.choice([(70_001,), (1 << 17,), (37, 1024), (300, 257), (9, 31, 130), (4, 3, 5, 1100)])
        x, count = noise(shape, seed=seed), rng.choice([1, 1, 2, 3])
        blocks = [(axis, rng.choice([n, rng.randint(max(1, n // 6), n)])) for axis, n in enumerate(shape)]
        blocks = rng.choice([(), rng.sample(blocks, len(blocks))])
        offset, stripes = rng.choice([0, 128, 4096]) * (count == 1), Stripes(x.nbytes, count)
        paths = [Path(f"part{number}") for number in range(count)]
        for path in paths:
            path.write_bytes(b"\xff" * (offset + stripes.file_bytes))
        store = ScratchArray(paths, offset, shape, x.dtype, blocks=blocks, stripe=stripes.stripe_bytes)
        channel = Channel(rng.choice([4096, 1 << 16]), one_at_a_time=rng.random() < 0.2, workers=rng.choice([1, 16]))
        with closing(store), closing(channel):
            for selection, key in tiles(rng, shape):
                store.write(selection, placed_in_memory(rng, x[key]), channel)
            store.close()
            for selection, key in tiles(rng, shape):
                tile = placed_in_memory(rng, np.zeros_like(x[key]))
                store.read(selection, tile, channel)
                assert np.array_equal(tile, x[key]), seed
        stored = np.concatenate([np.fromfile(path, offset=offset) for path in paths])
        assert paths[0].read_bytes()[:offset] == b"\xff" * offset
        assert np.array_equal(np.sort(stored)[: x.size], np.sort(x, None))
        assert blocks or count > 1 or np.array_equal(stored, x.ravel())


def test_a_writing_tile_is_one_stretch_of_a_blocked_file():
    x = noise((10, 7, 33))
    Path("file").write_bytes(bytes(x.nbytes))
    store = ScratchArray([Path("file")], 0, x.shape, x.dtype, blocks=[(0, 4), (1, 3), (2, 33)])
    with closing(store), closing(Channel(4096)) as channel:
        store.write([np.array([[0, 4, 4]]), np.array([[0, 0, 7]]), np.array([[0, 0, 33]])], x[4:8].copy(), channel)
    blocks = np.concatenate([x[4:8, start : start + 3].ravel() for start in (0, 3, 6)])
    assert np.array_equal(np.fromfile("file"), np.r_[0 * x[:4].ravel(), blocks, 0 * x[8:].ravel()])


@pytest.mark.parametrize("way", ["batched", "direct, one by one"])
@pytest.mark.parametrize("fault", ["short", "failed"])
def test_a_request_that_fails_in_compiled_code_is_repeated_from_python(way, fault, monkeypatch):
    source, calls = saved(noise((37, 9001), "complex64")), []
    expected = bigfft.fftn(source, out="whole.npy", memory="4MiB")[...]
    use(way, monkeypatch)
    signature, table = ctypes.CFUNCTYPE(*[ctypes.c_int64] * 5), queues.system_calls().copy()

    def faulty(real):
        def call(descriptor, address, size, offset):
            calls.append(size)
            if len(calls) % 3:
                return real(descriptor, address, size, offset)
            return -1 if fault == "failed" else real(descriptor, address, size // 8192 * 4096, offset)

        return signature(call)

    callbacks = [faulty(signature(int(address))) for address in table[1:3]]
    table[1:3] = [ctypes.cast(each, ctypes.c_void_p).value for each in callbacks]
    monkeypatch.setattr(queues, "system_calls", lambda: table)
    assert np.array_equal(bigfft.fftn(source, out="k.npy", memory="4MiB"), expected) and len(calls) > 3


@pytest.mark.parametrize("way", WAYS)
def test_errors_name_their_file(way, monkeypatch):
    use(way, monkeypatch)
    x, everything = noise(1 << 16), [np.array([[0, 0, 1 << 16]])]
    x[:-5000].tofile("short")
    with closing(flat.FlatFile("x", Path("short"), 0, x.shape, x.dtype)) as store, closing(Channel(1 << 16)) as channel:
        with pytest.raises(OSError, match="ends early.*short"):
            store.read(everything, x.copy(), channel)
        with pytest.raises(OSError, match="short") as refusal:
            store.write(everything, x, channel)
        assert refusal.value.errno == errno.EBADF


def test_a_job_resumes_if_the_folder_of_its_output_is_named_twice_as_scratch(cube):
    call = {"out": "k.npy", "memory": "1MiB", "scratch": [".", "."]}
    interrupt(bigfft.fftn, "cube.npy", **call)
    job = bigfft.fftn.prepare("cube.npy", **call)
    assert_close(job.run()[...], scipy.fft.fftn(double(np.load("cube.npy"))))
    assert job.attempt.resumed


@pytest.mark.parametrize("way", ["python", "direct"])
def test_scratch_is_spread_over_several_folders_and_resumes_from_them(way, monkeypatch):
    use(way, monkeypatch)
    x, folders = noise((63, 47, 181), "complex64"), ["a", "b", "c"]
    for folder in folders:
        os.mkdir(folder)
    source, call = saved(x), {"out": "k.npy", "memory": "2MiB"}
    interrupt(bigfft.fftn, source, scratch=folders, **call)
    for folder in folders:
        (part,) = Path(folder).glob("*/scratch*")
        assert math.isclose(np.isfinite(np.fromfile(part, x.dtype)).sum(), x.size / 3, rel_tol=0.05)
    job = bigfft.fftn.prepare(source, scratch=folders[::-1], **call)
    assert_close(job.run()[...], scipy.fft.fftn(double(x)))
    assert job.attempt.resumed and not list(Path().glob("?/*"))
    assert np.array_equal(bigfft.fftn(source, scratch=["a", "a"], out="twice.npy", memory="2MiB"), np.load("k.npy"))


@pytest.mark.xdist_group("cluster")
def test_workers_share_scratch_in_several_folders(client):
    x = noise((63, 47, 181), "complex64")
    for folder in "ab":
        os.mkdir(folder)
    found = bigfft.fftn(saved(x), out="k.npy", memory="2MiB", scratch=["a", "b"], executor=client)
    assert_close(found[...], scipy.fft.fftn(double(x)))
