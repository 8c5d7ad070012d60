"""The picture of a spectrogram, in decibels. The result is read in blocks, and each pixel shows its mean power."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from bigfft.cli.invocation import Invocation
from bigfft.cli.plots.pictures import add_picture
from bigfft.notices import note
from bigfft.storage.coordinates.spacing import spacing_or_none
from bigfft.storage.store import Store

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS, _MOST_COLUMNS, _MOST_PANELS = 400, 900, 4
_MOST_DECIBELS = 100
_BYTES_PER_POINT, _MOST_POINTS = 64, 1 << 21  # these limit the size of a block


def add_spectrogram(invocation: Invocation, path: str, source: Store, keywords: Mapping[str, Any]) -> None:
    if keywords["mode"] in ("angle", "phase"):
        raise ValueError(f"--plot draws power, and mode {keywords['mode']} has none; leave out the one or the other")
    axis, spacing = keywords["axis"], spacing_or_none(source.coordinates.axes[keywords["axis"]], thorough=False)
    is_own_rate = spacing and (keywords["fs"] == "auto" or math.isclose(keywords["fs"], spacing.rate))
    default_unit = "sample" if keywords["fs"] == 1 else ""
    unit = spacing.units if spacing and is_own_rate else default_unit
    channels = math.prod(source.shape) // max(1, source.shape[axis])
    if channels > _MOST_PANELS:
        note(f"the plot shows the first {_MOST_PANELS} of {channels} channels")
    points = min(invocation.options.budget // _BYTES_PER_POINT, _MOST_POINTS)
    add_picture(
        invocation, path, partial(_draw, axis=axis, is_power=keywords["mode"] == "psd", unit=unit, points=points)
    )


def _pixels(values: Any, key: list[Any], axis: int, *, is_power: bool, shift: int, points: int) -> np.ndarray:
    """Return the image of the channel that `key` picks. Row i of the values is shown as row i + `shift`, cyclically."""
    rows, columns = values.shape[axis], values.shape[-1]
    shape = min(rows, _MOST_ROWS), min(columns, _MOST_COLUMNS)
    sums, width = np.zeros(shape), min(columns, points)
    height = points // width
    for top, left in itertools.product(range(0, rows, height), range(0, columns, width)):
        key[axis], key[-1] = slice(top, top + height), slice(left, left + width)
        block = values[tuple(key)]
        block = block if is_power else np.square(np.abs(block), dtype=float)
        pixels = np.arange(left * shape[1] // columns, (left + block.shape[1] - 1) * shape[1] // columns + 1)
        starts = np.maximum(0, -(-pixels * columns // shape[1]) - left)
        in_rows = (top + shift + np.arange(len(block))) % rows * shape[0] // rows
        np.add.at(sums, np.ix_(in_rows, pixels), np.add.reduceat(block, starts, 1, float))
    counts = (np.diff(-(-np.arange(n + 1) * size // n)) for n, size in zip(shape, (rows, columns), strict=True))
    return np.asarray(sums / np.outer(*counts))


def _edges(first: float, last: float, count: int) -> tuple[float, float]:
    """Return the outer edges of `count` pixels whose centres run from `first` to `last`."""
    half = (last - first) / (count - 1) / 2 if count > 1 else abs(first) or 0.5
    return first - half, last + half


def _draw(figure: Figure, result: Any, *, axis: int, is_power: bool, unit: str, points: int) -> None:
    frequencies, times, values = result
    rows, outer = len(frequencies), [n for number, n in enumerate(values.shape[:-1]) if number != axis]
    shift = rows // 2 if frequencies[-1] < 0 else 0
    channels = list(itertools.islice(np.ndindex(*outer), _MOST_PANELS))
    keys = ([*channel[:axis], None, *channel[axis:], None] for channel in channels)
    with np.errstate(all="ignore"):
        powers = [_pixels(values, key, axis, is_power=is_power, shift=shift, points=points) for key in keys]
        decibels = 10 * np.log10(powers)
    finite = decibels[np.isfinite(decibels)] if np.isfinite(decibels).any() else np.zeros(1)
    highest = finite.max()
    lowest = min(max(np.percentile(finite, 2), highest - _MOST_DECIBELS), highest - 1)
    extent = *_edges(times[0], times[-1], len(times)), *_edges(frequencies[-shift], frequencies[-shift - 1], rows)
    figure.set_size_inches(9, 2.5 + 2 * len(channels))
    panels = figure.subplots(len(channels), sharex=True, squeeze=False)[:, 0]
    frequency_unit = "Hz" if unit == "s" else f"1/{unit}"
    for panel, channel, image in zip(panels, channels, np.maximum(decibels, lowest), strict=True):
        drawn = panel.imshow(image, "magma", vmin=lowest, vmax=highest, origin="lower", extent=extent, aspect="auto")
        panel.set(ylabel=f"frequency ({frequency_unit})" if unit else "frequency")
        if len(channels) > 1:
            panel.set_title(f"channel {', '.join(map(str, channel))}", loc="left", fontsize="medium")
    panels[-1].set(xlabel=f"time ({unit})" if unit else "time")
    figure.colorbar(drawn, ax=panels, label="power (dB)", pad=0.02)
