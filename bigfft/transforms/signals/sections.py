"""A recursive filter as a cascade of second-order sections: its checks, its reach, and how its state evolves."""

from __future__ import annotations

import decimal
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from bigfft.forks import cached_property

_NEGLIGIBLE = 1e-16  # the share of the impulse response that may lie beyond a halo
_PIECES, _LONGEST_PIECE = 64, 1 << 13  # in which that response is followed
_MOST_SECTIONS = 256
_SLACK = 8 * np.finfo(float).eps
_DIGITS = 60


@dataclass(frozen=True)
class Sections:
    rows: tuple[tuple[complex, ...], ...]
    """The coefficients (b0, b1, b2, a1, a2) of each section."""

    @staticmethod
    def of(sos: object) -> Sections:
        """Check an array in SciPy's form, with a row (b0, b1, b2, 1, a1, a2) for each section."""
        cure = "give an array of shape (sections, 6), such as scipy.signal.butter(..., output='sos') returns"
        try:
            table = np.atleast_2d(np.asarray(sos, complex))
        except (TypeError, ValueError):
            raise ValueError(f"sos is not an array of numbers; {cure}. It comes before the data") from None
        if table.ndim != 2 or table.shape[1] != 6 or not 0 < len(table) <= _MOST_SECTIONS:
            raise ValueError(f"sos has shape {table.shape}; {cure}, with at most {_MOST_SECTIONS} sections")
        if not np.isfinite(table).all() or (table[:, 3] != 1).any():
            if table.shape == (2, 6) and table[1, 0] == 1:
                raise ValueError(f"sos looks like the coefficients (b, a) of a filter, and not like sections; {cure}")
            raise ValueError("sos must be finite, with ones in sos[:, 3]; divide each row by its value there")
        table = table if table.imag.any() else table.real
        sections = Sections(tuple(map(tuple, table[:, [0, 1, 2, 4, 5]].tolist())))
        if not sections._is_stable:
            raise ValueError(
                f"the filter is unstable, with a pole of magnitude {sections.radius:.9g}, so its output would grow "
                "without limit; design it again with output='sos', or with a lower order"
            )
        return sections

    @cached_property
    def table(self) -> np.ndarray:
        return np.array(self.rows)

    @property
    def is_complex(self) -> bool:
        return self.table.dtype.kind == "c"

    @property
    def delays(self) -> int:
        """The number of values in the filter's state."""
        return 2 * len(self.rows)

    @cached_property
    def radius(self) -> float:
        """The largest magnitude of a pole."""
        a1, a2 = self.table[:, 3:].T
        root = np.sqrt(a1 * a1 - 4 * a2 + 0j)
        return float(np.abs([a1 + root, a1 - root]).max() / 2)

    @property
    def _is_stable(self) -> bool:
        """Whether no pole lies outside the unit circle. One on the circle, as in a running sum, is allowed."""
        if self.is_complex:
            return bool(self.radius <= 1 + _SLACK)
        a1, a2 = self.table[:, 3:].T  # the roots themselves are inaccurate where two are close
        return bool(np.all((abs(a2) <= 1 + _SLACK) & (abs(a1) <= 1 + a2 + _SLACK)))

    @property
    def default_padding(self) -> int:
        """The number of points by which `scipy.signal.sosfiltfilt` extends each end."""
        return 3 * (self.delays + 1 - int((self.table[:, [2, 4]] == 0).sum(0).min()))

    @property
    def has_steady_state(self) -> bool:
        return bool((1 + self.table[:, 3] + self.table[:, 4]).all())

    @cached_property
    def steady_state(self) -> np.ndarray:
        """The state after an input of 1 that has lasted for ever."""
        level, state = 1.0, list[complex]()
        for b0, b1, b2, a1, a2 in self.table:
            output = level * (b0 + b1 + b2) / (1 + a1 + a2)
            second = b2 * level - a2 * output
            state += [b1 * level - a1 * output + second, second]
            level = output
        return np.array(state)

    def reach(self, most: int) -> int | None:
        """Return the number of points after which an input is forgotten to round-off, or None if it is above `most`."""
        return _reach(self, most)

    def transition(self, steps: int, is_complex: bool) -> tuple[np.ndarray, np.ndarray]:
        """Return the matrix that advances the state over `steps` zeros, as the sum of a large and a small part.

        It is real, and takes a complex state as pairs of reals.
        """
        return _transition(self, steps, is_complex)


@lru_cache(32)
def _reach(sections: Sections, most: int) -> int | None:
    """Follow the impulse response. The slowest pole alone would underrate it where several poles are close."""
    from bigfft.kernels.filters import run_sections

    decay = -math.log(sections.radius) if sections.radius else math.inf
    if decay * most < -math.log(_NEGLIGIBLE):
        return None
    estimate = sections.delays + 1 - math.log(_NEGLIGIBLE) / decay
    source, sums = np.zeros(min(math.ceil(estimate / _PIECES), _LONGEST_PIECE), sections.table.dtype), list[float]()
    response, state = np.empty_like(source), np.zeros(sections.delays, source.dtype)
    # A response may have gaps, but it cannot come back after as many zeros as the filter has delays.
    recent = math.ceil(max(estimate / 4, sections.delays) / len(source))
    while len(sums) * len(source) < estimate or sum(sums[-recent:]) > _NEGLIGIBLE / 16 * sum(sums):
        if len(sums) * len(source) > 2 * most + estimate:
            return None
        source[0] = not sums
        run_sections(sections.table, source, response, state)
        sums.append(float(abs(response).sum()))
    tails = np.cumsum(sums[::-1])
    points = max(1, len(source) * int(np.count_nonzero(tails > _NEGLIGIBLE * tails[-1])))
    return points if points <= most else None


@lru_cache(32)
def _transition(sections: Sections, steps: int, is_complex: bool) -> tuple[np.ndarray, np.ndarray]:
    width, exact = 1 + is_complex, np.frompyfunc(decimal.Decimal, 1, 1)
    with decimal.localcontext(decimal.Context(prec=_DIGITS, traps=[])):
        identity = np.asarray(exact(np.eye(width * sections.delays)))
        delays, x, rows = np.split(identity, sections.delays), identity[:width] * 0, []
        for number, row in enumerate(sections.table):
            b0, b1, b2, a1, a2 = (exact(np.array([[c.real, -c.imag], [c.imag, c.real]])[:width, :width]) for c in row)
            y = b0 @ x + delays[2 * number]
            rows += [b1 @ x - a1 @ y + delays[2 * number + 1], b2 @ x - a2 @ y]
            x = y
        power = np.linalg.matrix_power(np.vstack(rows), steps)
        high = power.astype(float)
        return high, (power - exact(high)).astype(float)
