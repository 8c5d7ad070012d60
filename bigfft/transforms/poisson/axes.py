"""One axis of the box: its two boundary conditions, the transform that satisfies them, and its wavenumbers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from bigfft.kernels.lengths import smooth_length
from bigfft.kernels.recipes import Trig
from bigfft.planning.algorithms.fourier import signed

SIDES = ("periodic", "dirichlet", "neumann", "free")
WALLS = ("dirichlet", "neumann")


def sides_of(value: Any, name: str) -> tuple[str, str]:
    """Parse a boundary argument into the conditions on the low and the high side of an axis."""
    words = value.split("/") if isinstance(value, str) else []
    if len(words) not in (1, 2) or not set(words) <= set(SIDES):
        raise ValueError(
            f"{name} is {value!r}; give one of {', '.join(map(repr, SIDES))} for each axis, "
            "or a low and a high side, as in 'dirichlet/free'"
        )
    if "periodic" in words and len(set(words)) > 1:
        raise ValueError(f"{name} is {value!r}, but an axis is periodic on both sides or on neither; change one side")
    return words[0], words[-1]


@dataclass(frozen=True)
class BoxAxis:
    """One axis. With a free side it is *open*, and is padded; a wall opposite that side mirrors the source."""

    number: int
    n: int
    spacing: float
    """The spacing in units of the largest spacing, which keeps single precision in range."""
    low: str
    high: str
    on_nodes: bool
    is_spectral: bool

    @property
    def is_open(self) -> bool:
        return "free" in (self.low, self.high)

    @property
    def trig(self) -> Trig | None:
        """The forward cosine or sine transform, or None for an FFT. A padded axis has its wall at both ends."""
        walls = [side for side in (self.low, self.high) if side in WALLS]
        if not walls:
            return None
        if walls[0] == walls[-1]:
            return Trig(walls[0] == "dirichlet", 1 if self.on_nodes else 2)
        return Trig(walls[0] == "dirichlet", 3 if self.on_nodes else 4)

    @property
    def _surplus(self) -> int:
        """Half the period, less the number of points. Node grids omit Dirichlet walls and include Neumann walls."""
        return self.trig.period(self.n) // 2 - self.n if self.trig else 0

    @property
    def reach(self) -> int:
        """The number of points in the source and its mirror image. An open axis needs the kernel to this distance."""
        return 2 * self.n + self._surplus if self.trig else self.n

    @property
    def period(self) -> int:
        if self.is_open:
            return 2 * smooth_length(self.reach)
        return self.trig.period(self.n) if self.trig else self.n

    @property
    def length(self) -> int:
        """The length of the transform."""
        return self.period // 2 - self._surplus if self.trig else self.period

    @property
    def start(self) -> int:
        """The index at which the source starts in the padded axis."""
        return self.length - self.n if self.low == "free" and self.high in WALLS else 0

    def cycles(self, index: np.ndarray) -> np.ndarray:
        """Return the number of cycles that each mode has in one period."""
        if self.trig is None:
            return signed(index, self.period)
        return index + (0.5 if self.trig.type > 2 else self.trig.sine)

    def eigenvalues(self, index: np.ndarray) -> np.ndarray:
        """Return each mode's eigenvalue of minus the second derivative."""
        angle = self.cycles(index) * (2 * np.pi / self.period)
        return ((angle if self.is_spectral else 2 * np.sin(angle / 2)) / self.spacing) ** 2

    def slopes(self, index: np.ndarray) -> np.ndarray:
        """Return the factor by which the first derivative multiplies each mode, besides a quarter-cycle shift."""
        cycles = self.cycles(index)
        angle = cycles * (2 * np.pi / self.period)
        is_nyquist = 2 * abs(cycles) == self.period  # that mode has no slope at the samples
        return np.where(is_nyquist, 0, angle if self.is_spectral else np.sin(angle)) / self.spacing
