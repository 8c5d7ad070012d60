"""A placement says where a job's result goes and what is recorded with it, and checks that it may go there."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from bigfft.engine.rounding import Rounding
from bigfft.forks import cached_property
from bigfft.jobs import room
from bigfft.jobs.description import Description
from bigfft.jobs.options import Options
from bigfft.planning.search.problem import Destination
from bigfft.plans.integers import is_wide_integer
from bigfft.sizes import MIB, format_shape
from bigfft.storage.coordinates.model import Coordinate, Coordinates
from bigfft.storage.formats.text.writing import SUFFIXES
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.locations import is_path
from bigfft.storage.memory import InMemory
from bigfft.storage.outputs.dispatch import as_output, as_writable, is_same_place, output_behind, overlap, table_at
from bigfft.storage.outputs.output import LONGEST_GRID, Output, ResultSpec
from bigfft.storage.store import Store

_SLIGHT_GROWTH = 1 / 8  # a user who names a scratch folder may have little spare room on the output's disk
_MOST_CURVES_IN_TABLE = 10_000


class Placement:
    """A result goes into a file (`output`), into the caller's array (`target`), or else into new memory.

    A text table is made from a hidden array that is written first, so that its job can resume like any other.
    """

    def __init__(self, description: Description, options: Options) -> None:
        self._description, self._options = description, options
        self.real_bytes = description.real_bytes(options)
        self.table = table_at(options.out) if description.table and options.out_dtype is None else None
        self.result_bytes = 8 if description.numerics.holds_doubles or self.table else self.real_bytes
        self.overwrite = options.overwrite or self.table is not None
        self.output = self._output() if is_path(options.out) else None

    def _output(self) -> Output:
        as_table = self._description.table
        if self.table and as_table:
            if as_table.width > _MOST_CURVES_IN_TABLE:
                raise ValueError(
                    f"{as_table.width} curves are too many for a text table; "
                    "choose another --axis, or a part with --select, or end the output's name in .npy or .h5"
                )
            return output_behind(self.table)
        is_typed = self._options.out_dtype is not None
        try:
            return as_output(self._options.out, is_typed)
        except ValueError as error:
            if as_table is None:
                raise
            if is_typed and table_at(self._options.out):
                raise ValueError("a text table has no type; leave out out_dtype (--out-dtype)") from None
            raise ValueError(f"{error}; a table's ends in {', '.join(SUFFIXES)}") from None

    def _stored_dtype(self, computed: np.dtype) -> np.dtype:
        chosen = self._options.out_dtype
        if chosen is None:
            return computed
        if (chosen.kind == "c") != (computed.kind == "c"):
            kind = "complex" if computed.kind == "c" else "real"
            cure = "choose complex64, or keep a real part= (--part)" if kind == "complex" else "choose a real type"
            raise TypeError(f"out_dtype is {chosen}, but the result of {self._description.name} is {kind}; {cure}")
        return chosen.newbyteorder("=")

    @property
    def rounding(self) -> Rounding | None:
        if self._options.out_dtype is None and self.output is None:
            return None
        stored = self.spec.dtype
        reserved = self.output.missing_value(stored) if self.output else None
        if self._description.dtype == stored and is_wide_integer(stored):
            return None
        is_checked = self._options.out_dtype is not None or (stored.kind in "iu" and reserved is not None)
        return Rounding(self._options.clip, reserved) if is_checked else None

    @cached_property
    def spec(self) -> ResultSpec:
        description, growth = self._description, self._description.hints.growth
        room.check_points(growth.points if growth else 0, growth)
        shape, dtype = description.untiled(description.builders[0]).result(self.result_bytes)
        room.check_points(math.prod(shape), growth)
        dtype, chosen = (
            self._stored_dtype(dtype if description.dtype is None else description.dtype),
            self._options.out_dtype,
        )
        if self.output is None:
            return ResultSpec(shape, dtype)
        original = description.inputs[0].shape if description.inputs else shape
        attributes = {"transform": description.name, "original_shape": list(original), **description.attributes}
        if ends := description.grid_ends:
            attributes["grid_ends"] = ends
        grid_axis = description.grid_axis
        if not self.output.holds_grid or (grid_axis is not None and shape[grid_axis] > LONGEST_GRID):
            grid_axis = None
        coordinates = self._coordinates(self.output, grid_axis)
        spec = ResultSpec(shape, dtype, attributes, coordinates, grid_axis, zarr_format=self._options.zarr_format)
        scaled = (x for x in description.inputs[:1] if x.value_dtype.kind in "iu" or "sample_rate" in x.info.attributes)
        sample_dtype = next((store.value_dtype for store in scaled), None)
        spec = replace(spec, sample_dtype=sample_dtype, is_swapped=chosen is not None and not chosen.isnative)
        self.output.check_fits(spec)
        return replace(spec, chunks=self.output.chunks_for(spec, self._options.budget))

    def _coordinates(self, output: Output, grid_axis: int | None) -> Coordinates:
        """Return the result's coordinates. If the file cannot hold them, the lazy array gets only short ones."""
        description = self._description
        sources = [store.coordinates for store in description.inputs]
        are_cheap = output.holds_coordinates or all(each.is_quick_to_read for each in sources)
        if are_cheap and (any(sources) or description.makes_coordinates):
            return description.coordinates_from(sources)
        if grid_axis is None:
            return Coordinates(())
        bare = description.coordinates_from_none()
        only_grid = Coordinates.none(len(bare.axes)).replaced({grid_axis: Coordinate("", bare.axes[grid_axis].values)})
        return replace(only_grid, attributes=bare.attributes)

    @cached_property
    def target(self) -> Store | None:
        if self._options.out is None or self.output is not None:
            return None
        is_exact = self._options.out_dtype is not None or self.spec.dtype.kind in "biu"
        out = self._options.out
        if isinstance(out, np.ndarray) and not out.ndim and self._description.is_expression:
            out = out.reshape(1)  # a job holds a single number as a line of one point
        target = as_writable(out, self.spec.dtype, is_exact)
        if target.shape != self.spec.shape:
            given, needed = format_shape(target.shape), format_shape(self.spec.shape)
            raise ValueError(f"out has shape {given}, but the result has {needed}; give an array of that shape")
        return target

    @cached_property
    def destination(self) -> Destination:
        if self.output is not None:
            place = self._file_destination(self.output)
        else:
            place = Destination(in_memory=True) if self.target is None else self._array_destination(self.target)
        is_typed = self._options.out_dtype is not None or self._description.dtype is not None
        return replace(place, dtype=self.spec.dtype) if is_typed else place

    def _file_destination(self, output: Output) -> Destination:
        path = self.table or output.path
        if any(is_same_place(store, path, output.location.name) for store in self._description.inputs):
            raise ValueError(f"the output {self.table or output.location} is also the input; choose another name")
        if self.spec.chunks is not None:
            return Destination(chunks=self.spec.chunks, is_flat=False)
        growth = _SLIGHT_GROWTH if self._options.scratch else math.inf
        return Destination(is_draft=True, most_growth=growth if output.can_grow else 0.0)

    def _array_destination(self, target: Store) -> Destination:
        inputs, in_memory = self._description.inputs, isinstance(target, InMemory) and not target.info.is_external
        is_dense = isinstance(target, InMemory) and in_memory and target.is_dense and target.array.flags.aligned
        is_flat = target.dtype == self.spec.dtype and (isinstance(target, FlatFile) or is_dense)
        overlapping = [store for store in inputs if overlap(store, target)]
        if overlapping and (target.info.is_external or overlapping[0].info.is_external):
            raise ValueError(
                "out is also the input, and a file is never changed in place; give another array or a path"
            )
        if overlapping and self._description.is_expression:
            raise ValueError("out overlaps an input, and an expression cannot work in place; give another array")
        if overlapping and (overlapping != [inputs[0]] or not _is_same_view(inputs[0], target)):
            raise ValueError("out overlaps an input without being the first input itself; give another array")
        return Destination(target.info.order, target.info.chunks, in_memory, is_flat, aliased=bool(overlapping))

    def check_cluster_can_reach(self) -> None:
        """Raise unless workers can open the inputs and the target. A small second operand travels with the tasks."""
        inputs = self._description.inputs
        large = [each for each in inputs[1:] if each.info.is_external or each.nbytes > MIB]
        for store in filter(None, (*inputs[:1], *large, self.target)):
            if not store.info.is_shareable:
                raise ValueError(
                    f"the workers cannot reach {store.label} of shape {store.shape}; give a file that they share"
                )


def _is_same_view(first: Store, second: Store) -> bool:
    assert isinstance(first, InMemory) and isinstance(second, InMemory)
    views = [(s.array.ctypes.data, s.array.strides, s.shape, s.dtype) for s in (first, second)]
    return views[0] == views[1]
