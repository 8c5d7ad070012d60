"""Fills memory and files with NaN before the engine uses them, so that reading what was never written fails.

A byte of 0xFF everywhere is NaN in any precision. `conftest.py` turns this on for every test.
"""

import numpy as np

from bigfft.engine import cluster, pipeline, tile_work
from bigfft.jobs import arrays, scratch
from bigfft.plans.passes import MEMORY
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.io.scratch_files import ScratchArray
from bigfft.storage.memory import InMemory

_PIECE = b"\xff" * (1 << 20)


def _poison_file(path, offset, size):
    with open(path, "r+b") as file:
        file.seek(offset)
        for start in range(0, size, len(_PIECE)):
            file.write(memoryview(_PIECE)[: size - start])


def _poison_store(store):
    if isinstance(store, InMemory) and store.dtype.kind in "fc":
        store.array[...] = complex("nan+nanj") if store.dtype.kind == "c" else float("nan")
    elif isinstance(store, ScratchArray) and len(store.paths) > 1:
        for path in store.paths:
            _poison_file(path, 0, path.stat().st_size)
    elif type(store) in (FlatFile, ScratchArray):
        _poison_file(store.path, store.offset, store.nbytes)


def _poisoned(buffer):
    buffer[...] = 0xFF
    return buffer


def _run_pass(original, executor, assignment, tiles, on_tile):
    """A scratch file is used again and again, so it is poisoned before each pass that writes it."""
    is_part_of_a_pass = tiles.start > 0 or assignment.edges_folder is not None
    target, source = (assignment.stores.get(name) for name in (assignment.work.writes, assignment.work.source.array))
    are_arrays = isinstance(target, InMemory) and isinstance(source, InMemory)
    is_in_place = assignment.overwrites or (are_arrays and np.may_share_memory(source.array, target.array))
    if not (is_part_of_a_pass or is_in_place or assignment.only_reads):
        _poison_store(target)
    return original(executor, assignment, tiles, on_tile)


def _read_tile(original, work, box, buffer, channel):
    return original(work, box, _poisoned(buffer), channel)


def _compute_tile(original, work, number, box, buffers, sides):
    _poisoned(buffers[1])
    return original(work, number, box, buffers, sides)


def _make_moves(original, moves, tile, next_buffer, context):
    return original(moves, tile, lambda: _poisoned(next_buffer()), context)


def _open_intermediate(original, owner, array):
    store = original(owner, array)
    if array.home == MEMORY:
        _poison_store(store)
    return store


def _reserve_scratch(original, owner, plan):
    original(owner, plan)
    for path in owner.files(plan) if not owner.given_devices else ():
        if path.suffix != ".h5":
            _poison_file(path, 0, path.stat().st_size)


def _wrap(owner, name, wrapper):
    original = getattr(owner, name)
    setattr(owner, name, lambda *arguments: wrapper(original, *arguments))


def install():
    _wrap(pipeline.Pipeline, "run", _run_pass)
    _wrap(cluster.Cluster, "run", _run_pass)
    _wrap(tile_work.TileWork, "read", _read_tile)
    _wrap(tile_work.TileWork, "compute", _compute_tile)
    _wrap(tile_work, "make_moves", _make_moves)
    _wrap(arrays.Arrays, "_open", _open_intermediate)
    _wrap(scratch.Scratch, "reserve", _reserve_scratch)
