"""Parsing and formatting of sizes, and the memory and CPUs that this process may use."""

import operator
import os
import re
import sys
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

KIB, MIB, GIB = 1 << 10, 1 << 20, 1 << 30
BLOCK = 4096
"""Direct I/O moves whole blocks of this size."""
CHUNK_COPIES, CHUNK_ALLOWANCE = 3, 48 * MIB
"""Decoding a chunk takes so many copies of it. So many bytes of them may lie beside the budget."""

_SIZE = re.compile(r"(\d{1,30}\.?\d{0,30}|\.\d{1,30})(e[+-]?\d{1,2})?\s*(?:([kmgtp])(ib?|b)?|b|bytes?)?")


def parse_size(size: Any) -> int:
    """Return the number of bytes that a number or a text stands for. "2G" and "2GiB" are 2·1024³; "2GB" is 2·1000³."""
    if isinstance(size, str):
        match = _SIZE.fullmatch(size.strip().lower())
        if not match:
            raise ValueError(f"cannot read {size!r} as a size; write it like 512MiB, 2G or 1.5GB")
        number, exponent, prefix, suffix = match.groups()
        unit = (1000 if suffix == "b" else 1024) ** ("kmgtp".index(prefix) + 1 if prefix else 0)
        return int(Fraction(number + (exponent or "")) * unit)
    if isinstance(size, float) and abs(size) < 1e30:
        return int(size)
    if not isinstance(size, bool):
        with suppress(TypeError):
            return operator.index(size)
    raise TypeError(f"cannot use {size!r} as a size; give bytes, or a text like '512MiB'")


def format_size(size: float) -> str:
    for unit in ("B", "KiB", "MiB", "GiB", "TiB", "PiB"):
        if size < 1024 or unit == "PiB":
            break
        size /= 1024
    return f"{size:.0f} {unit}" if size >= 100 else f"{size:.3g} {unit}"


def format_count(count: int) -> str:
    """Write an integer in full, or in a few digits if it is huge. It may be too large for a float."""
    return str(count) if abs(count) < 10**15 else f"{Decimal(count):.2g}"


def format_shape(shape: tuple[int, ...]) -> str:
    return "x".join(map(str, shape)) or "scalar"


def _control_group_settings(controller: str, *names: str) -> list[list[str]]:
    """Return the words in the files `names`, as one list for this process's cgroup and one for each ancestor."""
    try:
        lines = Path("/proc/self/cgroup").read_text().splitlines()
    except OSError:
        return []
    found = []
    for line in lines:
        _, controllers, group = line.split(":", 2)
        if controllers and controller not in controllers.split(","):
            continue
        for folder in (Path(group), *Path(group).parents):
            words: list[str] = []
            for name in names:
                with suppress(OSError):
                    words += Path(f"/sys/fs/cgroup/{controllers}{folder}/{name}").read_text().split()
            found.append(words)
    return found


def usable_memory() -> int:
    """Return the bytes of physical memory, or a lower limit set by a container, a scheduler or `ulimit -v`."""
    try:
        import resource
    except ImportError:  # Windows
        import psutil

        return int(psutil.virtual_memory().total)
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    settings = _control_group_settings("memory", "memory.max", "memory.high", "memory.limit_in_bytes")
    limits += [int(word) for words in settings for word in words if word.isdigit()]
    return min(limit for limit in limits if limit > 0)


def usable_cpus() -> int:
    """Return the number of CPUs that this process may run on, or fewer under a container's quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    # cgroup v2 has the quota and its period in one file, and v1 in two. "max" and -1 mean that there is no quota.
    settings = _control_group_settings("cpu", "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
    quotas = [words for words in settings if len(words) == 2 and words[0].isdigit()]
    return min([count or 1, *(-(-int(quota) // int(period)) for quota, period in quotas)])


def peak_memory() -> int:
    """Return the peak resident memory of this process, in bytes."""
    if sys.platform == "linux":  # unlike getrusage, this does not inherit the parent's peak
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * KIB
    if sys.platform == "win32":
        import psutil

        return int(psutil.Process().memory_info().peak_wset)
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else KIB)
