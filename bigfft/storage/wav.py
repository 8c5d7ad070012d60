"""WAV recordings. Values and axes are those of `scipy.io.wavfile.read`: (frames, channels)."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from bigfft.extras import require
from bigfft.storage.flat import FlatFile
from bigfft.storage.memory import file_offset
from bigfft.storage.sliced import Box, Sliced
from bigfft.storage.store import Store


class _Frames(Sliced):
    """24-bit samples, which no NumPy type holds. They fill the top of an int32."""

    layout = "24-bit frames"
    is_shareable = True

    def __init__(self, path: Path) -> None:
        info = require("soundfile", "formats", "reading 24-bit WAV").info(path)
        if any("should be" in line for line in info.extra_info.splitlines() if line.startswith("data")):
            raise ValueError("it ends before its last frame")
        shape = (info.frames, info.channels) if info.channels > 1 else (info.frames,)
        Store.__init__(self, str(path), shape, np.int32)
        self.path = path.absolute()
        self.attributes["sample_rate"] = info.samplerate

    def index(self, key: Box) -> np.ndarray:
        start, stop, step = key[0].indices(self.shape[0])
        soundfile: Any = require("soundfile", "formats", "reading 24-bit WAV")
        frames, _ = soundfile.read(self.path, start=start, stop=max(start, stop), dtype="int32")
        return np.asarray(frames[(slice(None, None, step), *key[1:])])

    def _read_box(self, box: Box, tile: np.ndarray, in_tile: Box) -> None:
        tile[in_tile] = self.index(box)


def open_wav(path: Path) -> Store:
    from scipy.io import wavfile

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", wavfile.WavFileWarning)  # of metadata that it skips
            rate, mapped = wavfile.read(path, mmap=True)
    except ValueError as error:
        if "3-byte" not in str(error):
            raise
        return _Frames(path)
    store = FlatFile(str(path), path, file_offset(mapped) or 0, mapped.shape, mapped.dtype)
    store.attributes["sample_rate"] = rate
    return store
