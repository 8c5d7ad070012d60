"""The line kernel: gather lines into blocks, run a program on each block, scatter them."""

import numpy as np

from bigfft.kernels.butterflies import POINT_BYTES, grouped_map, prime_stage, radix_stage, sparse_map, twiddle_points
from bigfft.kernels.compiler import VECTOR_BYTES, kernel
from bigfft.kernels.programs import CALL, GROUPED, OPCODE, PRIME, RADIX, SPARSE, TWIDDLE
from bigfft.kernels.routines import call_routine
from bigfft.kernels.tables import (
    ADDRESS,
    AREA,
    CONSTANTS,
    FASTEST,
    FIRST_LEG,
    FIRST_OPERAND,
    FIRST_POINT,
    LANE_DIRECTION,
    LEG_COLUMNS,
    LEGS,
    MAY_STREAM,
    MOST_OPERANDS,
    OPERANDS,
    POINTS,
    READ_LEG,
    REALS_PER_POINT,
    ROUTINE,
    SIZE,
    STRIDE,
    STRIDES,
    TWIDDLE_LEG,
    WRITE_LEG,
)
from bigfft.kernels.transfer import (
    CURSOR_WORDS,
    NEXT,
    RUN_BYTES,
    RUN_END,
    RUN_STRIDE,
    RUNS,
    finish_streaming,
    gather_columns,
    gather_rows,
    move_lanes,
    scatter_columns,
    scatter_rows,
)

MOST_BLOCKS = 16
_MOST_LINES = MOST_BLOCKS * 16
# The integer workspace: an address per leg and line, then a twiddle index per line, and so on.
_INDICES = LEGS * _MOST_LINES
_KNOWN = _INDICES + _MOST_LINES
_BLOCKS = _KNOWN + 16
_PAIRS = _BLOCKS + MOST_BLOCKS
_CURSOR = _PAIRS + 2 * MOST_BLOCKS
_OPERAND_LINES = _CURSOR + CURSOR_WORDS  # each operand's line addresses when it was last gathered
_OPERAND_BLOCK = _OPERAND_LINES + 16 * MOST_OPERANDS
_PLACE = _OPERAND_BLOCK + 1  # a line's index in each dimension of the batch
INTEGER_WORDS = _PLACE + 64


@kernel
def _address(batch: np.ndarray, legs: np.ndarray, leg: int, line: int) -> int:
    start: int = legs[leg, ADDRESS]
    for dim in range(len(batch) - 1):
        start += line % batch[dim, SIZE] * batch[dim, STRIDES + leg]
        line //= batch[dim, SIZE]
    return start + line * batch[len(batch) - 1, STRIDES + leg]


@kernel
def _start_prefetch(
    batch: np.ndarray, legs: np.ndarray, first: int, count: int, real_bytes: int, shift: int, cursor: np.ndarray
) -> int:
    """Point the cursor of `fetch_ahead` at `count` lines from number `first`, and return the bytes to prefetch."""
    points, stride = legs[READ_LEG, POINTS], legs[READ_LEG, STRIDE]
    line_stride, point_bytes = batch[FASTEST, STRIDES + READ_LEG], legs[READ_LEG, REALS_PER_POINT] * real_bytes
    count = min(count, batch[FASTEST, SIZE] - first % batch[FASTEST, SIZE])
    if stride == point_bytes:
        cursor[RUN_BYTES], cursor[RUN_STRIDE], cursor[RUNS] = points * point_bytes, line_stride, count
    else:
        runs = points * (line_stride == point_bytes and count > 0)
        cursor[RUN_BYTES], cursor[RUN_STRIDE], cursor[RUNS] = count * point_bytes, stride, runs
    cursor[NEXT] = _address(batch, legs, READ_LEG, first) + shift
    cursor[RUN_END] = cursor[NEXT] + cursor[RUN_BYTES]
    return (cursor[RUN_BYTES] + 127) // 128 * 128 * cursor[RUNS]


@kernel
def _locate(
    batch: np.ndarray, legs: np.ndarray, first: int, count: int, shifts: tuple[int, int], words: np.ndarray
) -> None:
    """Find each leg's address, and the twiddle index, for `count` lines from number `first`."""
    done = 0
    while done < count:
        position = (first + done) % batch[FASTEST, SIZE]
        run = min(count - done, batch[FASTEST, SIZE] - position)
        for leg in range(LEGS + 1):
            if legs[leg, POINTS] == 0:
                continue
            start = _address(batch, legs, leg, first + done)
            if leg != TWIDDLE_LEG:
                start += shifts[leg // WRITE_LEG]
            line_stride, row = batch[FASTEST, STRIDES + leg], words[leg * _MOST_LINES + done :]
            for i in range(run):
                row[i] = start + i * line_stride
        done += run
    # Idle lanes repeat the last line: they compute the same values and store them again.
    for leg in range(LEGS + 1):
        row = words[leg * _MOST_LINES :]
        for i in range(count, (count + 15) & -16):
            row[i] = row[count - 1]


@kernel
def _move(
    leg: int,
    legs: np.ndarray,
    first_line: int,
    first_block: int,
    blocks: int,
    slots: np.ndarray,
    factors: np.ndarray,
    words: np.ndarray,
) -> None:
    """Gather or scatter one leg of some blocks. `words` holds the addresses of the blocks and of their lines."""
    lanes = VECTOR_BYTES // factors.itemsize
    points, stride, width = legs[leg, POINTS], legs[leg, STRIDE], legs[leg, REALS_PER_POINT]
    direction, may_stream = legs[leg, LANE_DIRECTION], legs[leg, MAY_STREAM]
    table = np.int64(slots.ctypes.data) + 4 * width * legs[leg, FIRST_POINT]
    scale = np.int64(factors.ctypes.data) + 2 * (leg if leg < LEGS else READ_LEG) * factors.itemsize
    base, point_bytes = np.int64(words.ctypes.data), width * factors.itemsize
    outward, reals = np.int64(WRITE_LEG <= leg < LEGS), points * width
    is_row = stride == point_bytes and reals >= lanes and (leg % 2 == 0 or leg >= LEGS)
    columns, misaligned = 0, stride
    for b in range(blocks):
        start = first_line + b * lanes
        lines, block = words[start:], words[first_block + b]
        irregular, bits = 0, reals * factors.itemsize
        for lane in range(lanes):
            irregular |= lines[lane] - lines[0] - lane * direction * point_bytes
            bits |= lines[lane]
        if irregular == 0:
            words[_PAIRS + 2 * columns] = lines[0] if direction > 0 else lines[lanes - 1]
            words[_PAIRS + 2 * columns + 1] = block
            misaligned |= words[_PAIRS + 2 * columns]
            columns += 1
        elif not is_row:
            move_lanes(factors, (base + 8 * start, block, points, stride, table, scale, width, outward))
        elif outward:
            streams = may_stream & (bits % 64 == 0) & (VECTOR_BYTES == 64)
            scatter_rows(factors, (base + 8 * start, block, reals, table, scale, streams))
        else:
            gather_rows(factors, (base + 8 * start, block, reals, table))
    pairs = base + 8 * _PAIRS
    if columns and outward:
        streams = may_stream & (misaligned % VECTOR_BYTES == 0)
        scatter_columns(factors, (pairs, columns, points, stride, table, scale, width, direction, streams))
    elif columns:
        gather_columns(factors, (pairs, columns, points, stride, table, scale, width, direction))


@kernel
def _gather_operands(
    call: np.ndarray,
    batch: np.ndarray,
    legs: np.ndarray,
    first: int,
    live_lanes: int,
    area: int,
    in_order: np.ndarray,
    factors: np.ndarray,
    words: np.ndarray,
) -> None:
    """Gather a call's operands for the block that starts at line `first`. Skip those that are already in place."""
    lanes, rest = VECTOR_BYTES // factors.itemsize, first
    for dim in range(len(batch)):
        words[_PLACE + dim] = rest % batch[dim, SIZE]
        rest //= batch[dim, SIZE]
    is_one_run = words[_PLACE + FASTEST] + live_lanes <= batch[FASTEST, SIZE]
    for leg in range(call[FIRST_LEG], call[FIRST_LEG] + call[OPERANDS]):
        start, first_line, changes = legs[leg, ADDRESS], _OPERAND_LINES + 16 * (leg - FIRST_OPERAND), 0
        for dim in range(len(batch)):
            start += words[_PLACE + dim] * batch[dim, STRIDES + leg]
        for lane in range(lanes):
            line = min(lane, live_lanes - 1)
            if is_one_run:
                address = start + line * batch[FASTEST, STRIDES + leg]
            else:
                address = _address(batch, legs, leg, first + line)
            changes |= address ^ words[first_line + lane]
            words[first_line + lane] = address
        if changes:
            words[_OPERAND_BLOCK] = area + legs[leg, AREA]
            _move(leg, legs, first_line, np.int64(_OPERAND_BLOCK), np.int64(1), in_order, factors, words)


@kernel
def _tabulate_twiddles(
    indices: np.ndarray,
    known: np.ndarray,
    points: int,
    fine_points: int,
    sign: int,
    coarse: np.ndarray,
    fine: np.ndarray,
    bits: int,
    table: np.ndarray,
) -> None:
    """Fill the table of `twiddle_points` for lines with these indices. `known` holds the indices that it has now."""
    lanes = VECTOR_BYTES // table.itemsize
    for lane in range(lanes):
        index = indices[lane]
        if index == known[lane]:
            continue
        is_new, known[lane] = known[lane] < 0, index
        for row in range(fine_points + (points + fine_points - 1) // fine_points):
            if not is_new and (row == 0 or row == fine_points):  # these rows are 1 for every index
                continue
            k = index * (row if row < fine_points else (row - fine_points) * fine_points)
            root = coarse[np.uint64(k >> bits)]
            root += root * fine[np.uint64(k & ((1 << bits) - 1))]
            table[np.uint64(2 * row * lanes + lane)] = root.real
            table[np.uint64((2 * row + 1) * lanes + lane)] = -sign * root.imag


@kernel
def run_lines(
    first: int,
    last: int,
    shifts: tuple[int, int],
    work: np.ndarray,
    words: np.ndarray,
    batch: np.ndarray,
    legs: np.ndarray,
    factors: np.ndarray,
    block_bytes: int,
    blocks_at_once: int,
    calls: np.ndarray,
    area_offset: int,
    instructions: np.ndarray,
    integers: np.ndarray,
    reals: np.ndarray,
    input_slots: np.ndarray,
    output_slots: np.ndarray,
    in_order: np.ndarray,
    sign: int,
    fine_points: int,
    coarse: np.ndarray,
    fine: np.ndarray,
    bits: int,
) -> None:
    """Run a program on the lines numbered `first` up to `last`.

    `batch` has a row per dimension over which lines are counted, the fastest first: its size, and its
    stride for each row of `legs`. tables.py names the columns of both, and those of `calls`. `shifts` are
    added to the addresses that are read, and to those that are written. `factors` scales the real and the
    imaginary parts of each leg. Point k of the line with twiddle index j has the twiddle exp(sign·2πi·jk/N),
    from the `root_tables` of N. A program without output slots writes only through its routines.

    `work` holds the blocks, one spare block, the twiddle table, and from `area_offset` on the operands.
    """
    lanes = VECTOR_BYTES // work.itemsize
    base = np.int64(work.ctypes.data)
    integer_base, real_base = np.int64(integers.ctypes.data), np.int64(reals.ctypes.data)
    table_offset = (blocks_at_once + 1) * block_bytes
    for lane in range(lanes):
        words[_KNOWN + lane] = -1
    for operand in range(len(legs) - FIRST_OPERAND):
        words[_OPERAND_LINES + 16 * operand] = 0
    cursor, butterflies = np.int64(words.ctypes.data) + 8 * _CURSOR, 1
    for row in range(len(instructions)):
        op = instructions[row]
        if op[OPCODE] == RADIX:
            span, groups = op[3], op[4]
            butterflies += span * groups
    for start in range(first, last, blocks_at_once * lanes):
        count = min(blocks_at_once * lanes, last - start)
        blocks = (count + lanes - 1) // lanes
        _locate(batch, legs, start, count, shifts, words)
        for b in range(blocks):
            words[_BLOCKS + b] = base + b * block_bytes
        spare = base + blocks * block_bytes
        for leg in range(READ_LEG, WRITE_LEG):
            if legs[leg, POINTS]:
                _move(leg, legs, leg * _MOST_LINES, np.int64(_BLOCKS), blocks, input_slots, factors, words)
        following = min(count, last - start - count)
        ahead = _start_prefetch(batch, legs, start + count, following, work.itemsize, shifts[0], words[_CURSOR:])
        pace = (ahead // (128 * blocks) + butterflies - 1) // butterflies
        for b in range(blocks):
            block = words[_BLOCKS + b]
            for row in range(len(instructions)):
                op = instructions[row]
                if op[OPCODE] == RADIX:
                    first_point, radix, span, groups, twiddles = op[1], op[2], op[3], op[4], op[5]
                    run = block + first_point * POINT_BYTES
                    radix_stage(work, (run, radix, span, groups, real_base + twiddles, cursor, pace))
                elif op[OPCODE] == PRIME:
                    first_point, radix, span, groups, twiddles, roots = op[1], op[2], op[3], op[4], op[5], op[6]
                    run = block + first_point * POINT_BYTES
                    prime_stage(work, (run, radix, span, groups, real_base + twiddles, real_base + roots, spare))
                elif op[OPCODE] == SPARSE:
                    terms, size, slots, weights = op[1], op[2], op[3], op[4]
                    sparse_map(work, (block, spare, terms, size, integer_base + slots, real_base + weights))
                    block, spare = spare, block
                elif op[OPCODE] == GROUPED:
                    terms, size, groups, slots, weights = op[1], op[2], op[3], op[4], op[5]
                    grouped_map(work, (block, spare, terms, size, groups, integer_base + slots, real_base + weights))
                    block, spare = spare, block
                elif op[OPCODE] == CALL:
                    call, points, slots = calls[op[1]], op[2], integer_base + op[3]
                    live_lanes, area = min(lanes, count - b * lanes), base + area_offset
                    if call[OPERANDS]:
                        _gather_operands(
                            call, batch, legs, start + b * lanes, live_lanes, area, in_order, factors, words
                        )
                    rows = np.int64(legs.ctypes.data) + 8 * LEG_COLUMNS * call[FIRST_LEG]
                    lines = np.int64(words.ctypes.data) + 8 * (WRITE_LEG * _MOST_LINES + b * lanes)
                    arguments = (block, spare, points, slots, call[CONSTANTS], rows, area, lines, live_lanes)
                    call_routine(work, (call[ROUTINE],) + arguments)
                    block, spare = spare, block
                elif op[OPCODE] == TWIDDLE:
                    points, slots = op[1], op[2]
                    indices, table = words[_INDICES + b * lanes :], work[table_offset // work.itemsize :]
                    _tabulate_twiddles(indices, words[_KNOWN:], points, fine_points, sign, coarse, fine, bits, table)
                    twiddle_points(work, (block, points, integer_base + slots, base + table_offset, fine_points))
            words[_BLOCKS + b] = block
        for leg in range(WRITE_LEG, LEGS):
            if legs[leg, POINTS] and len(output_slots):
                _move(leg, legs, leg * _MOST_LINES, np.int64(_BLOCKS), blocks, output_slots, factors, words)
    finish_streaming(work, (first,))
