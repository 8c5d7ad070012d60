"""The two optional steps of a forward transform: a window on its input, and a `part` of its result."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from bigfft.jobs import arguments
from bigfft.jobs.description import Description
from bigfft.jobs.numerics.precision import Numerics, Powers
from bigfft.planning.flows import Flow
from bigfft.storage.coordinates.model import VALUES
from bigfft.storage.store import Store
from bigfft.transforms.common.parts import RealModes, coordinates_of_part, part_of, take_part
from bigfft.transforms.common.windows import Window, as_text, window_of


@dataclass(frozen=True)
class Extras:
    windows: Mapping[int, Window]
    window_text: str | None
    part: str | None
    real_modes: tuple[RealModes, ...]
    """The modes that are purely real along each transformed axis. This is empty if the input is complex."""

    @staticmethod
    def of(
        store: Store, lengths: Mapping[int, int], window: object, part: object, budget: int, shift: bool = False
    ) -> Extras:
        """Check `window` and `part`. A window spans the points that are transformed, without the padding."""
        modes = () if arguments.is_complex(store) else tuple(RealModes.of(a, n, shift) for a, n in lengths.items())
        if window is None:
            return Extras({}, None, part_of(part), modes)
        windows = {axis: window_of(window, min(n, store.shape[axis]), budget) for axis, n in lengths.items()}
        return Extras(windows, as_text(window), part_of(part), modes)

    def apply_window(self, x: Flow, axis: int) -> None:
        if axis in self.windows:
            self.windows[axis].apply(x, axis)

    @property
    def unit(self) -> float:
        """The product of the windows' `unit` factors, which `apply_window` leaves out."""
        return math.prod(window.unit for window in self.windows.values())

    def finish(self, x: Flow, factor: float) -> Flow:
        x.scale(factor * self.unit)
        take_part(x, self.part, self.real_modes)
        return x

    def added_to(self, plain: Description, shape: Sequence[int]) -> Description:
        """Return the description of a transform whose result has this shape, with the window and the part recorded."""
        named = {"window": self.window_text, "part": self.part}
        attributes = {**plain.attributes, **{name: value for name, value in named.items() if value is not None}}
        if self.part not in ("power", "phase"):
            changes = [VALUES] if self.windows or self.part else []
            return replace(plain, attributes=attributes, coordinates=lambda x: plain.coordinates(x).after(*changes))
        size, is_one = math.prod(shape), len(attributes["axes"]) == len(shape)
        return replace(
            plain,
            attributes=attributes,
            coordinates=lambda source: coordinates_of_part(plain.coordinates(source), self.part),
            numerics=Numerics(powers=Powers(size, size // 10, is_one) if self.part == "power" else None),
        )
