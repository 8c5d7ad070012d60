"""Tables and plots: small files that are made from a job's result once it is published."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from bigfft.aliases import PathName
from bigfft.storage.io import system
from bigfft.storage.locations import Location
from bigfft.storage.outputs.output import Output, hidden_name


class SideFile:
    """A table or a plot. Until the job ends, a receipt file marks it as the job's own, so a rerun may replace it."""

    def __init__(
        self, name: PathName, overwrite: bool = False, make: Callable[[Path, Any], None] | None = None
    ) -> None:
        """`make` takes the path to write to, and what the job's call returns."""
        path = Path(os.path.realpath(os.path.expanduser(name)))
        self.path, self._overwrite, self._make = path, overwrite, make
        self._draft = path.with_name(hidden_name(path.name, ".bigfft-draft"))
        self._receipt = path.with_name(hidden_name(path.name, ".bigfft-receipt"))

    def check(self) -> None:
        """Raise if the file cannot be written, or if it exists, is not this job's own and may not be overwritten."""
        is_ours = (
            self.path.exists() and self._receipt.exists() and self._receipt.read_bytes() == _size_and_mtime(self.path)
        )
        Output(Location(self.path)).check(self._overwrite or is_ours)

    def write(self, result: object) -> None:
        """Make the file from a job's result. It appears under its own name only when it is whole."""
        assert self._make is not None
        try:
            self._draft.touch()
            if system.is_private(self.path):
                self._draft.chmod(0o600)
            self._make(self._draft, result)
            system.sync_path(self._draft)
            self.check()  # again, since the job may have run for hours
            system.write_atomically(self._receipt, _size_and_mtime(self._draft))
            system.replace_whole(self._draft, self.path)
        finally:
            self._draft.unlink(missing_ok=True)

    def leftovers(self) -> list[Path]:
        return [path for path in (self._draft, self._receipt) if path.exists()]

    def clear(self) -> None:
        for path in self.leftovers():
            path.unlink()


def _size_and_mtime(path: Path) -> bytes:
    status = path.stat()
    return f"{status.st_size} {status.st_mtime_ns}".encode()
