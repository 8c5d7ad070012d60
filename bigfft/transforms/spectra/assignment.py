"""Compensation for the smoothing that is caused by assigning particles to a mesh."""

from __future__ import annotations

from dataclasses import dataclass
from typing import get_args

import numpy as np

from bigfft.aliases import Compensation
from bigfft.jobs import arguments

_ORDERS = {"ngp": 1, "cic": 2, "tsc": 3, "pcs": 4}
# The squared window summed over its aliases, as a polynomial in sin²(k·h/2) (Jing 2005).
_ALIASED = {1: (1,), 2: (1, -2 / 3), 3: (1, -1, 2 / 15), 4: (1, -4 / 3, 2 / 5, -4 / 315)}


@dataclass(frozen=True)
class MassAssignment:
    name: str

    @staticmethod
    def of(compensate: object) -> MassAssignment | None:
        if compensate is None:
            return None
        name = compensate.lower() if isinstance(compensate, str) else compensate
        return MassAssignment(arguments.one_of(name, "compensate", get_args(Compensation)))

    def gains(self, frequency: np.ndarray) -> np.ndarray:
        """Return the factors that correct the power along one axis. The frequency is in cycles per cell."""
        scheme, _, is_aliased = self.name.partition("-")
        if is_aliased:
            return np.asarray(1 / np.polyval(_ALIASED[_ORDERS[scheme]][::-1], np.sin(np.pi * frequency) ** 2))
        return np.sinc(frequency) ** (-2.0 * _ORDERS[scheme])
