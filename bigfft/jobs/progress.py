"""Progress is shown as a bar on a terminal or an occasional line in a log, or is passed to the user's callback."""

from __future__ import annotations

import sys
import time
from typing import Any

from bigfft.aliases import ProgressCallback
from bigfft.sizes import format_size

_FIRST_LINE_SECONDS = 5.0
_LINE_SECONDS = 30.0


class Progress:
    """The progress of a job, measured in bytes read and written."""

    def __init__(self, wanted: bool | ProgressCallback, total: int, done: int) -> None:
        self._wanted, self._total, self._initial = wanted, total, done
        self._started = time.monotonic()
        self._next_line = self._started + _FIRST_LINE_SECONDS
        self._bar: Any = None

    def update(self, done: int, label: str) -> None:
        if callable(self._wanted):
            self._wanted(done, self._total)
        elif not self._wanted or sys.stderr is None:
            return
        elif sys.stderr.isatty():
            if self._bar is None:
                from tqdm import tqdm

                units = {"unit": "B", "unit_scale": True, "unit_divisor": 1024}
                self._bar = tqdm(desc=label, total=self._total, initial=done, leave=False, **units)
            self._bar.set_description_str(label, refresh=False)
            self._bar.update(done - self._bar.n)
        elif (now := time.monotonic()) >= self._next_line and done > self._initial:
            self._next_line = now + _LINE_SECONDS
            rate = (done - self._initial) / (now - self._started)
            left = f"{(self._total - done) / rate:.0f} s left"
            line = f"bigfft: {label}, {done / self._total:.0%} done, {format_size(rate)}/s, {left}"
            print(line, file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
