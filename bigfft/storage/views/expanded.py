"""A view with extra axes of length one, so that a store broadcasts against another."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bigfft.storage.coordinates.model import Coordinate, Coordinates
from bigfft.storage.coordinates.values import Box
from bigfft.storage.io.channel import Channel
from bigfft.storage.memory import InMemory
from bigfft.storage.store import Selection, Store
from bigfft.storage.views.view import View


def with_new_axes(base: Store, new_axes: Sequence[int]) -> Store:
    """Return a store with these extra axes. An array in memory stays one, so that kernels can read it directly."""
    view = Expanded(base, new_axes)
    if type(base) is not InMemory:
        return view
    own = InMemory(np.expand_dims(base.array, tuple(new_axes)))
    return own.with_info(**vars(view.info) | {"order": own.info.order})


class Expanded(View):
    def __init__(self, base: Store, new_axes: Sequence[int]) -> None:
        """`new_axes` are the numbers of the added axes in the view, in rising order."""
        self.new_axes = tuple(new_axes)
        self._own = [axis for axis in range(len(base.shape) + len(new_axes)) if axis not in new_axes]
        info = replace(
            base.info,
            shape=self._with_ones(base.shape),
            order=(*self.new_axes, *(self._own[axis] for axis in base.info.order)),
            chunks=base.info.chunks and self._with_ones(base.info.chunks),
            attributes={},
            axis_names=(),
            read_coordinates=self._coordinates,
        )
        super().__init__(info, [base])

    def _with_ones(self, sizes: Sequence[int]) -> tuple[int, ...]:
        own = dict(zip(self._own, sizes, strict=True))
        return tuple(own.get(axis, 1) for axis in range(len(own) + len(self.new_axes)))

    def _coordinates(self) -> Coordinates:
        coordinates = self.bases[0].coordinates
        for axis in self.new_axes:
            coordinates = coordinates.with_axis(axis, Coordinate())
        return coordinates

    def read(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        self.bases[0].read([selection[axis] for axis in self._own], tile.squeeze(self.new_axes), channel)

    def index(self, key: Box) -> np.ndarray:
        return np.expand_dims(self.bases[0].index(tuple(key[axis] for axis in self._own)), self.new_axes)

    def origin_of(self, index: Sequence[int]) -> tuple[str, tuple[int, ...]]:
        return self.bases[0].origin_of([index[axis] for axis in self._own])
