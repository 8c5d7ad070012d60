"""Lookups: stored arrays that a function reads by the true indices of its points, however the tile is split."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from bigfft.plans.digits import Digits, Dim
from bigfft.plans.layouts import ArrayLayout
from bigfft.remaps import Remap


@dataclass(frozen=True)
class Lookup:
    array: str
    remap: Remap
    """How the function sees the array. Axis i of that view runs along `dims[i]`."""
    dims: tuple[Dim, ...]
    layout: ArrayLayout
    """The layout of the view."""
    is_held: bool = False
    """Whether the array is an accumulator, which is always in memory."""

    def axes_under(self, layers: Sequence[Digits]) -> tuple[Digits, ...] | None:
        """Return the digits in which a tile with these layers reads each axis, or None if reading cannot do that."""
        axes = []
        for axis in self.layout.order:
            digits, is_plain = Digits.plain(self.dims[axis], self.layout.shape[axis]), True
            for layer in reversed(layers):
                if layer.whole in digits.dims:
                    if layer.period or not (is_plain or layer.is_exact):
                        return None
                    digits, is_plain = layer if is_plain else digits.refined(layer), False
            axes.append(digits)
        return tuple(axes)
