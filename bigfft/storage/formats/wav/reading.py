"""Reading WAV recordings. Values and axes are those of `scipy.io.wavfile.read`: (frames, channels).

Libraries trust the header's count of bytes. That has only 32 bits and is written last, so in long
or interrupted recordings it is wrong. Here the file itself decides where the samples end.
"""

import re
import struct
from functools import partial
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from bigfft.notices import warn
from bigfft.storage.coordinates.model import Coordinate, Coordinates
from bigfft.storage.coordinates.values import Even
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.sliced import Box, Sliced
from bigfft.storage.store import Store, StoreInfo

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_WRAP = 1 << 32
_PLACEHOLDER_SLACK = 1 << 17  # programs that write to a pipe claim about 2 GiB, or about 4
_PADDING_BYTES = 512  # so many zeros after the samples are padding
_TAIL_BYTES = 1 << 16  # in a recording of unknown length, this much of the end is searched for metadata
_METADATA_CHUNKS = re.compile(b"LIST|id3 |ID3 |cue |bext|iXML|_PMX|axml|smpl|PEAK|JUNK|junk")


class _Header(NamedTuple):
    byte_order: str
    encoding: int
    channels: int
    rate: int
    frame_bytes: int
    start: int
    claimed_bytes: int


def _read_header(file: BinaryIO) -> _Header:
    order, fields, long_size = ">" if file.read(12).startswith(b"RIFX") else "<", None, None
    while len(head := file.read(8)) == 8:
        name, size = struct.unpack(f"{order}4sI", head)
        start, body = file.tell(), file.read(min(size, 40))
        if name == b"data" and fields:
            return _Header(order, *fields, start, size if long_size is None else long_size)
        if name == b"ds64" and len(body) >= 16:
            long_size = int.from_bytes(body[8:16], "little")
        if name == b"fmt " and len(body) >= 16:
            encoding, channels, rate, _, frame_bytes = struct.unpack_from(f"{order}HHIIH", body)
            if encoding == _EXTENSIBLE and len(body) >= 28:
                (encoding,) = struct.unpack_from(f"{order}I", body, 24)
            fields = encoding, channels, rate, frame_bytes
        file.seek(start + size + size % 2)
    raise ValueError("it ends before its first sample")


def _only_metadata_from(file: BinaryIO, place: int, end: int, byte_order: str) -> bool:
    """Return whether the rest of the file holds only further chunks, tags or padding, and so no samples."""
    while end - place >= 8:
        file.seek(place)
        head = file.read(_PADDING_BYTES + 1)
        if head.startswith((b"ID3", b"APETAGEX")) or (head.startswith(b"TAG") and end - place == 128):
            return True
        if len(head) <= _PADDING_BYTES and not any(head):
            return True
        if head[0] == 0:  # a chunk of odd length is followed by a padding byte
            head, place = head[1:] + b"\0", place + 1
        name, size = struct.unpack_from(f"{byte_order}4sI", head)
        place += 8 + size
        if not (_METADATA_CHUNKS.fullmatch(name) or (re.fullmatch(rb"[\w ]{4}", name) and place <= end)):
            return False
    return True


def _bytes_of_samples(file: BinaryIO, header: _Header) -> int:
    end, claimed = file.seek(0, 2), header.claimed_bytes
    held = end - header.start
    if claimed > held and not any(abs(claimed - limit) <= _PLACEHOLDER_SLACK for limit in (_WRAP // 2, _WRAP, 1 << 64)):
        raise ValueError(f"it is truncated: its header describes {claimed} bytes of samples, but it has {held}")
    for size in range(claimed, held + 1, _WRAP):
        if size and _only_metadata_from(file, header.start + size, end, header.byte_order):
            return size
    tail = file.seek(max(header.start, end - _TAIL_BYTES))
    for place in (tail + found.start() for found in _METADATA_CHUNKS.finditer(file.read())):
        file.seek(place + 4)
        size = int.from_bytes(file.read(4), "little" if header.byte_order == "<" else "big")
        if place + 8 + size <= end and _only_metadata_from(file, place, end, header.byte_order):
            return place - header.start
    return held


class _Packed(Sliced):
    """Samples of 3, 5, 6 or 7 bytes, which no NumPy type holds. They fill the top of the next wider integer."""

    def __init__(self, path: Path, header: _Header, shape: tuple[int, ...], width: int) -> None:
        dtype, layout = np.dtype(f"{header.byte_order}i{4 if width == 3 else 8}"), f"{8 * width}-bit frames"
        super().__init__(StoreInfo(str(path), shape, dtype, layout=layout, path=path.absolute(), is_shareable=True))
        self._bytes = FlatFile(self.label, path, header.start, (*shape, width), np.uint8)
        self._top = slice(width) if header.byte_order == ">" else slice(-width, None)

    def _fetch(self, box: Box) -> np.ndarray:
        packed = self._bytes.index(box)
        widened = np.zeros((*packed.shape[:-1], self.dtype.itemsize), np.uint8)
        widened[..., self._top] = packed
        return widened.view(self.dtype)[..., 0]


def open_wav(path: Path) -> Store:
    with path.open("rb") as file:
        header = _read_header(file)
        if header.encoding not in (_PCM, _FLOAT):
            raise ValueError(f"{path} is a compressed WAV file; convert it, as with: sox IN -e signed OUT.wav")
        width, ragged = divmod(header.frame_bytes, header.channels or 1)
        if ragged or not header.channels or width not in ((4, 8) if header.encoding == _FLOAT else range(1, 9)):
            raise ValueError(f"its frames have {header.frame_bytes} bytes for {header.channels} channels")
        frames = _bytes_of_samples(file, header) // header.frame_bytes
    shape = (frames, header.channels) if header.channels > 1 else (frames,)
    store: Store
    if width in (1, 2, 4, 8):
        integer_kind = "u" if width == 1 else "i"
        kind = "f" if header.encoding == _FLOAT else integer_kind
        store = FlatFile(str(path), path, header.start, shape, f"{header.byte_order}{kind}{width}")
    else:
        store = _Packed(path, header, shape, width)
    store = store.with_info(attributes={"sample_rate": header.rate})
    if header.rate:
        time = Coordinate("time", Even(0.0, 1 / header.rate, frames), {"units": "s"})
        store = store.with_info(read_coordinates=partial(Coordinates, (time, Coordinate("channel"))[: len(shape)]))
    if frames != (claimed := header.claimed_bytes // header.frame_bytes):
        warn(
            f"{path} holds {frames} frames, but its header says {claimed}; "
            "reading all of them (a transform's n, or --size, takes fewer)"
        )
    return store
