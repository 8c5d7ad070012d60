"""Progress is shown as a bar on a terminal or in a notebook, as an occasional line in a log, or by a callback."""

from __future__ import annotations

import sys
import time
from importlib.util import find_spec
from typing import TYPE_CHECKING

from bigfft.aliases import ProgressCallback
from bigfft.notebooks import is_notebook
from bigfft.sizes import format_size

if TYPE_CHECKING:
    from tqdm import tqdm

_FIRST_LINE_SECONDS = 5.0
_LINE_SECONDS = 30.0


def _new_bar(label: str, total: int, done: int) -> tqdm:
    """Return a widget in a notebook that can show one, and otherwise a bar of text. A notebook keeps it at the end."""
    if is_notebook() and find_spec("ipywidgets"):
        from tqdm.notebook import tqdm
    else:
        from tqdm import tqdm
    return tqdm(
        desc=label, total=total, initial=done, leave=is_notebook(), unit="B", unit_scale=True, unit_divisor=1024
    )


class Progress:
    """The progress of a job, measured in bytes read and written."""

    def __init__(self, wanted: bool | ProgressCallback, total: int, done: int) -> None:
        self._wanted, self._total, self._initial = wanted, total, done
        self._started = time.monotonic()
        self._next_line = self._started + _FIRST_LINE_SECONDS
        self._bar: tqdm | None = None

    def update(self, done: int, label: str) -> None:
        if callable(self._wanted):
            self._wanted(done, self._total)
        elif not self._wanted or sys.stderr is None:
            return
        elif sys.stderr.isatty() or is_notebook():
            if self._bar is None:
                self._bar = _new_bar(label, self._total, done)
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
