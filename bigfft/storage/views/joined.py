"""A view of many stores as one array: stacked on a new first axis, or concatenated along an existing axis."""

import bisect
import copy
import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from bigfft.sizes import KIB, format_shape
from bigfft.storage.chunked import Chunked
from bigfft.storage.coordinates.model import Coordinates
from bigfft.storage.coordinates.values import pieces_of, spans_of
from bigfft.storage.encoding import Encoding
from bigfft.storage.io import many
from bigfft.storage.io.channel import Channel
from bigfft.storage.io.flat import DIRECT_FILE_BYTES, FlatFile
from bigfft.storage.io.runs import flat_runs
from bigfft.storage.sliced import Box, boxes, empty_tile
from bigfft.storage.store import Selection, Store, StoreInfo
from bigfft.storage.views.view import View, moved_attributes

_OPEN_COST_BYTES = 256 * KIB  # a disk could read this much in the time it takes to open a file's store


class _Piece(NamedTuple):
    """A stretch of the joined axis that lies in one file."""

    number: int
    in_tile: int
    in_file: int
    length: int


def check_matches(first: Store, other: Store, axis: int | None) -> None:
    """Raise if two files differ in shape, type or sample rate. Their packing and byte order may differ."""
    shapes = [[n for number, n in enumerate(each.shape) if number != axis] for each in (first, other)]
    if shapes[0] != shapes[1] or len(first.shape) != len(other.shape):
        cure = "leave out the odd one"
        if axis is None:
            cure += ", or join them along an axis (concat, --concat)"
        raise ValueError(
            f"{other.label} has shape {format_shape(other.shape)}, but {first.label} has "
            f"{format_shape(first.shape)}; {cure}"
        )
    if other.value_dtype != first.value_dtype and other.dtype.newbyteorder("=") != first.dtype.newbyteorder("="):
        raise ValueError(
            f"{other.label} has type {other.value_dtype}, but {first.label} has {first.value_dtype}; "
            "convert the odd one, or leave it out"
        )
    rates = [each.info.attributes.get("sample_rate") for each in (first, other)]
    if rates[0] and rates[1] and not math.isclose(rates[0], rates[1], rel_tol=1e-4):
        raise ValueError(
            f"{other.label} has a rate of {rates[1]:g}, but {first.label} has {rates[0]:g}; "
            "resample the odd one, or leave it out"
        )


class Joined(View):
    """Many stores as one array. Only the file that was read last stays open, so there may be any number."""

    _open: tuple[int, Store] | None = None

    def __init__(self, label: str, members: Sequence[Store], axis: int | None, coordinates: Coordinates) -> None:
        """With `axis` None, the members are stacked on a new first axis. Only copies of them are ever opened."""
        first, self._is_stack, self._axis = members[0].info, axis is None, axis or 0
        lengths = [1 if axis is None else each.shape[axis] for each in members]
        self._starts = [0, *itertools.accumulate(lengths)]
        self._decodes = any(each.info.encoding != first.encoding for each in members)
        dtype, encoding = first.dtype, first.encoding
        if self._decodes:
            common = np.result_type(*{each.value_dtype for each in members})
            dtype, encoding = common if common.kind in "fc" else np.dtype(np.float64), Encoding()
        attributes = {}
        if all(each.info.attributes == first.attributes for each in members):
            numbers = {number: number + self._is_stack for number in range(len(first.shape)) if number != axis}
            attributes = moved_attributes(members[0], numbers)
        elif "sample_rate" in first.attributes:
            attributes = moved_attributes(members[0], {})
        info = StoreInfo(
            label,
            self._with_axis(first.shape, self._starts[-1]),
            dtype,
            order=(0, *(each + 1 for each in first.order)) if axis is None else first.order,
            layout=f"{len(members)} files, {first.layout}",
            encoding=encoding,
            attributes=attributes,
            read_coordinates=lambda: coordinates,
            is_shareable=all(each.info.is_shareable for each in members),
        )
        super().__init__(info, members)
        are_flat = (type(each) is FlatFile and self._needs_no_conversion(each) for each in members)
        self._is_flat = self._axis == self.info.order[0] and all(are_flat)
        self._largest_file = max(each.nbytes for each in members)
        self._is_decoded_in_chunks = info.is_shareable and all(
            isinstance(m, Chunked) and m.info.chunks for m in members
        )
        if not self._is_flat:
            self.info = replace(info, chunks=self._chunks(max(lengths)))

    def __getstate__(self) -> dict[str, Any]:
        return Store.__getstate__(self) | {"_open": None}  # the members hold no handles, and need no copies

    def _with_axis(self, of_member: Sequence[Any], value: Any) -> tuple[Any, ...]:
        return (*of_member[: self._axis], value, *of_member[self._axis + (not self._is_stack) :])

    def _for_member(self, of_whole: Sequence[Any], value: Any) -> tuple[Any, ...]:
        return tuple(of_whole[1:]) if self._is_stack else self._with_axis(of_whole, value)

    def _needs_no_conversion(self, member: Store) -> bool:
        return not self._decodes and member.dtype == self.dtype and member.info.order == self.bases[0].info.order

    def _chunks(self, longest: int) -> tuple[int, ...]:
        """Return the chunk shape of the files, enlarged until a chunk is worth the cost of opening a file."""
        theirs = [each.info.chunks for each in self.bases if each.info.chunks] or [(1,) * len(self.bases[0].shape)]
        chunks = [max(sizes) for sizes in zip(*theirs, strict=True)]
        chunks = [1, *chunks] if self._is_stack else chunks
        for axis in reversed(self.info.order):
            factor = max(1, _OPEN_COST_BYTES // self.dtype.itemsize // math.prod(chunks))
            length = longest if axis == self._axis else self.shape[axis]
            chunks[axis] = max(1, min(length, chunks[axis] << factor.bit_length() - 1))
        return tuple(chunks)

    def _member(self, number: int) -> Store:
        """Return a member's store. It stays open, with its library's chunk cache, until another is asked for."""
        if self._open is None or self._open[0] != number:
            self.close()
            self._open = number, copy.copy(self.bases[number])
        return self._open[1]

    def _convert(self, member: Store, stored: np.ndarray, out: np.ndarray) -> None:
        if self._decodes:
            member.info.encoding.decode(stored, out)
        else:
            out[...] = stored

    def index(self, key: Box) -> np.ndarray:
        spans = spans_of(key, self.shape)
        values = np.empty([len(span) for span in spans], self.dtype)
        for number, in_file, in_values in pieces_of(spans[self._axis], self._starts):
            member = self._member(number)
            stored = member.index(self._for_member(key, in_file))
            self._convert(member, stored, self._view(values, in_values))
        return values

    def _view(self, array: np.ndarray, part: slice) -> np.ndarray:
        """Return a part of `array` along the joined axis, with the axes that a member has."""
        return array[part.start, ...] if self._is_stack else array[(*[slice(None)] * self._axis, part)]

    def _pieces(self, segments: np.ndarray) -> Iterator[_Piece]:
        for place, start, length in segments.tolist():
            for number, in_file, in_segment in pieces_of(range(start, start + length), self._starts):
                yield _Piece(number, place + in_segment.start, in_file.start, in_file.stop - in_file.start)

    def read(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        pieces = sorted(self._pieces(selection[self._axis]))
        if self._is_flat and tile.nbytes < len(pieces) * channel.buffer_bytes:
            self._read_concurrently(pieces, selection, tile, channel)
            return
        threads = self._threads_for_files(channel) if len(pieces) > 1 else 1
        if threads == 1:
            for piece in pieces:
                self._read_piece(self._member(piece.number), piece, selection, tile, channel)
            return

        def read_alone(*fields: int) -> None:
            piece = _Piece(*fields)
            with closing(copy.copy(self.bases[piece.number])) as member:
                self._read_piece(member, piece, selection, tile, channel)

        self.close()
        channel.each(read_alone, pieces, threads)

    def _threads_for_files(self, channel: Channel) -> int:
        """Return how many files to decode at once. That is more than one if each has too few chunks for the threads."""
        if not self._is_decoded_in_chunks:
            return 1
        chunk_bytes = math.prod(self.bases[0].info.chunks or ()) * self.bases[0].dtype.itemsize
        return max(1, channel.decoding_threads(self._largest_file) // max(1, self._largest_file // chunk_bytes))

    def _read_piece(
        self, member: Store, piece: _Piece, selection: Selection, tile: np.ndarray, channel: Channel
    ) -> None:
        view = self._view(tile, slice(piece.in_tile, piece.in_tile + piece.length))
        wanted = self._for_member(selection, np.array([[0, piece.in_file, piece.length]]))
        if not wanted:
            self._convert(member, member.index(()), view)
        elif self._needs_no_conversion(member) and view.transpose(member.info.order).flags.c_contiguous:
            member.read(wanted, view, channel)
        else:
            self._read_converting(member, wanted, view, channel)

    def _read_converting(self, member: Store, selection: Selection, view: np.ndarray, channel: Channel) -> None:
        for in_view, box in boxes(member, selection, channel.buffer_bytes // self.dtype.itemsize):
            channel.check()
            buffer = empty_tile(member, [part.stop - part.start for part in box])
            member.read([np.array([[0, part.start, part.stop - part.start]]) for part in box], buffer, channel)
            self._convert(member, buffer, view[in_view])

    def _read_concurrently(
        self, pieces: list[_Piece], selection: Selection, tile: np.ndarray, channel: Channel
    ) -> None:
        """Read several files at once, since each alone has too little to keep the disk busy."""
        stored = tile.transpose(self.info.order)
        shape, inner = [self.shape[axis] for axis in self.info.order], [selection[axis] for axis in self.info.order[1:]]
        row_bytes = math.prod(shape[1:]) * tile.itemsize
        for length in {piece.length for piece in pieces}:  # pieces of one length have the same runs
            files = []
            for piece in (each for each in pieces if each.length == length):
                member = cast(FlatFile, self.bases[piece.number])
                in_tile = piece.in_tile * (stored.nbytes // len(stored))
                files.append(many.FilePart(member.path, member.offset + piece.in_file * row_bytes, in_tile))
            for runs in flat_runs([np.array([[0, 0, length]]), *inner], shape, stored, 0):
                many.read(files, runs, stored.reshape(-1).view(np.uint8), channel, self.nbytes >= DIRECT_FILE_BYTES)

    @property
    def place(self) -> object:
        return self._axis, self._is_stack, [(each.place, each.info.encoding) for each in self.bases]

    def origin_of(self, index: Sequence[int]) -> tuple[str, tuple[int, ...]]:
        number = bisect.bisect_right(self._starts, index[self._axis]) - 1
        return self.bases[number].origin_of(self._for_member(index, index[self._axis] - self._starts[number]))

    def close(self) -> None:
        if self._open is not None:
            (_, member), self._open = self._open, None
            member.close()
