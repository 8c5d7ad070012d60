"""The kinds of disk that a plan can be made for. The unit of cost is the time to move one byte in a long run."""

from typing import NamedTuple

from bigfft.sizes import KIB, MIB


class Disk(NamedTuple):
    request_cost: int
    sweep_cost: float
    """The cost of each byte that an operation computes on, given that computing overlaps I/O."""
    buffer_costs: dict[int, float]
    """The slowdown of a pass, by its number of buffers. With four, one is read, one written and two computed on."""
    ample_run: int
    """The bytes beyond which a longer run gains nothing, and a larger tile only takes longer to fill the pipeline."""
    seeks: bool
    """Whether the disk serves one request at a time. Requests should then be few, long and not concurrent."""


DISKS = {
    "ssd": Disk(128 * KIB, 0.12, {4: 1.0, 3: 1.25, 2: 1.5}, 2 * MIB, seeks=False),
    "hdd": Disk(1_600_000, 0.03, {4: 1.0, 3: 1.0, 2: 1.1}, 64 * MIB, seeks=True),  # 8 ms at 200 MB/s
}
