"""A chain of ufuncs as plain data.

Types are given by NumPy's codes: ? for truth values, f and d for real numbers, and F and D for complex ones.
"""

from __future__ import annotations

from typing import NamedTuple

_FOR_NUMBERS = "add subtract multiply divide negative positive conjugate square absolute real imag where astype"
_FOR_REALS = "sqrt exp minimum maximum less less_equal greater greater_equal equal not_equal isnan"
_FOR_TRUTH = "logical_and logical_or logical_not bitwise_and bitwise_or invert where astype"


def is_compiled(name: str, loop: str) -> bool:
    """Return whether there is vector code for this function, on operands of these types."""
    names = {"?": _FOR_TRUTH, "f": f"{_FOR_NUMBERS} {_FOR_REALS}", "F": _FOR_NUMBERS}
    names |= {"d": names["f"], "D": names["F"]}
    return all(name in names.get(code, "").split() for code in loop)


class UfuncStep(NamedTuple):
    name: str
    operands: tuple[int, ...]
    """The numbers of its operands. The chain's inputs are numbered first, and then the result of each step."""
    loop: str
    """The types to which the operands are converted."""
    result: str


class UfuncChain(NamedTuple):
    inputs: str
    steps: tuple[UfuncStep, ...]
    outputs: tuple[int, ...]

    def type_of(self, number: int) -> str:
        return self.steps[number - len(self.inputs)].result
