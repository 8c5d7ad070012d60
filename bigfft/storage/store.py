"""Stores: the protocol that every format follows, and the record of what a store is."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from bigfft.forks import cached_property
from bigfft.notices import warn
from bigfft.storage.coordinates.model import Coordinates
from bigfft.storage.coordinates.values import Box
from bigfft.storage.encoding import Encoding
from bigfft.storage.io.channel import Channel

ATTRIBUTES_FORMAT = 1
_LISTS = ("axes", "lengths", "original_shape", "spacing", "grid_ends", "max_lag", "box_axes")
_FLAGS = (
    "shift",
    "orthogonalize",
    "prebiased",
    "inverse",
    "onesided",
    "correction",
    "gradient",
    "fixed_amplitude",
    "has_boundary",
)

Selection = Sequence[np.ndarray]
"""For each axis, rows of (start in the tile, start in the store, length). It selects their Cartesian product."""


def _as_recorded(name: str, value: Any) -> Any:
    """Undo what netCDF does to an attribute: it has no truth values, and does not tell a list of one from a number."""
    if name in _LISTS:
        return np.ravel(value).tolist()
    if isinstance(value, list) and len(value) == 1:
        return _as_recorded(name, value[0])
    return bool(value) if name in _FLAGS else value


@dataclass(frozen=True)
class StoreInfo:
    """All that is known of a store without reading its values. A view copies this record, and changes what differs."""

    label: str
    shape: tuple[int, ...]
    dtype: np.dtype
    """The type as stored. `encoding` turns that into numbers."""
    order: tuple[int, ...] = ()
    """The axes from the slowest to the fastest. The default is C order."""
    layout: str = "array-like"
    """The words that `bigfft info` uses for how the values are stored."""
    chunks: tuple[int, ...] | None = None
    """The shape of the blocks that can only be read or written whole."""
    chunk_advice: str = ""
    """How the user can get smaller chunks, if these are too large for a budget."""
    encoding: Encoding = Encoding()
    fill: complex | None = None
    """The number that replaces missing values. With None, they are an error."""
    baseline: complex = 0
    """A number that is subtracted from every value as it is read, for a job that does not depend on the mean."""
    attributes: Mapping[str, Any] = field(default_factory=dict)
    axis_names: tuple[Hashable, ...] = ()
    """The dimensions of a DataArray."""
    read_coordinates: Callable[[], Coordinates] | None = None
    reopen: Callable[[], Store] | None = None
    """A function that opens the array anew, if it was given as a path or a lazy array. It does not apply to a view."""
    path: Path | None = None
    parts: Sequence[Path] = ()
    """Other files that hold some of the values."""
    name: str | None = None
    """The name of the dataset, if `path` is an HDF5 file."""
    loaded_from: Store | None = None
    """The store in a file from which these values were read into memory. A result must not replace it."""
    origin: object = None
    """The caller's own object, if there is one."""
    address: Hashable = None
    """Identifies an array that has no `path`, such as a Zarr array in memory. Two handles of it have the same."""
    is_external: bool = True
    """False for an array that the caller holds in memory. NaN passes there, as it does in SciPy."""
    is_shareable: bool = False
    """Whether another process can use a pickled copy."""

    def __post_init__(self) -> None:
        shape = tuple(map(int, self.shape))
        vars(self).update(shape=shape, dtype=np.dtype(self.dtype), order=self.order or tuple(range(len(shape))))


class Store:
    """An array that is read and written in tiles. A store in a file opens it only when used, and can be pickled."""

    is_pending = False
    """Whether the values have yet to be computed, by an expression or by an earlier step of a job file."""

    def __init__(self, info: StoreInfo) -> None:
        self.info = info

    def __getstate__(self) -> dict[str, Any]:
        """Leave the coordinates behind, since a copy is only for reading the values."""
        state = vars(self) | {"info": replace(self.info, read_coordinates=None, reopen=None)}
        state.pop("coordinates", None)
        return state

    def with_info(self, **changes: object) -> Self:
        """Return a store of the same array whose record has these changes. The two share any open handles."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), info=replace(self.info, **changes))  # type: ignore[arg-type]
        if "read_coordinates" in changes:
            vars(other).pop("coordinates", None)
        return other

    def duplicate(self) -> Self:
        """Return a copy with handles of its own, for another job. It keeps the coordinates."""
        return copy.copy(self).with_info(read_coordinates=lambda: self.coordinates)

    @property
    def label(self) -> str:
        return self.info.label

    @property
    def shape(self) -> tuple[int, ...]:
        return self.info.shape

    @property
    def dtype(self) -> np.dtype:
        return self.info.dtype

    @property
    def value_dtype(self) -> np.dtype:
        return self.info.encoding.value_dtype(self.dtype)

    @property
    def nbytes(self) -> int:
        return math.prod(self.shape) * self.dtype.itemsize

    @property
    def path(self) -> Path | None:
        return self.info.path

    @cached_property
    def coordinates(self) -> Coordinates:
        if self.info.read_coordinates is not None:
            try:
                return self.info.read_coordinates()
            except Exception as error:  # each library has its own kinds, and the values are of use all the same
                warn(f"the coordinates of {self.label} cannot be read ({error}), and are left out")
        return Coordinates.none(len(self.shape))

    @property
    def recorded(self) -> dict[str, Any]:
        """The attributes that a transform of ours wrote with this array, without their prefix."""
        named = ((name.removeprefix("bigfft_"), value) for name, value in self.info.attributes.items())
        recorded = {name: _as_recorded(name, value) for name, value in named}
        if recorded.get("format", ATTRIBUTES_FORMAT) != ATTRIBUTES_FORMAT:
            raise ValueError(f"{self.label} has attributes of format {recorded['format']}; upgrade bigfft to read them")
        return recorded

    def read(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        """Fill the selected part of `tile`, which has this store's dtype and axis order."""
        raise NotImplementedError

    def write(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        """Store the selected part of `tile`. This may change the tile."""
        raise NotImplementedError

    def index(self, key: Box) -> np.ndarray:
        """Return a copy of the stored values under slices with positive steps."""
        raise NotImplementedError

    def values_in(self, key: Box | None = None) -> np.ndarray:
        """Return the decoded values under these slices, or all of them, in double precision. Missing ones are NaN."""
        stored = np.asarray(self.index((slice(None),) * len(self.shape) if key is None else key))
        values = np.empty(stored.shape, complex if self.value_dtype.kind == "c" else float)
        with np.errstate(all="ignore"):
            self.info.encoding.decode(stored, values)
        return values

    def underlying(self) -> list[object]:
        """Return the arrays that this one is a view of, or is computed from, as far as can be told."""
        return [self.info.loaded_from] if self.info.loaded_from else []

    def origin_of(self, index: Sequence[int]) -> tuple[str, tuple[int, ...]]:
        """Return the label of the array in a file that holds this value, and the value's index there."""
        return self.label, tuple(index)

    @property
    def paths(self) -> list[Path]:
        """The files and folders that a worker must see."""
        return [self.path, *self.info.parts] if self.path else []

    def files(self) -> list[Path]:
        """Return the files that hold the values, or none if the values also depend on something else."""
        return self.paths

    @property
    def place(self) -> object:
        """Plain data that tells this array from others in the same files."""
        return self.info.name

    def sync(self) -> None:
        """Make what was written durable."""

    def abandon(self) -> None:
        """Close the store and write nothing more, because the file is no longer ours."""
        self.close()

    def close(self) -> None:
        """Release any handles. The store stays usable, and opens them again when needed."""
