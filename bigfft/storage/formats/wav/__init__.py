"""WAV recordings."""

from bigfft.storage.format import Format
from bigfft.storage.formats.wav.reading import open_wav
from bigfft.storage.formats.wav.writing import WavOutput

FORMAT = Format(
    "WAV",
    recognises=lambda path, head: head.startswith((b"RIFF", b"RIFX", b"RF64", b"BW64")) and head[8:12] == b"WAVE",
    open=lambda location: open_wav(location.path),
    suffixes=(".wav",),
    output=WavOutput,
)
