"""A record of which kinds of operation the random plans have run on split, padded, cropped and folded axes."""

import importlib
import inspect
import itertools
import pkgutil
from collections import Counter
from functools import partial

import bigfft
from bigfft.kernels.recipes import AddSquares, Pointwise
from bigfft.plans.formulas import Formula
from bigfft.plans.operations import Lines, Merge, Split

CONDITIONS = ("split", "padded", "cropped", "folded")
"""What a tile may be along an axis: in digits; with zeros that the array lacks; with points that are left out, before
or after the operation; or with mirrored rows."""

_OUT_OF_REACH = {
    # These work on a table of sums, or on a few points of each line, which are read apart.
    "binning.tabulate functions.from_side radial_line.LineSpectrum": "split padded cropped",
    "tails.fit_end tails.count_in_lines": "split padded cropped",
    # This sums every point once, in a flow that has no transform.
    "verification.probe_sums": "split padded cropped",
    # These come before any padding, and either sum every point or need whole lines.
    "trends.project Detrend trends.detrend trends.user_detrend siegman.DiscCorrection tails.extrapolate": "padded",
    # Sums over modes are never moved inside a crop, and a chirp's padding is cropped before them.
    "binning.add_to_shells functions.sum_slab": "cropped",
    # This ends a reduction that has been stored in blocks, each of which it needs.
    "evaluation.LastOfBlocks": "cropped",
    "binning.whole_tables radial_line.power": "padded cropped",
    # The same holds for this sum, and a filter has no padding of its own.
    "filters.count_nonzero": "padded cropped",
    # This reads the data before they are filtered, and so before anything is cropped.
    "missing_values.with_magnitudes": "cropped",
    # A median needs whole lines of the input as it is stored.
    "polyphase.median": "split padded cropped",
    # The chirp is made at the length of the transform, padding included.
    "zoom.chirp": "padded cropped",
}
"""Kinds of operation, and the conditions under which they are not expected. Only some axes can be folded at all."""


def _conditions_of(digits, is_split):
    has_more_than_array = not digits.is_inside
    has_less_than_array = digits.offset > 0 or digits.offset + digits.extent < digits.size
    found = {
        "split": sum(digit.size > 1 for digit in digits.digits) > 1,
        "padded": has_more_than_array and is_split,
        "cropped": has_less_than_array if is_split else has_more_than_array,
        "folded": bool(digits.period),
    }
    return {condition for condition, holds in found.items() if holds}


def _kinds_of(operation):
    actions = operation.recipe.actions if isinstance(operation, Lines) else ()
    kinds = {type(action).__name__ for action in actions if not isinstance(action, Pointwise | AddSquares)}
    return kinds | {_name(each.function) for each in operation.applies}


def _name(function):
    function = function.func if isinstance(function, partial) else function
    kind = function if hasattr(function, "__name__") else type(function)
    return f"{kind.__module__.rpartition('.')[2]}.{kind.__name__.lstrip('_')}"


def sightings_in(plan):
    """Count each kind of operation once under each condition that it meets, and once under "any"."""
    seen = set()
    for work in plan.every_pass:
        for place, operation in enumerate(work.operations):
            # A split counts from where it is made, and a merge up to where it is done.
            splits = [each.digits for each in work.operations[:place] if isinstance(each, Split)]
            merges = [each.digits for each in work.operations[place:] if isinstance(each, Merge)]
            conditions = {"any"}
            for digits in (*work.source.axes, *splits):
                conditions |= _conditions_of(digits, is_split=True)
            for digits in (*merges, *(work.target.axes if work.target else ())):
                conditions |= _conditions_of(digits, is_split=False)
            if any(len(dim) > 1 for dim in operation.uses):
                conditions.add("split")
            seen |= {(kind, condition) for kind in _kinds_of(operation) for condition in conditions}
    return Counter(seen)


def _takes_slabs(kind):
    if inspect.isclass(kind):
        return kind is not Formula if issubclass(kind, Formula) else _takes_slabs(vars(kind).get("__call__"))
    return inspect.isfunction(kind) and list(inspect.signature(kind).parameters)[-2:] == ["slab", "out"]


def every_function():
    """Return the names of all slab functions and formulas that the package defines."""
    found = set()
    for layer in ("plans", "planning", "transforms", "expressions"):
        for module in pkgutil.walk_packages([f"{bigfft.__path__[0]}/{layer}"], f"bigfft.{layer}."):
            for kind in vars(importlib.import_module(module.name)).values():
                if getattr(kind, "__module__", None) == module.name and _takes_slabs(kind):
                    found.add(_name(kind))
    return found


def holes(sightings):
    """Return the kinds of operation that were never seen, or never on a split, a padded or a cropped axis."""
    kinds = {kind for kind, _ in sightings} | every_function()
    wanted = set(itertools.product(kinds, ("any", "split", "padded", "cropped")))
    for names, conditions in _OUT_OF_REACH.items():
        wanted -= set(itertools.product(names.split(), conditions.split()))
    return sorted(wanted - set(sightings))


def as_table(sightings):
    columns, kinds = ("any", *CONDITIONS), {kind for kind, _ in sightings} | every_function()
    lines = [f"{'plans with':34}" + "".join(f"{column:>9}" for column in columns)]
    for kind in sorted(kinds, key=lambda kind: ("." in kind, kind)):
        lines.append(f"{kind:34}" + "".join(f"{sightings[kind, column] or '-':>9}" for column in columns))
    return "\n".join(lines)
