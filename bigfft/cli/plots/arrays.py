"""The picture that the command `plot` draws of any array: a few curves, or an image with a colour bar."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bigfft.cli.plots import pixels
from bigfft.cli.plots.drawing import MOST_CURVES, ColourScale, draw_curve, draw_image, point_name, with_unit
from bigfft.cli.plots.pixels import Bins
from bigfft.jobs.progress import Progress
from bigfft.notices import warn
from bigfft.storage.coordinates import units
from bigfft.storage.coordinates.display import shift_into_order
from bigfft.storage.coordinates.model import Coordinate
from bigfft.storage.coordinates.values import is_text
from bigfft.storage.sources.lazy_array import LazyArray
from bigfft.storage.store import Store
from bigfft.transforms.fourier.frequencies import Modes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

_PARTS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "magnitude": np.abs,
    "power": lambda values: np.abs(values) ** 2,
    "phase": np.angle,
    "real": np.real,
    "imag": np.imag,
}
_LONGITUDES = ("ra", "glon")  # the coordinates of a FITS image have the true spacing, but are not true longitudes
_CURVE_PIXELS, _IMAGE_PIXELS = 2000, 600
_LONG = 4  # an image is drawn with square pixels only if one side is at most so many times the other


class _Scale(NamedTuple):
    """Where the pixels lie along one axis of the picture."""

    positions: np.ndarray
    label: str
    unit: str | None
    """The unit of the positions, or None if they are indices."""

    @property
    def is_logarithmic(self) -> bool:
        """Whether the points cover several decades, and crowd at the low end, as those of a table of P(k) do."""
        if self.positions.dtype.kind != "f" or self.positions.min() <= 0:
            return False
        return bool(
            self.positions.max() > 100 * self.positions.min() and self.positions.max() > 5 * np.median(self.positions)
        )


def _scale_of(coordinate: Coordinate, number: int, bins: Bins) -> _Scale:
    """Return the scale of an axis. It shows indices, unless the coordinate has numbers that rise or fall throughout."""
    name = coordinate.name or f"axis {number}"
    if name in _LONGITUDES:
        name += ", in the plane of projection"
    if coordinate.values is not None and not is_text(coordinate.values):
        positions = bins.positions(coordinate.values)
        steps = np.diff(positions.astype(float))
        if np.all(steps > 0) or np.all(steps < 0):
            with suppress(ValueError, OverflowError):
                if units.calendar_of(coordinate) == "standard":
                    dates = [units.date_at(coordinate, each).isoformat() for each in positions.tolist()]
                    return _Scale(np.array(dates, "datetime64[us]"), with_unit(name, ""), coordinate.units)
            return _Scale(positions.astype(float), with_unit(name, coordinate.units), coordinate.units)
    return _Scale((bins.edges[:-1] + bins.edges[1:] - 1) / 2, with_unit(name, "index"), None)


def _drawn_axes(shape: Sequence[int]) -> list[int]:
    """Return the one or two axes to draw. Long ones come before short ones, such as colours or components."""
    long = [axis for axis, length in enumerate(shape) if length > MOST_CURVES]
    short = [axis for axis, length in enumerate(shape) if 1 < length <= MOST_CURVES]
    return sorted([*short, *long][-2:]) or [len(shape) - 1]


@dataclass(frozen=True)
class QuickLook:
    """What to draw, and how. The values are read only when `draw` is called."""

    store: Store
    title: str
    part: str | None
    is_log: bool
    limits: Sequence[float] | None
    budget: int
    shows_progress: bool

    def draw(self, figure: Figure) -> None:
        shape, drawn = self.store.shape, _drawn_axes(self.store.shape)
        panel = figure.subplots()
        figure.set_size_inches(8, 4.5)
        if len(drawn) == 1 or min(shape[axis] for axis in drawn) <= MOST_CURVES < max(shape[axis] for axis in drawn):
            self._draw_curves(panel, sorted(drawn, key=lambda axis: -shape[axis]))
        else:
            is_tall = shape[drawn[0]] > _LONG * shape[drawn[1]]  # as a recording is, whose time should run across
            self._draw_image(panel, drawn[::-1] if is_tall else drawn)
        axes = enumerate(self.store.coordinates.axes)
        plane = [point_name(each, shape[n] // 2, f"axis {n} at") for n, each in axes if n not in drawn and shape[n] > 1]
        panel.set_title(", ".join([with_unit(self.title, ""), *plane]), fontsize="medium", wrap=True)
        for axis in (panel.xaxis, panel.yaxis):
            _shorten_dates(axis)

    def _coordinate(self, axis: int) -> Coordinate:
        """Return the coordinate of an axis. The spectrum of a bare array has none, but records that it is one."""
        coordinate, made, n = self.store.coordinates.axes[axis], self.store.recorded, self.store.shape[axis]
        if coordinate.values is not None or made.get("transform") not in ("fft", "rfft") or axis not in made["axes"]:
            return coordinate
        period = made["lengths"][list(made["axes"]).index(axis)]
        is_half = made["transform"] == "rfft" and axis == made["axes"][-1]
        modes = Modes.of_rfft(period) if is_half else Modes.of_fft(n, bool(made.get("shift")))
        return Coordinate(f"frequency along axis {axis}", modes.frequencies(1 / period), {"units": "1/sample"})

    def _bins(self, axis: int, most: int) -> Bins:
        return Bins.even(self.store.shape[axis], most, shift_into_order(self._coordinate(axis)))

    def _scale(self, axis: int, bins: Bins) -> _Scale:
        return _scale_of(self._coordinate(axis), axis, bins)

    @property
    def _part(self) -> str | None:
        return self.part or ("magnitude" if self.store.value_dtype.kind == "c" or self.is_log else None)

    @property
    def _quantity(self) -> str:
        attributes = self.store.coordinates.attributes
        name = attributes.get("long_name") or (self.store.info.name or "").rpartition("/")[2]
        name, unit = "" if name == "data" else name, str(attributes.get("units", ""))
        unit = {"phase": "rad", "power": units.product(unit, unit)}.get(self._part or "", unit)
        part = {"real": "real part", "imag": "imaginary part"}.get(self._part or "", self._part)
        return with_unit(" of ".join(filter(None, [part, name])) or "value", unit)

    def _reduced(self, reduce: Callable[..., np.ndarray], axes: Sequence[int], bins: Sequence[Bins]) -> np.ndarray:
        """Read the plane along these axes once, and reduce it to pixels. One axis alone is read as a single column."""
        store, shape = self.store, [each.length for each in bins]
        array, key = LazyArray(lambda: store, store.info.fill), list[int | slice](n // 2 for n in store.shape)
        progress, done = Progress(self.shows_progress, shape[0] * shape[1] * array.dtype.itemsize, 0), 0

        def read(*spans: slice) -> np.ndarray:
            nonlocal done
            for axis, span in zip(axes, spans, strict=False):
                key[axis] = span
            block = array[tuple(key)]
            progress.update(done := done + block.size * array.dtype.itemsize, "reading")
            block = block.astype(complex if block.dtype.kind == "c" else float, copy=False)
            block = block.T if axes[0] > axes[-1] else block.reshape(len(block), -1)
            return _PARTS[self._part](block) if self._part else block

        fastest = axes.index(max(axes, key=list(store.info.order).index))
        chunks = [*(store.info.chunks[axis] if store.info.chunks else 1 for axis in axes), 1][:2]
        try:
            with np.errstate(all="ignore"):
                values = reduce(read, bins, pixels.block_shape(shape, self.budget, fastest, chunks))
        finally:
            progress.close()
        if not np.any(values > 0 if self.is_log else np.isfinite(values)):
            reason = "zero or missing" if self.is_log else "missing"
            warn(f"the picture is blank, since all its values are {reason}; choose another part with --select")
        return values

    def _draw_curves(self, panel: Axes, axes: Sequence[int]) -> None:
        """Draw a curve along the first of these axes, for each point of the second."""
        count = self.store.shape[axes[1]] if axes[1:] else 1
        bins = self._bins(axes[0], _CURVE_PIXELS), Bins.even(count, count)
        heights, across = self._reduced(pixels.outlines, axes, bins), self._scale(axes[0], bins[0])
        for number, curve in enumerate(np.where(heights > 0, heights, np.nan).T if self.is_log else heights.T):
            name = point_name(self.store.coordinates.axes[axes[-1]], number, "channel")
            draw_curve(panel, across.positions.repeat(2), curve, alpha=0.75, label=name)
        if across.is_logarithmic:
            panel.set_xscale("log")
        if count > 1:
            panel.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
        if self.is_log and np.any(heights > 0):
            panel.set_yscale("log")
        panel.set(xlabel=across.label, ylabel=self._quantity, ylim=self.limits)
        panel.grid(alpha=0.3)

    def _true_proportions(self, axes: Sequence[int]) -> float | None:
        """Return the height of an image over its width, if both sides have one unit and neither is much the longer."""
        up, across = (self._scale(axis, self._bins(axis, _IMAGE_PIXELS)) for axis in axes)
        if up.unit != across.unit or up.positions.dtype.kind != "f":
            return None
        ratio = float(np.ptp(up.positions) / np.ptp(across.positions))
        return ratio if 1 / _LONG <= ratio <= _LONG else None

    def _draw_image(self, panel: Axes, axes: Sequence[int]) -> None:
        ratio = self._true_proportions(axes)
        shares = (min(ratio, 1), min(1 / ratio, 1)) if ratio else (1, 1)
        bins = [self._bins(axis, round(share * _IMAGE_PIXELS)) for axis, share in zip(axes, shares, strict=True)]
        scale: ColourScale = "log" if self.is_log else "phase" if self.part == "phase" else "linear"
        image = self._reduced(pixels.mean_phases if scale == "phase" else pixels.means, axes, bins)
        up, across = map(self._scale, axes, bins)
        mesh = draw_image(panel, across.positions, up.positions, image, scale, self.limits)
        panel.set(xlabel=across.label, ylabel=up.label)
        header = self.store.coordinates.header
        kind = header.format if header else ""
        if kind == "FITS":  # astronomers see the first pixel at the bottom left, and so east on the left
            panel.xaxis.set_inverted(bool(across.positions[0] > across.positions[-1]))
        elif up.unit is None or (kind == "TIFF" and up.positions[0] < up.positions[-1]):
            panel.invert_yaxis()  # the first row of a matrix or a photograph is at the top
        if ratio:
            panel.set_aspect("equal")
            panel.figure.set_layout_engine("compressed")
            panel.figure.set_size_inches(7, 1 + 5 * min(ratio, 1.2))
        panel.figure.colorbar(mesh, label=self._quantity)


def _shorten_dates(axis: Axis) -> None:
    """Label the ticks of dates with only what changes between them, so that they do not collide."""
    from matplotlib.dates import ConciseDateFormatter, DateLocator

    if isinstance(locator := axis.get_major_locator(), DateLocator):
        axis.set_major_formatter(ConciseDateFormatter(locator))
