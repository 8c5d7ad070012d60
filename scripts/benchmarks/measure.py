"""Timing whole processes and plain copies. Linux only."""

import json
import math
import mmap
import os
import re
import resource
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

MIB = 1 << 20
_REQUEST, _IN_FLIGHT = 8 * MIB, 4
_REPORT_PEAK = (
    "import atexit, os; atexit.register(lambda: os.write(2, b'\\n' + open('/proc/self/status', 'rb').read()))\n"
)
COMMAND = "from bigfft.cli.main import main; main()"


class Timing(NamedTuple):
    seconds: float
    peak: float | None = None
    """In MiB."""
    cpu: float | None = None
    """Seconds of all threads, the system's included."""
    printed: str = ""

    def beside(self, floor, other=None):
        """Return the cells of a row that compares this with the floor, and with another version of bigfft."""
        cells = {"seconds": self.seconds, "floor": floor.seconds, "ratio": self.seconds / floor.seconds}
        cells |= {"CPU": self.cpu, "peak_MiB": self.peak}
        return cells | ({"speed_over_other": other.seconds / self.seconds, "other_CPU": other.cpu} if other else {})


@dataclass
class Bench:
    folder: Path
    rounds: int
    only: str
    against: str | None = None
    """An interpreter that has another version of bigfft."""
    rows: list = field(default_factory=list)

    def wants(self, case):
        return re.search(self.only, case)

    def row(self, **cells):
        """Prints as a Markdown table."""
        if not self.rows or list(self.rows[-1]) != list(cells):
            print(f"\n| {' | '.join(name.replace('_', ' ') for name in cells)} |\n{'|---' * len(cells)}|")
        self.rows.append(cells)
        texts = (
            f"{c:.{0 if c >= 100 else 1 if c >= 10 else 2}f}" if isinstance(c, float) else str(c)
            for c in cells.values()
        )
        print(f"| {' | '.join(texts)} |", flush=True)

    def best(self, rivals, rounds=None):
        """Each rival returns its seconds, or a tuple that starts with them."""
        results = [{name: rival() for name, rival in rivals.items()} for _ in range(rounds or self.rounds)]
        return {name: min(result[name] for result in results) for name in rivals}

    def noise(self, name, shape, dtype):
        """A .npy or HDF5 file of random values."""
        import h5py

        path, dtype = self.folder / name, np.dtype(dtype)
        size = math.prod(shape) * dtype.itemsize
        if shutil.disk_usage(self.folder).free < 3 * size + (1 << 30):
            sys.exit(f"{self.folder} needs room for three files of {size / 2**30:.0f} GiB")
        if path.suffix == ".h5":
            with h5py.File(path, "w") as file:
                dataset = file.create_dataset("field", shape, dtype)
                dataset[(-1,) * len(shape)] = 0
                offset = dataset.id.get_offset()
        else:
            offset = np.lib.format.open_memmap(path, "w+", dtype, shape).offset
        block = np.random.default_rng(0).standard_normal(4_000_037, np.float32) * (1000 if dtype.kind == "i" else 1)
        block = block.astype(np.zeros(1, dtype).real.dtype)
        with path.open("r+b") as file:
            file.seek(offset)
            for done in range(0, size, block.nbytes):
                file.write(block.view(np.uint8)[: size - done].data)
                if done % (32 * block.nbytes) == 0:
                    evict(path)
        evict(path)
        return path

    def process(self, code, *arguments, cold=(), outputs=(), python=sys.executable, under=()):
        """Inputs start out of the page cache, and outputs end on the disk."""
        for path in cold:
            evict(path)
        os.sync()
        started, cpu_before = time.perf_counter(), _cpu_of_children()
        command = [*under, python, "-c", _REPORT_PEAK + code, *map(str, arguments)]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        if done.returncode:
            sys.exit(done.stderr.partition("\nName:")[0])
        os.sync()
        seconds = time.perf_counter() - started
        for name in outputs:
            path = self.folder / name
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        peak = int(done.stderr.rpartition("VmHWM:")[2].split()[0]) / 1024
        return Timing(seconds, peak, _cpu_of_children() - cpu_before, done.stdout)

    def bigfft(self, command, source, *options, before="", memory="256MiB", suffix=None, **how):
        out = f"out{suffix or source.suffix}"
        arguments = (command, source, out, *(["--memory", memory] if memory else []), "--json", *options)
        return self.process(before + COMMAND, *arguments, cold=[source], outputs=[out], **how)

    def floor(self, source):
        """Two successive direct-I/O copies, synced."""
        first, second = self.folder / "copy-1", self.folder / "copy-2"
        evict(source)
        os.sync()
        started = time.perf_counter()
        direct_copy(source, first)
        direct_copy(first, second)
        seconds = time.perf_counter() - started
        first.unlink()
        second.unlink()
        return Timing(seconds)


@contextmanager
def memory_limited_to(size):
    """Take up all but `size` bytes of the memory that is available. A machine with swap space should turn it off."""
    available = 1024 * int(re.search(r"MemAvailable:\s*(\d+)", Path("/proc/meminfo").read_text())[1])
    with mmap.mmap(-1, max(1, available - size), mmap.MAP_PRIVATE | mmap.MAP_POPULATE):
        yield


def _cpu_of_children():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def passes_of(timing):
    return json.loads(timing.printed)["passes"]


def evict(path):
    for file in path.rglob("*") if path.is_dir() else [path]:
        descriptor = os.open(file, os.O_RDONLY)
        os.fsync(descriptor)
        os.posix_fadvise(descriptor, 0, 0, os.POSIX_FADV_DONTNEED)
        os.close(descriptor)


def direct_copy(source, target):
    """As fast as we know how: reserved space, large requests, several in flight."""
    size = -(-source.stat().st_size // 4096) * 4096
    reading, writing = (
        os.open(source, os.O_RDONLY | os.O_DIRECT),
        os.open(target, os.O_WRONLY | os.O_CREAT | os.O_DIRECT),
    )
    os.posix_fallocate(writing, 0, size)
    offsets = iter(range(0, size, _REQUEST))

    def copy(_):
        buffer = memoryview(mmap.mmap(-1, _REQUEST))
        for offset in offsets:
            part = buffer[: size - offset]
            os.preadv(reading, [part], offset)
            os.pwrite(writing, part, offset)

    with ThreadPoolExecutor(_IN_FLIGHT) as pool:
        list(pool.map(copy, range(_IN_FLIGHT)))
    os.fsync(writing)
    os.close(reading)
    os.close(writing)


def timed(function):
    def run():
        started = time.perf_counter()
        function()
        return time.perf_counter() - started

    return run
