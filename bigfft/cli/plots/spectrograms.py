"""The picture of a spectrogram, in decibels. The result is read in blocks, and each pixel shows its mean power."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from bigfft.cli.invocation import Invocation
from bigfft.cli.plots import pixels
from bigfft.cli.plots.drawing import with_unit
from bigfft.cli.plots.pictures import add_picture
from bigfft.cli.plots.pixels import Bins
from bigfft.notices import note
from bigfft.storage.coordinates import units
from bigfft.storage.coordinates.spacing import spacing_or_none
from bigfft.storage.store import Store

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS, _MOST_COLUMNS, _MOST_PANELS = 400, 900, 4
_MOST_DECIBELS = 100


def add_spectrogram(invocation: Invocation, path: str, source: Store, keywords: Mapping[str, Any]) -> None:
    if keywords["mode"] in ("angle", "phase"):
        raise ValueError(f"--plot draws power, and mode {keywords['mode']} has none; leave out the one or the other")
    axis, spacing = keywords["axis"], spacing_or_none(source.coordinates.axes[keywords["axis"]], thorough=False)
    is_own_rate = spacing and (keywords["fs"] == "auto" or math.isclose(keywords["fs"], spacing.rate))
    default_unit = "sample" if keywords["fs"] == 1 else "s"
    unit = spacing.units if spacing and is_own_rate else default_unit
    channels = math.prod(source.shape) // max(1, source.shape[axis])
    if channels > _MOST_PANELS:
        note(f"the plot shows the first {_MOST_PANELS} of {channels} channels")
    budget, is_power = invocation.options.budget, keywords["mode"] == "psd"
    add_picture(invocation, path, partial(_draw, axis=axis, is_power=is_power, unit=unit, budget=budget))


def _mean_power(
    values: Any, channel: Sequence[int], axis: int, *, is_power: bool, shift: int, budget: int
) -> np.ndarray:
    """Return the image of one channel. Row i of the values is shown as row i + `shift`, cyclically."""

    def read(rows: slice, columns: slice) -> np.ndarray:
        block = values[(*channel[:axis], rows, *channel[axis:], columns)]
        return block if is_power else np.square(np.abs(block), dtype=float)

    shape = values.shape[axis], values.shape[-1]
    bins = Bins.even(shape[0], _MOST_ROWS, shift), Bins.even(shape[1], _MOST_COLUMNS)
    return pixels.means(read, bins, pixels.block_shape(shape, budget))


def _edges(first: float, last: float, count: int) -> tuple[float, float]:
    """Return the outer edges of `count` pixels whose centres run from `first` to `last`."""
    half = (last - first) / (count - 1) / 2 if count > 1 else abs(first) or 0.5
    return first - half, last + half


def _draw(figure: Figure, result: Any, *, axis: int, is_power: bool, unit: str, budget: int) -> None:
    frequencies, times, values = result
    rows, outer = len(frequencies), [n for number, n in enumerate(values.shape[:-1]) if number != axis]
    shift = rows // 2 if frequencies[-1] < 0 else 0
    channels = list(itertools.islice(np.ndindex(*outer), _MOST_PANELS))
    with np.errstate(all="ignore"):
        powers = [_mean_power(values, each, axis, is_power=is_power, shift=shift, budget=budget) for each in channels]
        decibels = 10 * np.log10(powers)
    finite = decibels[np.isfinite(decibels)] if np.isfinite(decibels).any() else np.zeros(1)
    highest = finite.max()
    lowest = min(max(np.percentile(finite, 2), highest - _MOST_DECIBELS), highest - 1)
    extent = *_edges(times[0], times[-1], len(times)), *_edges(frequencies[-shift], frequencies[-shift - 1], rows)
    figure.set_size_inches(9, 2.5 + 2 * len(channels))
    panels = figure.subplots(len(channels), sharex=True, squeeze=False)[:, 0]
    for panel, channel, image in zip(panels, channels, np.maximum(decibels, lowest), strict=True):
        drawn = panel.imshow(image, "magma", vmin=lowest, vmax=highest, origin="lower", extent=extent, aspect="auto")
        panel.set(ylabel=with_unit("frequency", units.reciprocal(unit)))
        if len(channels) > 1:
            panel.set_title(f"channel {', '.join(map(str, channel))}", loc="left", fontsize="medium")
    panels[-1].set(xlabel=with_unit("time", unit))
    figure.colorbar(drawn, ax=panels, label="power (dB)", pad=0.02)
