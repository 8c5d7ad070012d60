#!/usr/bin/env python3
"""Writes bigfft/__init__.pyi, which editors and type checkers read. A test fails if that file is out of date.

A transform's type depends on `out`, which a decorator cannot say. So each gets overloads here. Their parameters come
from its signature, and their results from the Returns section of its docstring.
"""

import inspect
import re
import sys
import textwrap
from pathlib import Path

import bigfft
from bigfft import aliases
from bigfft.jobs.options import Keywords

ROOT = Path(__file__).resolve().parents[1]
STUB = ROOT / "bigfft" / "__init__.pyi"
OPENING = """\
# scripts/stubs.py writes this file from the signatures and the docstrings. Do not edit it.
# mypy: disable-error-code="overload-overlap"

from collections.abc import Callable, Sequence
from typing import Any, Literal, Protocol, TypeVar, overload

from numpy.typing import DTypeLike, NDArray

from bigfft import classic as classic
"""
WRITABLE = """
class _Writable(Protocol):
    @property
    def shape(self) -> Any: ...
    def __setitem__(self, key: Any, value: Any, /) -> Any: ...

_Out = TypeVar("_Out", bound=_Writable)

__version__: str
"""
ARRAY = "NDArray[Any]"
OUTS = {"None = None": ARRAY, "PathName": "LazyArray", "_Out": "_Out"}
"""The type of `out`, and that of the result."""


def variants(function, results):
    """Yield the other parameters that change what a transform returns, each time with those results."""
    annotations = inspect.get_annotations(function.describe)
    if function is bigfft.resample:
        yield {"t": "None = None"}, results
        yield {"t": "Source = ..."}, [*results, "ndarray or LazyVector"]
    elif len(results) == 2 and annotations.get("axis") == "AxesLike":
        yield {"axis": "AxisLike = -1"}, results
        yield {"axis": "tuple[AxisLike, ...] | list[int] | list[str] = ..."}, [f"tuple[{ARRAY}, ...]", results[1]]
    else:
        yield {}, results


def sources_of(function):
    """Return the parameters for which a deferred array gives a deferred result."""
    annotations = inspect.get_annotations(function.describe)
    return [name for name, each in annotations.items() if each == "Source"]


def result_type(results, out, array=None):
    types = {
        "ndarray or LazyArray": array or OUTS[out],
        "ndarray or LazyVector": ARRAY if out.startswith("None") else f"{ARRAY} | LazyVector",
        "ndarray, LazyArray or LazyVector": ARRAY if out.startswith("None") else f"{ARRAY} | LazyArray | LazyVector",
        "ndarray": ARRAY,
    }
    names = [types.get(each, each) for each in results]
    return f"tuple[{', '.join(names)}]" if len(names) > 1 else names[0]


def parameters(function, changed):
    annotations = {name: getattr(each, "__forward_arg__", each) for name, each in Keywords.__annotations__.items()}
    annotations |= inspect.get_annotations(function.describe)
    words = []
    for name, each in inspect.signature(function).parameters.items():
        if each.kind == each.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        default = "" if each.default is each.empty else f" = {each.default!r}"
        words.append(f"{name}: {changed.get(name, annotations[name] + default)}")
    return words


def wrapped(words):
    """Join the words with commas, in lines that break only between two of them."""
    lines = textwrap.wrap(", ".join(word.replace(" ", "\0") for word in words), 116, break_on_hyphens=False)
    return "".join(f"    {line}\n" for line in lines).replace("\0", " ")


def overloads(name, function):
    section = re.search(r"^Returns\n-+\n(.*?)\n\n\S", function.__doc__, re.MULTILINE | re.DOTALL)
    if section is None:
        sys.exit(f"the docstring of {name} needs a Returns section")
    results, heads = re.findall(r"^\w+ : (.*)", section[1], re.MULTILINE), []
    for changed, own_results in variants(function, results):
        for source in sources_of(function) if function.defers else ():
            words = parameters(function, changed | {source: "Deferred", "out": "None = None"})
            heads.append(f"def {name}(\n{wrapped(words)}) -> {result_type(own_results, 'None', 'Deferred')}:")
        outs = OUTS if function is not bigfft.verify else ["None = None"]
        for out in outs:
            if out == "_Out" and "_Out" not in result_type(own_results, out):
                words = parameters(function, changed | {"out": "_Writable"})
            else:
                words = parameters(function, changed | {"out": out})
            heads.append(f"def {name}(\n{wrapped(words)}) -> {result_type(own_results, out)}:")
    # Jedi shows the docstring of the last overload, and other editors fall back on any that has one.
    docstring = textwrap.indent(f'"""{function.__doc__.strip()}\n"""', "    ")
    bodies = [f"{head} ..." for head in heads[:-1]] + [f"{heads[-1]}\n{docstring}"]
    return "\n".join("@overload\n" * (len(heads) > 1) + body for body in bodies)


def stub():
    public = {name: getattr(bigfft, name) for name in bigfft._HOMES}
    transforms = {name: each for name, each in public.items() if hasattr(each, "describe")}
    definitions = "\n\n".join(overloads(name, function) for name, function in transforms.items())
    signatures = re.sub(r'""".*?"""', "", definitions, flags=re.DOTALL)
    used = [name for name in aliases.__annotations__ | vars(aliases) if re.search(rf"\b{name}\b", signatures)]
    own = sorted(name for name in used if name[0].isupper() and not re.search(rf"\b{name}\b", OPENING))
    imports = [f"from bigfft.aliases import (\n{wrapped(own)})"]
    imports += [
        f"from bigfft.{bigfft._HOMES[name]} import {name} as {name}" for name in public if name not in transforms
    ]
    exported = f"__all__ = [\n{wrapped(list(map(repr, bigfft.__all__)))}]"
    return OPENING + "\n".join([*imports, WRITABLE, exported, "", definitions]) + "\n"


if __name__ == "__main__":
    if Path(bigfft.__file__).resolve().parents[1] != ROOT:
        sys.exit(f"this Python has another copy of bigfft; run: pip install -e {ROOT}")
    STUB.write_text(stub(), "utf-8")
