"""A result as a WAV recording, with the axes (frames, channels). From 4 GiB on it is RF64, which has longer sizes."""

import math
import os
import struct
from collections.abc import Callable
from pathlib import Path

from bigfft.sizes import BLOCK
from bigfft.storage.coordinates import units
from bigfft.storage.coordinates.spacing import spacing_or_none
from bigfft.storage.formats.wav.reading import open_wav
from bigfft.storage.outputs.output import Output, ResultSpec
from bigfft.storage.store import Store
from bigfft.storage.views.expanded import Expanded

_TYPES = ("uint8", "int16", "int32", "float32", "float64")
_PCM, _FLOAT = 1, 3
_LARGEST_SIZE = 0xFFFFFFFF
_MOST_FRAME_BYTES = 0xFFFF


def _rate_along(spec: ResultSpec, axis: int) -> float | None:
    """Return the rate in hertz that the coordinate of an axis gives, or else the one that a filter was told."""
    spacing = spacing_or_none(spec.coordinates.axes[axis], thorough=False) if spec.coordinates.axes else None
    if spacing and spacing.units:
        seconds = units.seconds_in(spacing.units)
        return spacing.rate / float(seconds) if seconds else None
    is_filter = spec.attributes["transform"] == "filter" and spec.attributes["axes"] == [axis]
    return 1 / spec.attributes["spacing"][0] if is_filter and spec.attributes["spacing"] != [1] else None


def _chunk(name: bytes, body: bytes) -> bytes:
    return name + struct.pack("<I", len(body)) + body


class WavOutput(Output):
    can_grow, holds_coordinates, byte_order = False, True, "<"

    def check_fits(self, spec: ResultSpec) -> None:
        other = "end the output's name in .h5 or .npy"
        if spec.dtype.name not in _TYPES:
            cure = "keep a real part= (--part)" if spec.dtype.kind == "c" else f"choose one of {', '.join(_TYPES)}"
            raise ValueError(f"a WAV file cannot hold {spec.dtype}; {cure}, or {other}")
        frame_bytes = math.prod(spec.shape[1:]) * spec.dtype.itemsize
        if len(spec.shape) not in (1, 2) or not 0 < frame_bytes <= _MOST_FRAME_BYTES:
            raise ValueError(f"a WAV file holds (frames, channels), and the result has shape {spec.shape}; {other}")
        rate = _rate_along(spec, 0)
        if rate is None:
            raise ValueError(
                "a WAV file needs a sampling rate along its first axis, and this result has none; "
                f"check that time is the first axis, give --fs if the source has no times, or {other}"
            )
        if not 1 <= round(rate) <= _LARGEST_SIZE // frame_bytes:
            raise ValueError(f"a WAV file cannot have a rate of {rate:.6g} Hz; {other}")

    def remarks(self, spec: ResultSpec) -> list[str]:
        rate, found = _rate_along(spec, 0) or 0, []
        if not math.isclose(rate, round(rate), rel_tol=1e-8):
            found.append(f"the rate is {rate:.10g} Hz, and is written as {round(rate)}, since WAV has whole numbers")
        source = spec.sample_dtype
        if source is not None and source != spec.dtype and not source.kind == spec.dtype.kind == "f":
            same = source.name if source.name in _TYPES else "float32"
            found.append(
                f"the values keep the scale of the {source} source, which a player does not expect of {spec.dtype}; "
                f"for the same loudness, give out_dtype='{same}' (--out-dtype {same})"
            )
        return found

    def header(self, spec: ResultSpec) -> bytes:
        frames, channels, width = spec.shape[0], math.prod(spec.shape[1:]), spec.dtype.itemsize
        rate, is_float = round(_rate_along(spec, 0) or 0), spec.dtype.kind == "f"
        fields = _FLOAT if is_float else _PCM, channels, rate, rate * channels * width, channels * width, 8 * width
        chunks = _chunk(b"fmt ", struct.pack("<HHIIHH", *fields) + b"\0\0" * is_float)
        if is_float:
            chunks += _chunk(b"fact", struct.pack("<I", min(frames, _LARGEST_SIZE)))
        size = BLOCK - 8 + spec.nbytes + spec.nbytes % 2
        is_large = size >= _LARGEST_SIZE
        if is_large:
            chunks = _chunk(b"ds64", struct.pack("<QQQI", size, spec.nbytes, frames, 0)) + chunks
        head = (b"RF64" if is_large else b"RIFF") + struct.pack("<I", min(size, _LARGEST_SIZE)) + b"WAVE" + chunks
        padding = _chunk(b"JUNK", bytes(BLOCK - len(head) - 16))  # this aligns the samples for direct I/O
        return head + padding + b"data" + struct.pack("<I", _LARGEST_SIZE if is_large else spec.nbytes)

    def create(self, spec: ResultSpec) -> Store:
        draft = super().create(spec)
        os.truncate(self._draft, BLOCK + spec.nbytes + spec.nbytes % 2)  # every chunk has an even length
        return draft

    def reader(self, spec: ResultSpec) -> Callable[[Path], Store] | None:
        """A file of one channel is read without that axis, but the call's result keeps it."""
        if spec.shape[1:] != (1,):
            return None
        return _with_channel_axis


def _with_channel_axis(path: Path) -> Store:
    return Expanded(open_wav(path), [1])
