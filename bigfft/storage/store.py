"""The protocol that every format follows."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Hashable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.forks import cached_property
from bigfft.notices import warn
from bigfft.storage.coordinates.model import Coordinates
from bigfft.storage.coordinates.values import is_text, whole
from bigfft.storage.encoding import Encoding
from bigfft.storage.io.channel import Channel

ATTRIBUTES_FORMAT = 1
_LISTS = ("axes", "lengths", "original_shape", "spacing", "grid_ends", "max_lag", "box_axes")
_FLAGS = ("shift", "orthogonalize", "prebiased", "inverse", "onesided", "correction", "gradient", "fixed_amplitude")

Selection = Sequence[np.ndarray]
"""For each axis, rows of (start in the tile, start in the store, length).

The values selected are the Cartesian product of these segments.
"""


def _as_recorded(name: str, value: Any) -> Any:
    """netCDF has no truth values, and does not tell a list of one from a number."""
    if name in _LISTS:
        return np.ravel(value).tolist()
    if isinstance(value, list) and len(value) == 1:
        return _as_recorded(name, value[0])
    return bool(value) if name in _FLAGS else value


class Store:
    """An array that is read and written in tiles.

    A store backed by a file holds no handle until it is used, and can be pickled.
    """

    layout = "in memory"
    chunks: tuple[int, ...] | None = None
    """The shape of the blocks that can only be read or written whole."""
    chunk_advice = ""
    """How the user can have smaller chunks, if these are too large for a budget."""
    encoding = Encoding()
    notice: str | None = None
    """What the user should know of a file that was opened all the same."""
    path: Path | None = None
    parts: Sequence[Path] = ()
    """Other files that hold some of its values."""
    name: str | None = None
    """Of the dataset, if `path` is an HDF5 file."""
    origin: Any = None
    """The caller's own object, if there is one."""
    address: Hashable = None
    """Tells where an array lies that has no `path`, such as a Zarr array in memory. Two handles of it have the same."""
    is_external = True
    """False for an array that the caller holds in memory: NaN passes, as it does in SciPy."""
    is_shareable = False
    """Whether another process can use a pickled copy."""
    fill: complex | None = None
    """What replaces missing values; with None they are an error."""
    baseline: complex = 0
    """What is taken from every value as it is read, for a job whose result does not depend on the mean."""
    read_coordinates: Callable[[], Coordinates] | None = None
    """Is called only if they are wanted."""
    axis_names: tuple[Any, ...] = ()
    """The dimensions of a DataArray."""

    def __init__(self, label: str, shape: Sequence[int], dtype: Any) -> None:
        self.label = label
        self.shape = tuple(int(n) for n in shape)
        self.dtype = np.dtype(dtype)
        """The type as stored; `encoding` gives the numbers."""
        self.order = tuple(range(len(self.shape)))
        """The axes from the slowest to the fastest."""
        self.attributes: dict[str, Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        """A copy is for reading the values, and leaves the coordinates behind."""
        return {name: value for name, value in vars(self).items() if name not in ("coordinates", "read_coordinates")}

    def duplicate(self) -> Store:
        """A copy for another job, coordinates included."""
        other = copy.copy(self)
        other.read_coordinates = lambda: self.coordinates
        return other

    @cached_property
    def coordinates(self) -> Coordinates:
        if self.read_coordinates is not None:
            try:
                return self.read_coordinates()
            except Exception as error:  # each library has its own kinds, and the values are of use all the same
                warn(f"the coordinates of {self.label} cannot be read ({error}), and are left out")
        return Coordinates.none(len(self.shape))

    @property
    def nbytes(self) -> int:
        return math.prod(self.shape) * self.dtype.itemsize

    @property
    def recorded(self) -> dict[str, Any]:
        """What the transform that wrote this array said of it."""
        named = ((name.removeprefix("bigfft_"), value) for name, value in self.attributes.items())
        recorded = {name: _as_recorded(name, value) for name, value in named}
        if recorded.get("format", ATTRIBUTES_FORMAT) != ATTRIBUTES_FORMAT:
            raise ValueError(f"{self.label} has attributes of format {recorded['format']}; upgrade bigfft to read them")
        return recorded

    @property
    def value_dtype(self) -> np.dtype:
        return self.encoding.value_dtype(self.dtype)

    def read(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        """Fill the selected part of `tile`, which has this store's dtype and axis order."""
        raise NotImplementedError

    def write(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        """The tile may be left changed."""
        raise NotImplementedError

    def index(self, key: tuple[slice, ...]) -> np.ndarray:
        """A copy of the stored values under slices with positive steps."""
        raise NotImplementedError

    def underlying(self) -> list[Any]:
        """Other arrays that this one is a view of, or is computed from, as far as can be told."""
        return []

    def grid(self, axis: int) -> np.ndarray | None:
        """The coordinates along an axis, if the file has them."""
        values = self.coordinates.axes[axis].values
        return None if values is None or is_text(values) else whole(values)

    def origin_of(self, index: Sequence[int]) -> tuple[str, tuple[int, ...]]:
        """The label of the array in a file that holds this value, and the value's index there."""
        return self.label, tuple(index)

    @property
    def paths(self) -> list[Path]:
        """The files and folders that a worker must see."""
        return [self.path, *self.parts] if self.path else []

    def files(self) -> list[Path]:
        """Those that hold its values. There are none if the values also depend on something else."""
        return [self.path, *self.parts] if self.path else []

    @property
    def place(self) -> Any:
        """Plain data that tells it from other arrays in the same files."""
        return self.name

    def sync(self) -> None:
        """Make what was written durable."""

    def abandon(self) -> None:
        """Close it, and write nothing more: the file is no longer ours."""
        self.close()

    def close(self) -> None:
        """Release handles. The store stays usable, and reopens them when needed."""
