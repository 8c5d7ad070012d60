"""What is known of NumPy, SciPy and the standard library, whose code is not followed when a function is identified."""

from __future__ import annotations

import dis
import sys
import types

import numpy as np

_LIBRARIES = frozenset({
    "numpy", "scipy", "builtins", "math", "cmath", "operator", "_operator", "functools", "_functools", "itertools",
    "collections", "_collections", "bisect", "_bisect", "fractions", "copyreg", "enum", "warnings", "_warnings",
})  # fmt: skip
"""The packages whose functions depend only on their arguments, apart from those that are named below."""
FROM_OUTSIDE = frozenset({
    "open", "load", "loadtxt", "genfromtxt", "fromfile", "fromregex", "memmap", "open_memmap", "DataSource", "load_npz",
    "io", "datasets", "ctypeslib", "LowLevelCallable", "random", "rvs", "matlib", "qmc",
    "read_text", "read_bytes", "stat", "lstat", "exists", "is_file", "is_dir", "iterdir", "glob", "rglob",
    "resolve", "cwd", "builtins.input",
})  # fmt: skip
"""The names of functions and modules that read files or give random numbers."""
BY_COMPUTED_NAME = frozenset({
    "attrgetter", "methodcaller", "__dict__", "__globals__", "__getattribute__", "__subclasses__",
    *(f"builtins.{name}" for name in ("getattr", "hasattr", "vars", "globals", "dir", "eval", "exec", "__import__")),
})  # fmt: skip
"""The names by which code can read a value that it does not name."""
CALLED_BY_LIBRARIES = {*dir(np.ndarray), "matvec", "rmatvec", "matmat", "pdf", "cdf"} - {*dir(object)}
"""The methods that NumPy or SciPy may call on any object, as `np.sum` calls its `sum`."""


def is_of_library(name: str) -> bool:
    return name.partition(".")[0] in _LIBRARIES


def name_in_library(value: object) -> str | None:
    """Return the name under which one of the libraries has this very function or class, if it does."""
    if isinstance(value, np.ufunc):  # it may not know its module
        names = [(module, value.__name__) for module in ("numpy", "scipy.special", "scipy.special._ufuncs")]
    elif type(value).__module__.startswith("scipy.stats."):  # a distribution, such as norm
        names = [("scipy.stats", str(getattr(value, "name", "")))]
    elif isinstance(value, type) or is_of_library(type(value).__module__) or type(value).__module__ == "uarray":
        names = [(str(getattr(value, "__module__", "")), str(getattr(value, "__qualname__", "")))]
    else:
        return None
    for module, name in names:
        if is_of_library(module):
            found: object = sys.modules.get(module)
            for part in name.split("."):
                found = getattr(found, part, None)
            if found is value:
                return f"{module}.{name}"
    return None


def reads_only_libraries(function: object) -> bool:
    """Return whether a function reads no globals but libraries and their functions, and closes over nothing."""
    if not isinstance(function, types.FunctionType) or function.__closure__:
        return False
    codes = [function.__code__]
    for code in codes:
        codes += [each for each in code.co_consts if isinstance(each, types.CodeType)]
    names = {each.argval for code in codes for each in dis.get_instructions(code) if reads_global(each)}
    values = [function.__globals__[name] for name in names & function.__globals__.keys()]
    return all(
        is_of_library(each.__name__) if isinstance(each, types.ModuleType) else name_in_library(each) for each in values
    )


def reads_global(instruction: dis.Instruction) -> bool:
    return instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS")


def settings_of_numba(function: object, dispatcher: object) -> tuple[object, ...]:
    """Return what decides a numba function's results besides its code: the options, and any types that were given."""
    state = vars(dispatcher)
    is_lazy = state.get("_can_compile", not getattr(function, "_frozen", True))
    signatures = [] if is_lazy else [each.signature for each in state["overloads"].values()]
    return state["targetoptions"], str(state["locals"]), str(signatures), sys.modules["numba"].__version__
