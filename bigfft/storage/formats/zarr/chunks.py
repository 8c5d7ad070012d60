"""Decoding the chunks of a Zarr array in a local folder, with the codecs alone."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from bigfft.storage.chunked import Bytes, ChunkIndex, Codec, decoded, inflate, whole_blosc

_IN_NUMCODECS = ("zstd", "blosc", "lz4", "bz2", "lzma", "crc32c", "shuffle")  # these turn bytes into bytes


def _by_numcodecs(codec: Any, data: Bytes) -> Bytes:
    values: Bytes = codec.decode(whole_blosc(data) if codec.codec_id == "blosc" else data)
    return values


def _codec(name: str, settings: Mapping[str, Any], size: int) -> Codec | None:
    """Return the function that undoes a codec, if we have one. `size` is the number of bytes in a chunk's values."""
    import numcodecs

    name = name.removeprefix("numcodecs.")
    if name in ("gzip", "zlib"):
        return partial(inflate, size, is_gzip=name == "gzip")
    if name not in _IN_NUMCODECS:
        return None
    is_self_describing = name in ("zstd", "blosc", "crc32c")  # the two formats spell their settings differently
    return partial(_by_numcodecs, numcodecs.get_codec({**({} if is_self_describing else settings), "id": name}))


class ChunkFiles(NamedTuple):
    """The chunks of one array. Any number of threads may decode them at once."""

    array: Any
    folder: Path
    codecs: list[Codec]
    dtype: np.dtype
    order: Literal["C", "F"]

    @staticmethod
    def of(array: Any, folder: Path) -> ChunkFiles | None:
        """Return the chunks of an array, or None if only Zarr can read them, as when they lie in shards."""
        metadata, dtype = array.metadata, np.dtype(array.dtype)
        order: Literal["C", "F"] = getattr(metadata, "order", "C")
        if metadata.zarr_format == 2:
            settings = [each.get_config() for each in (*(metadata.filters or ()), metadata.compressor) if each]
            named = [(each["id"], each) for each in settings]
        else:
            settings = [each.to_dict() for each in metadata.codecs]
            first, *named = [(each["name"], each.get("configuration", {})) for each in settings]
            if first[0] != "bytes":
                return None
            dtype = dtype.newbyteorder(">" if first[1].get("endian") == "big" else "<")
        codecs = [_codec(name, each, math.prod(array.chunks) * dtype.itemsize) for name, each in reversed(named)]
        return ChunkFiles(array, folder, list(filter(None, codecs)), dtype, order) if all(codecs) else None

    def decode(self, index: ChunkIndex) -> np.ndarray:
        data = (self.folder / self.array.metadata.encode_chunk_key(index)).read_bytes()
        return decoded(data, self.codecs, self.dtype, self.array.chunks, self.order)
