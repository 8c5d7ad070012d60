"""Projected times on disks that are slow to seek. It only plans, and touches no data."""

import bigfft
from bigfft.storage.store import Store, StoreInfo

BYTES_PER_SECOND = 200e6
CASES = [
    ((2048, 2048, 2048), "1GiB", 0.008),
    ((2**33,), "1GiB", 0.008),
    ((2**33,), "64MiB", 0.008),
    ((2**33,), "1GiB", 0.1),
    ((2**33,), "1GiB", 1.0),
    ((2**33,), "1GiB", 30.0),
]


def _seconds(plan, request_seconds):
    """On one disk: each run of bytes takes a request."""
    ends = (
        end for work in plan.passes for end in zip((work.bytes_read, work.bytes_written), work.run_bytes, strict=True)
    )
    return sum(size / BYTES_PER_SECOND + size / run * request_seconds for size, run in ends)


def projected(bench):
    """Times are over the floor, two copies without a seek. Four disks, one for each device, never seek."""
    for shape, memory, request_seconds in CASES:
        source = Store(StoreInfo("data", shape, "complex64"))
        floor = 4 * source.nbytes / BYTES_PER_SECOND
        ssd, hdd, singleton = (
            bigfft.plan(bigfft.fftn, source, out="projected.npy", memory=memory, **keywords)
            for keywords in ({"disk": "ssd"}, {"disk": "hdd"}, {"method": "singleton"})
        )
        bench.row(
            shape="×".join(map(str, shape)),
            budget=memory,
            request_seconds=request_seconds,
            ssd=_seconds(ssd, request_seconds) / floor,
            hdd=_seconds(hdd, request_seconds) / floor,
            Singleton=_seconds(singleton, request_seconds) / floor,
            on_four_disks=_seconds(singleton, 0) / 2 / floor,
        )
