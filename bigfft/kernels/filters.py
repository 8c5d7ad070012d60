"""Filters along lines: recursive ones in second-order sections, and polyphase ones.

Each lane of a vector takes one line, so the lines may lie anywhere. The arithmetic is always in double precision.
"""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir

from bigfft.kernels.compiler import kernel
from bigfft.kernels.emitter import Emitter
from bigfft.kernels.routines import machine_code
from bigfft.kernels.vectors import I64, Complex, Int, Value, parts_of, times

LANES = 8
TAPS_AT_ONCE = 4
"""A polyphase filter has a multiple of this many taps. They go into separate sums, so that none waits for another."""

_PREFETCH_STEPS = 24


class _Lines:
    """The same point of `lanes` lines of an array, at run time."""

    def __init__(self, e: Emitter, table: Int, group: Int, dtype: np.dtype) -> None:
        self._wide, self._narrow = e, Emitter(e.builder, dtype.itemsize >> (dtype.kind == "c"), e.lanes)
        self._offsets = range(0, dtype.itemsize, self._narrow.real_bytes)
        self._starts = [e.int64(table, group * e.lanes + lane) for lane in range(e.lanes)]

    def load(self, place: Int | int) -> Value:
        addresses = ([start + place + offset for start in self._starts] for offset in self._offsets)
        return _value([self._narrow.load_lanes(each).widened() for each in addresses])

    def store(self, place: Int | int, value: Value) -> None:
        for offset, part in zip(self._offsets, parts_of(value), strict=True):
            narrow = self._narrow.constant(0).like(part)
            self._narrow.store_lanes([start + place + offset for start in self._starts], narrow)

    def prefetch(self, place: Int) -> None:
        self._wide.prefetch(self._starts[0] + place)


def _value(parts: Sequence[Any]) -> Any:
    return Complex(*parts) if len(parts) > 1 else parts[0]


def _number(e: Emitter, table: Int, index: Int, is_complex: bool) -> Value:
    return e.broadcast_complex(table, index) if is_complex else e.broadcast(table, index)


def _compiled(emit: Callable[..., None], count: int, lanes: int) -> Callable[..., None]:
    """Compile `emit(emitter, *integers)`, a function of `count` integers. ctypes releases the GIL while it runs."""

    def emit_body(function: ir.Function) -> None:
        builder = ir.IRBuilder(function.append_basic_block())
        emit(Emitter(builder, 8, lanes), *(Int(builder, each) for each in function.args))
        builder.ret_void()

    address = machine_code(ir.FunctionType(ir.VoidType(), [I64] * count), emit_body)
    return ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * count)(address)


def _lanes_for(dtype: np.dtype) -> int:
    return LANES >> (dtype.kind == "c")


def _addresses(array: np.ndarray, lanes: int) -> np.ndarray:
    """Return the address of each line along the last axis. The last is repeated to fill a vector."""
    starts = np.array([array.ctypes.data], np.int64)
    for size, stride in zip(array.shape[:-1], array.strides, strict=False):
        if size > 1:
            starts = np.add.outer(starts, stride * np.arange(size)).ravel()
    return np.concatenate([starts, starts[-1:].repeat(-len(starts) % lanes)])


@cache
def _sections_routine(count: int, is_complex: bool, read: np.dtype, written: np.dtype) -> Callable[..., None]:
    wide = np.result_type(read, float)

    def emit(e: Emitter, table: Int, groups: Int, points: Int, step: Int, *places: Int) -> None:
        sources, source_stride, targets, target_stride, states = places
        for group in e.loop(groups):
            source, target = _Lines(e, sources, group, read), _Lines(e, targets, group, written)
            state = _Lines(e, states, group, wide)

            def advance(place: Int, carried: list[Any], source: _Lines = source) -> list[Any]:
                source.prefetch(place + source_stride * _PREFETCH_STEPS)
                x, delays = source.load(place), list[Any]()
                for number in range(count):  # the transposed direct form II
                    b0, b1, b2, a1, a2 = (_number(e, table, step * 0 + 5 * number + i, is_complex) for i in range(5))
                    y = times(x, b0) + carried[2 * number]
                    delays += [times(x, b1) + carried[2 * number + 1] - times(y, a1), times(x, b2) - times(y, a2)]  # type: ignore[operator]
                    x = y
                return [*delays, x]

            def next_point(
                point: Int, carried: list[Any], target: _Lines = target, advance: Any = advance
            ) -> list[Any]:
                first = point * step * source_stride
                *delays, y = e.fold(
                    step, [*carried, carried[0]], lambda i, own: advance(first + i * source_stride, own)
                )
                target.prefetch((point + _PREFETCH_STEPS) * target_stride)
                target.store(point * target_stride, y)
                return delays

            start: list[Any] = [state.load(number * wide.itemsize) for number in range(2 * count)]
            for number, delay in enumerate(e.fold(points, start, next_point)):
                state.store(number * wide.itemsize, delay)

    return _compiled(emit, 9, _lanes_for(read))


def run_sections(table: np.ndarray, source: np.ndarray, target: np.ndarray, states: np.ndarray) -> None:
    """Filter the lines along the last axis, and advance their `states`, which hold two delays for each section.

    `table` has a row (b0, b1, b2, a1, a2) for each section. The source may be a multiple of the target's length. Only
    the last result of each group is then kept.
    """
    if not target.size:
        return
    lanes, points = _lanes_for(source.dtype), target.shape[-1]
    sources, targets, delays = (_addresses(each, lanes) for each in (source, target, states))
    places = sources.ctypes.data, source.strides[-1], targets.ctypes.data, target.strides[-1], delays.ctypes.data
    routine = _sections_routine(len(table), table.dtype.kind == "c", source.dtype, target.dtype)
    routine(table.ctypes.data, len(sources) // lanes, points, source.shape[-1] // points, *places)


@kernel
def scan_states(high: np.ndarray, low: np.ndarray, added: np.ndarray, states: np.ndarray) -> None:
    """Set states[line, i + 1] = M·states[line, i] + added[line, i], where the matrix M is `high` + `low`.

    With a pole near 1, the products cancel almost entirely. So they are summed with their rounding errors.
    """
    splitter = 2.0**27 + 1
    for line in range(added.shape[0]):
        for i in range(added.shape[1]):
            for row in range(len(high)):
                total, error = added[line, i, row], 0.0
                for column in range(len(high)):
                    m, z = high[row, column], states[line, i, column]
                    m_top, z_top = m * splitter - (m * splitter - m), z * splitter - (z * splitter - z)
                    m_rest, z_rest, product = m - m_top, z - z_top, m * z
                    error += ((m_top * z_top - product) + m_top * z_rest + m_rest * z_top) + m_rest * z_rest
                    larger = total + product
                    share = larger - total
                    error += (total - (larger - share)) + (product - share) + low[row, column] * z
                    total = larger
                states[line, i + 1, row] = total + error


@cache
def _polyphase_routine(is_complex: bool, dtype: np.dtype, has_panel: bool) -> Callable[..., None]:
    width = 1 + (dtype.kind == "c")

    def emit(e: Emitter, table: Int, taps: Int, up: Int, down: Int, phase: Int, groups: Int, *places: Int) -> None:
        sources, source_stride, length, targets, target_stride, points, panel = places
        offsets = range(0, 8 * LANES, 8 * e.lanes)
        for group in e.loop(groups):
            source, target = _Lines(e, sources, group, dtype), _Lines(e, targets, group, dtype)
            if has_panel:
                for point in e.loop(length):
                    source.prefetch((point + _PREFETCH_STEPS) * source_stride)
                    for offset, part in zip(offsets, parts_of(source.load(point * source_stride)), strict=True):
                        e.store(panel + point * (8 * LANES) + offset, part)
            for point in e.loop(points):
                first = (point * down + phase) // up
                row = (point * down + phase - first * up) * taps

                def add(
                    i: Int, sums: list[Any], first: Int = first, row: Int = row, source: _Lines = source
                ) -> list[Any]:
                    terms = []
                    for tap in (i * TAPS_AT_ONCE + number for number in range(TAPS_AT_ONCE)):
                        if has_panel:
                            x = _value([e.load(panel + (first + tap) * (8 * LANES) + offset) for offset in offsets])
                        else:
                            x = source.load((first + tap) * source_stride)
                        terms.append(times(x, _number(e, table, row + tap, is_complex)))
                    return [total + term for total, term in zip(sums, terms, strict=True)]

                sums = e.fold(taps // TAPS_AT_ONCE, [_value([e.constant(0)] * width)] * TAPS_AT_ONCE, add)
                target.store(point * target_stride, sum(sums[1:], sums[0]))

    return _compiled(emit, 13, _lanes_for(dtype))


def run_polyphase(
    table: np.ndarray, down: int, phase: int, source: np.ndarray, target: np.ndarray, has_panel: bool
) -> None:
    """Set target[..., m] = Σ table[r, t]·source[..., q + t], where m·down + phase = q·len(table) + r.

    With `has_panel`, each group of lines is first copied side by side into a panel of 64 bytes for each point. That is
    several times as fast.
    """
    lanes = _lanes_for(source.dtype)
    sources, targets = _addresses(source, lanes), _addresses(target, lanes)
    panel = np.empty(LANES * (source.shape[-1] + 1) * has_panel)
    places = sources.ctypes.data, source.strides[-1], source.shape[-1], targets.ctypes.data, target.strides[-1]
    routine, aligned = (
        _polyphase_routine(table.dtype.kind == "c", source.dtype, has_panel),
        -(-panel.ctypes.data // 64) * 64,
    )
    taps, up = table.shape[1], len(table)
    routine(table.ctypes.data, taps, up, down, phase, len(sources) // lanes, *places, target.shape[-1], aligned)
