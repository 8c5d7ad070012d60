"""The picture that the command `plot` draws of any array: a few curves, or an image with a colour bar."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bigfft.cli.plots import pixels
from bigfft.cli.plots.labels import MOST_CURVES, colour_scale, point_name, with_unit
from bigfft.cli.plots.pixels import Bins
from bigfft.jobs.progress import Progress
from bigfft.notices import warn
from bigfft.storage.coordinates import units
from bigfft.storage.coordinates.display import shift_into_order
from bigfft.storage.coordinates.model import Coordinate
from bigfft.storage.coordinates.values import is_text
from bigfft.storage.sources.lazy_array import LazyArray
from bigfft.storage.store import Store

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
_CURVE_PIXELS, _IMAGE_PIXELS = 2000, 800
_LONG = 4  # an image is drawn with square pixels only if one side is at most so many times the other


class _Scale(NamedTuple):
    """Where the pixels lie along one axis of the picture."""

    positions: np.ndarray
    label: str
    unit: str | None
    """The unit of the positions, or None if they are indices."""


def _scale_of(coordinate: Coordinate, number: int, bins: Bins) -> _Scale:
    """Return the scale of an axis. It shows indices, unless the coordinate has numbers that rise or fall throughout."""
    name = coordinate.name or f"axis {number}"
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


@dataclass(frozen=True)
class QuickLook:
    store: Store
    title: str
    part: str | None
    is_log: bool
    limits: Sequence[float] | None
    budget: int
    shows_progress: bool

    def draw(self, figure: Figure) -> None:
        shape = self.store.shape
        drawn = [axis for axis, length in enumerate(shape) if length > 1][-2:] or [len(shape) - 1]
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

    def _bins(self, axis: int, most: int) -> Bins:
        return Bins.even(self.store.shape[axis], most, shift_into_order(self.store.coordinates.axes[axis]))

    def _scale(self, axis: int, bins: Bins) -> _Scale:
        return _scale_of(self.store.coordinates.axes[axis], axis, bins)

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
        marker = "." if bins[0].length < 100 else ""
        for number, line in enumerate(panel.plot(across.positions.repeat(2), heights, marker=marker, lw=1, alpha=0.75)):
            line.set_label(point_name(self.store.coordinates.axes[axes[-1]], number, "channel"))
        if count > 1:
            panel.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
        if self.is_log and np.any(heights > 0):
            panel.set_yscale("log", nonpositive="mask")
        panel.set(xlabel=across.label, ylabel=self._quantity, ylim=self.limits)
        panel.grid(alpha=0.3)

    def _draw_image(self, panel: Axes, axes: Sequence[int]) -> None:
        bins = [self._bins(axis, _IMAGE_PIXELS) for axis in axes]
        image, (up, across) = self._reduced(pixels.means, axes, bins), map(self._scale, axes, bins)
        colours, norm = colour_scale(image, self.is_log, self.limits)
        mesh = panel.pcolormesh(across.positions, up.positions, image, cmap=colours, norm=norm, rasterized=True)
        panel.set(xlabel=across.label, ylabel=up.label, facecolor="0.6")  # missing values show the background
        is_photograph = self.store.coordinates.header_of("TIFF") and up.positions[0] < up.positions[-1]
        if up.unit is None or is_photograph:
            panel.invert_yaxis()  # the first row of a matrix or a photograph is at the top
        if up.unit == across.unit and up.positions.dtype.kind == "f":
            ratio = np.ptp(up.positions) / np.ptp(across.positions)
            if 1 / _LONG <= ratio <= _LONG:
                panel.set_aspect("equal")
                panel.figure.set_layout_engine("compressed")
                panel.figure.set_size_inches(7, 1 + 5 * min(ratio, 1.2))
        panel.figure.colorbar(mesh, label=self._quantity)


def _shorten_dates(axis: Axis) -> None:
    """Label the ticks of dates with only what changes between them, so that they do not collide."""
    from matplotlib.dates import ConciseDateFormatter, DateLocator

    if isinstance(locator := axis.get_major_locator(), DateLocator):
        axis.set_major_formatter(ConciseDateFormatter(locator))
