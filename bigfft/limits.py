"""The limits of what a call may ask for. The manual states them, in docs/limits.md."""

LONGEST_AXIS = 2**46
"""Formulas hold an index in 48 bits, and a chirp or a mirror image may make an axis four times as long."""

MOST_POINTS = 2**50
"""The most points in a result. That is 4 PiB in single precision, and leaves room to count its bytes in 64 bits."""

MOST_AXES = 64
"""This is NumPy's limit. It holds for tiles too, in which each digit of a split axis counts as an axis."""

LONGEST_LIST = 10**5
"""The most values in an argument that lists settings, such as axes or orders."""

WIDEST_RATIO = 1e100
"""The largest ratio of two spacings of one box. The squares of its wavenumbers then stay within double precision."""

DEEPEST_NESTING = 32
"""How deep lists of settings, job files, searched HDF5 groups and virtual datasets may be nested."""


def is_nested_too_deep(container: object) -> bool:
    """Return whether this list, tuple or dictionary holds others to a depth of over `DEEPEST_NESTING`."""
    level = [container]
    for _ in range(DEEPEST_NESTING + 1):
        inner = (
            item
            for each in level
            if isinstance(each, dict | list | tuple)
            for item in (each.values() if isinstance(each, dict) else each)
        )
        # Duplicates are dropped, since a list may hold itself many times.
        level = list({id(item): item for item in inner if isinstance(item, dict | list | tuple)}.values())
        if not level:
            return False
    return True
