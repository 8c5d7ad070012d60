"""Moving lines between an array and blocks, where each line has a lane of its own.

Columns: neighbouring lines are adjacent in memory, so a load fills all lanes of a slot.
Rows: each line is contiguous, so squares of lanes × lanes reals are transposed in registers.
`slots` is a table with the slot of each real number of a line.
"""

from collections.abc import Iterator

from bigfft.kernels.compiler import VECTOR_BYTES
from bigfft.kernels.emitter import Emitter, vector_code
from bigfft.kernels.vectors import Int, Vector

_CACHE_LINE = 64
CURSOR_WORDS = 5
NEXT, RUN_END, RUN_BYTES, RUN_STRIDE, RUNS = range(CURSOR_WORDS)  # see `fetch_ahead`
_POINTS_AHEAD = 8  # no hardware prefetcher follows a stride of many pages
_BYTES_AHEAD = 256


def _column_kinds(e: Emitter, width: Int, direction: Int) -> Iterator[tuple[int, list[int]]]:
    """Emit the caller's loop for real and complex points, with lanes in either direction."""
    for reals in (1, 2):
        for each in (1, -1):
            with e.when(width.equals(reals)), e.when(direction.equals(each)):
                yield reals, list(range(e.lanes))[::each]


def _column_points(
    e: Emitter, pairs: Int, count: Int, points: Int, stride: Int, slots: Int, reals: int
) -> Iterator[tuple[Int, list[Int]]]:
    """Yield the address of each point, and the addresses of its slots, for each (array address, block) pair."""
    for point in e.loop(points):
        offsets = [e.int32(slots, point * reals + part) * VECTOR_BYTES for part in range(reals)]
        for pair in e.loop(count):
            block = e.int64(pairs, pair * 2 + 1)
            yield e.int64(pairs, pair * 2) + point * stride, [block + offset for offset in offsets]


def _prefetch_column(e: Emitter, address: Int, stride: Int, reals: int) -> None:
    for line in range(0, reals * VECTOR_BYTES, _CACHE_LINE):
        e.prefetch(address + stride * _POINTS_AHEAD + line)


def fetch_ahead(e: Emitter, cursor: Int, pairs: Int) -> None:
    """Prefetch some pairs of cache lines of the next blocks, so that they arrive during the arithmetic.

    `cursor` holds the next address, the end of its run, a run's bytes, their stride, and the runs left.
    """
    for _ in e.loop(pairs * e.int64(cursor, RUNS).at_most(1)):
        address, end = e.int64(cursor, NEXT), e.int64(cursor, RUN_END)
        e.prefetch(address)
        e.prefetch(address + _CACHE_LINE)
        e.store_int64(cursor, NEXT, address + 2 * _CACHE_LINE)
        with e.when(end.is_below(address + (2 * _CACHE_LINE + 1))):
            e.store_int64(cursor, NEXT, end + e.int64(cursor, RUN_STRIDE) - e.int64(cursor, RUN_BYTES))
            e.store_int64(cursor, RUN_END, end + e.int64(cursor, RUN_STRIDE))
            e.store_int64(cursor, RUNS, e.int64(cursor, RUNS) - 1)


@vector_code
def gather_columns(
    e: Emitter, pairs: Int, count: Int, points: Int, stride: Int, slots: Int, factors: Int, width: Int, direction: Int
) -> None:
    """Fill `count` blocks at once, so that each visit to a row of the array takes more of it."""
    for reals, lanes in _column_kinds(e, width, direction):
        scale = [e.broadcast(factors, part) for part in range(reals)]
        for address, places in _column_points(e, pairs, count, points, stride, slots, reals):
            _prefetch_column(e, address, stride, reals)
            loaded = [e.load(address + part * VECTOR_BYTES) for part in range(reals)]
            for part, place in enumerate(places):
                picked = loaded[0].shuffle(loaded[-1], [lane * reals + part for lane in lanes])
                e.store(place, picked * scale[part])


@vector_code
def scatter_columns(
    e: Emitter,
    pairs: Int,
    count: Int,
    points: Int,
    stride: Int,
    slots: Int,
    factors: Int,
    width: Int,
    direction: Int,
    streaming: Int,
) -> None:
    """Write `count` blocks back to the array. This is the reverse of `gather_columns`."""
    for reals, lanes in _column_kinds(e, width, direction):
        scale = [e.broadcast(factors, part) for part in range(reals)]
        order = [lane + part * e.lanes for lane in lanes for part in range(reals)]
        for streams in (False, True):
            with e.when(streaming.equals(streams)):
                for address, places in _column_points(e, pairs, count, points, stride, slots, reals):
                    if not streams:
                        _prefetch_column(e, address, stride, reals)
                    parts = [e.load(place) * scale[part] for part, place in enumerate(places)]
                    for half in range(reals):
                        mixed = parts[0].shuffle(parts[-1], order[half * e.lanes :][: e.lanes])
                        e.store(address + half * VECTOR_BYTES, mixed, streams)


def _transpose(rows: list[Vector]) -> list[Vector]:
    """Transpose a square of vectors, by swapping each bit of the row number with that bit of the lane number."""
    lanes, rows = len(rows), list(rows)
    for bit in (1 << b for b in range(lanes.bit_length() - 1)):
        low = [lanes + lane - bit if lane & bit else lane for lane in range(lanes)]
        high = [lanes + lane if lane & bit else lane + bit for lane in range(lanes)]
        for row in (row for row in range(lanes) if not row & bit):
            a, b = rows[row], rows[row + bit]
            rows[row], rows[row + bit] = a.shuffle(b, low), a.shuffle(b, high)
    return rows


def _squares(e: Emitter, rows: Int, block: Int, reals: Int, slots: Int) -> Iterator[tuple[list[Int], list[Int]]]:
    """Yield each square's addresses in the rows and in the block. The last square may overlap the one before."""
    for square in e.loop((reals + (e.lanes - 1)) // e.lanes):
        first = (square * e.lanes).at_most(reals - e.lanes)
        yield (
            [e.int64(rows, lane) + first * e.real_bytes for lane in range(e.lanes)],
            [block + e.int32(slots, first + i) * VECTOR_BYTES for i in range(e.lanes)],
        )


@vector_code
def gather_rows(e: Emitter, rows: Int, block: Int, reals: Int, slots: Int) -> None:
    """Fill a block from the rows whose addresses are in the table `rows`."""
    for addresses, places in _squares(e, rows, block, reals, slots):
        for address in addresses:
            e.prefetch(address + _BYTES_AHEAD)
        for place, vector in zip(places, _transpose([e.load(a) for a in addresses]), strict=True):
            e.store(place, vector)


@vector_code
def scatter_rows(e: Emitter, rows: Int, block: Int, reals: Int, slots: Int, factors: Int, streaming: Int) -> None:
    """Write a block, times factors[0], back to its rows. This is the reverse of `gather_rows`."""
    scale = e.broadcast(factors, 0)
    for streams in (False, True):
        with e.when(streaming.equals(streams)):
            for addresses, places in _squares(e, rows, block, reals, slots):
                vectors = _transpose([e.load(place) * scale for place in places])
                for address, vector in zip(addresses, vectors, strict=True):
                    if not streams:
                        e.prefetch(address + _BYTES_AHEAD)
                    e.store(address, vector, streams)


@vector_code
def move_lanes(
    e: Emitter, lines: Int, block: Int, points: Int, stride: Int, slots: Int, factors: Int, width: Int, outward: Int
) -> None:
    """Gather or scatter one real at a time, for lines that are neither rows nor columns."""
    for scatters in (False, True):
        with e.when(outward.equals(scatters)):
            for point in e.loop(points):
                for part in e.loop(width):
                    place = block + e.int32(slots, point * width + part) * VECTOR_BYTES
                    offset = point * stride + part * e.real_bytes
                    addresses = [e.int64(lines, lane) + offset for lane in range(e.lanes)]
                    if scatters:
                        e.store_lanes(addresses, e.load(place) * e.broadcast(factors, part))
                    else:
                        e.store(place, e.load_lanes(addresses) * e.broadcast(factors, part))


@vector_code
def finish_streaming(e: Emitter, unused: Int) -> None:
    """Emit a fence. Streaming stores are not ordered, and must be visible before other threads read."""
    e.builder.fence("seq_cst")
