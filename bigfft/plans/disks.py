"""The kinds of disk that a plan can be made for. Costs are in bytes: the time to move so many in one long run."""

from typing import NamedTuple

from bigfft.sizes import KIB, MIB


class Disk(NamedTuple):
    request_cost: int
    sweep_cost: float
    """Of a byte that an operation works on, given that computing overlaps I/O."""
    buffer_costs: dict[int, float]
    """How much longer a pass takes with so many buffers. With four, one is read, one written, and two computed on."""
    ample_run: int
    """Longer runs gain nothing, and larger tiles only take longer to fill the pipeline."""
    seeks: bool
    """Whether requests are served one at a time, so that they should be few and long, and not many at once."""


DISKS = {
    "ssd": Disk(128 * KIB, 0.12, {4: 1.0, 3: 1.25, 2: 1.5}, 2 * MIB, seeks=False),
    "hdd": Disk(1_600_000, 0.03, {4: 1.0, 3: 1.0, 2: 1.1}, 64 * MIB, seeks=True),  # 8 ms at 200 MB/s
}
