"""A store with further axes of one point, so that it broadcasts against another."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.storage.coordinates.model import Coordinate, Coordinates
from bigfft.storage.io.channel import Channel
from bigfft.storage.store import Selection, Store


class Expanded(Store):
    def __init__(self, store: Store, new_axes: Sequence[int]) -> None:
        """`new_axes` are rising, and are numbered among all."""
        self._store, self._new = store, tuple(new_axes)
        self._own = [axis for axis in range(len(store.shape) + len(new_axes)) if axis not in new_axes]
        super().__init__(store.label, self._with_ones(store.shape), store.dtype)
        self.order = (*self._new, *(self._own[axis] for axis in store.order))
        self.chunks = store.chunks and self._with_ones(store.chunks)
        self.encoding, self.fill, self.origin = store.encoding, store.fill, store.origin
        self.is_external, self.is_shareable = store.is_external, store.is_shareable
        self.path, self.name, self.chunk_advice = store.path, store.name, store.chunk_advice
        self.read_coordinates = self._coordinates

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_store": copy.copy(self._store)}

    def _with_ones(self, sizes: Sequence[int]) -> tuple[int, ...]:
        own = dict(zip(self._own, sizes, strict=True))
        return tuple(own.get(axis, 1) for axis in range(len(own) + len(self._new)))

    def _coordinates(self) -> Coordinates:
        coordinates = self._store.coordinates
        for axis in self._new:
            coordinates = coordinates.with_axis(axis, Coordinate())
        return coordinates

    def read(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        self._store.read([selection[axis] for axis in self._own], tile.squeeze(self._new), channel)

    def index(self, key: tuple[slice, ...]) -> np.ndarray:
        return np.expand_dims(self._store.index(tuple(key[axis] for axis in self._own)), self._new)

    def underlying(self) -> list[Any]:
        return [self._store]

    def files(self) -> list[Path]:
        return self._store.files()

    @property
    def paths(self) -> list[Path]:
        return self._store.paths

    @property
    def place(self) -> Any:
        return self._store.place

    def origin_of(self, index: Sequence[int]) -> tuple[str, tuple[int, ...]]:
        return self._store.origin_of([index[axis] for axis in self._own])

    def close(self) -> None:
        self._store.close()
