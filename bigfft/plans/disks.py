"""The kinds of disk that a plan can be made for. The unit of cost is the time to move one byte in a long run."""

from typing import NamedTuple

from bigfft.sizes import KIB, MIB


class Disk(NamedTuple):
    read_cost: int
    write_cost: int
    """These two are the costs of one request, with as many in flight as the disk can take."""
    sweep_cost: float
    """The cost of each byte that an operation computes on, given that computing overlaps I/O."""
    buffer_costs: dict[int, float]
    """The slowdown of a pass, by its number of buffers. With four, one is read, one written and two computed on."""
    tile_cost: int
    """The cost of the work in Python that each tile takes, whatever its size."""
    fresh_memory_cost: float
    """The cost of each byte of large buffers. The system must find and clear it, which can be slow."""
    ample_run: int
    """The bytes beyond which a longer run gains nothing, and a larger tile only takes longer to fill the pipeline."""
    seeks: bool
    """Whether the disk serves one request at a time. Requests should then be few, long and not concurrent."""


DISKS = {
    "ssd": Disk(
        read_cost=32 * KIB,
        write_cost=64 * KIB,
        sweep_cost=0.12,
        buffer_costs={4: 1.0, 3: 1.25, 2: 1.5},
        tile_cost=512 * KIB,
        fresh_memory_cost=4.0,
        ample_run=2 * MIB,
        seeks=False,
    ),
    "hdd": Disk(
        read_cost=1_600_000,  # 8 ms at 200 MB/s
        write_cost=1_600_000,
        sweep_cost=0.03,
        buffer_costs={4: 1.0, 3: 1.0, 2: 1.1},
        tile_cost=64 * KIB,
        fresh_memory_cost=0.25,
        ample_run=64 * MIB,
        seeks=True,
    ),
}
