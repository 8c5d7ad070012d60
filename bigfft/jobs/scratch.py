"""The places on disk that hold a plan's intermediates: scratch files, or the four devices of Singleton's method."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from bigfft.plans.passes import DEVICE_PAIRS, Intermediate, Plan
from bigfft.storage import devices
from bigfft.storage.io import system
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.io.scratch_files import ScratchArray, Stripes
from bigfft.storage.store import Store


@dataclass
class Scratch:
    parents: Sequence[Path]
    """The folders under which scratch is made: each gets an equal share of every file, or one device."""
    device_kind: str = "mmap"
    given_devices: Sequence[devices.Device] = ()
    """The caller's own devices, which are used in place of scratch files."""
    folders: Sequence[Path] = field(default_factory=list)
    """The job's own folder in each parent."""

    def needs(self, plan: Plan) -> list[tuple[Path, int]]:
        """Return pairs of a parent folder and a number of bytes that the plan puts under it."""
        needs = [(self.parents[0], plan.output_growth)] if plan.output_growth else []
        for home, size in plan.scratch_files.items():
            if home not in DEVICE_PAIRS:
                needs += [(parent, Stripes(size, len(self.parents)).file_bytes) for parent in self.parents]
            elif not self.given_devices:
                needs += [(self.parents[n % len(self.parents)], size // 2) for n in _device_numbers(home)]
        return needs

    def reserve(self, plan: Plan) -> None:
        for home, size in plan.scratch_files.items():
            if home not in DEVICE_PAIRS:
                for path in self._parts(home):
                    system.reserve(path, 0, Stripes(size, len(self.folders)).file_bytes)
            elif not self.given_devices:
                dtype = next(array.dtype for array in plan.intermediates.values() if array.home == home)
                for number in _device_numbers(home):
                    length = size // 2 // dtype.itemsize
                    devices.create_device(self._device_file(number), self.device_kind, length, dtype)

    def files(self, plan: Plan) -> list[Path]:
        paths: list[Path] = []
        for home in sorted(plan.scratch_files):
            paths += map(self._device_file, _device_numbers(home)) if home in DEVICE_PAIRS else self._parts(home)
        return paths

    def open(self, plan: Plan, array: Intermediate) -> Store:
        if array.home not in DEVICE_PAIRS:
            paths, stripes = self._parts(array.home), Stripes(plan.scratch_files[array.home], len(self.folders))
            for path in paths:
                FlatFile(str(path), path, 0, [stripes.file_bytes], "u1").check_size()
            return ScratchArray(paths, 0, array.shape, array.dtype, blocks=array.blocks, stripe=stripes.stripe_bytes)
        length = array.nbytes // 2 // array.dtype.itemsize
        pair = [
            self.given_devices[number]
            if self.given_devices
            else devices.open_device(self._device_file(number), self.device_kind, length, array.dtype)
            for number in _device_numbers(array.home)
        ]
        return devices.DevicePair(pair, array.shape, array.dtype)

    def _parts(self, home: str) -> list[Path]:
        """Return a scratch file's part in each folder. Their names differ, since a folder may be named twice."""
        name = home.replace(" ", "-")
        return [folder / (f"{name}.{number}" if number else name) for number, folder in enumerate(self.folders)]

    def _device_file(self, number: int) -> Path:
        suffix = ".h5" if self.device_kind == "hdf5" else ".bin"
        return self.folders[number % len(self.folders)] / f"device-{number + 1}{suffix}"


def _device_numbers(pair: str) -> range:
    return range(2 * DEVICE_PAIRS.index(pair), 2 * DEVICE_PAIRS.index(pair) + 2)
