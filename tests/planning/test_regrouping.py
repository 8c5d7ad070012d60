"""Functions that know nothing of padding, crops or mirrors are right wherever a plan moves those."""

from dataclasses import dataclass

import numpy as np
import pytest
import scipy.fft
from all_plans.checking import Case

from bigfft.jobs import arguments
from bigfft.jobs.description import Description
from bigfft.jobs.entry import transform
from bigfft.kernels.operands import BoundFormula, Operand
from bigfft.kernels.recipes import Trig
from bigfft.kernels.vectors import Complex
from bigfft.plans.formulas import Formula
from bigfft.plans.slabs import Accumulator
from bigfft.storage.sources.dispatch import as_store


def _add_operand(x, constants, operands):
    return Complex(x.re + operands[0], x.im) if isinstance(x, Complex) else x + operands[0]


@dataclass(frozen=True)
class _AddIndex(Formula):
    axis: int

    def bind(self, slab):
        return BoundFormula(_add_operand, [Operand(1.0 + slab.index(self.axis) % 3)])


def _add_one(slab, out):
    out[...] = slab.values + (1 + 2j if out.dtype.kind == "c" else 1)


def _count(slab, out):
    return slice(None), slab.values.size


def _careless_job(x, s, axes, is_cosine):
    """It adds to every point before and after its transforms, and counts them."""
    store = as_store(x)
    lengths = arguments.lengths_of(store, s, axes)
    before, after = Accumulator("before", (1,)), Accumulator("after", (1,))

    def build(x):
        x.add_to(before, "", _count)
        x.apply("", _add_one)
        x.apply("", _AddIndex(min(lengths)), indices=[min(lengths)])
        for axis, n in lengths.items():
            x.resize(axis, n)
            if is_cosine:
                with x.as_reals():
                    x.trig(axis, Trig(sine=True, type=2))
            else:
                x.fft(axis, n, -1, "complex" if x.is_complex else "real")
        x.apply("", _add_one)
        x.apply("", _AddIndex(max(lengths)), indices=[max(lengths)], early=True)
        x.add_to(after, "", _count)
        return x

    def finish(outcome):
        return outcome.array, outcome.accumulators["before"], outcome.accumulators["after"]

    return Description("careless", [store], [build], finish=finish)


@transform
def careless_fourier(x, s=None, axes=None, *, options):
    return _careless_job(x, s, axes, False)


@transform
def careless_sine(x, s=None, axes=None, *, options):
    return _careless_job(x, s, axes, True)


def _with_additions(x, axis):
    index = np.arange(x.shape[axis]).reshape([-1 if each == axis else 1 for each in range(x.ndim)])
    return x + (1 + 2j if np.iscomplexobj(x) else 1) + 1 + index % 3


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("function", [careless_fourier, careless_sine])
def test_a_new_transform_with_careless_functions_is_right_under_every_plan(function, seed):
    case = Case(function.__name__, seed, function)
    x, axes = np.asarray(case.call["x"]), case.call.axes
    expected = _with_additions(x.astype(np.result_type(x, float)), min(axes))
    for axis, n in zip(axes, case.call["s"] or [None] * len(axes), strict=True):
        fourier = scipy.fft.fft if np.iscomplexobj(expected) else scipy.fft.rfft
        expected = (fourier if function is careless_fourier else scipy.fft.dst)(expected, n=n, axis=axis)
    expected = _with_additions(expected, max(axes))
    result, before, after = case.untiled
    assert abs(result - expected).max() < (1e-5 if case.call.is_single else 1e-12) * abs(expected).max()
    assert (before, after) == (x.size, expected.size)
    assert any([case.check_plan(number) for number in range(4)])
