"""Empty arrays, and single numbers with no axes. Both are treated as SciPy treats them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from bigfft.jobs.description import Description
from bigfft.jobs.numerics.precision import Numerics
from bigfft.jobs.options import Options
from bigfft.storage.memory import InMemory
from bigfft.storage.store import Store


def of_empty_input(name: str, stores: Sequence[Store], options: Options, shape: tuple[int, ...]) -> Description:
    """Describe a call with an empty input. The result has this shape, and is empty too."""
    builders = [lambda first, *others: first.generate("", shape, None)]
    return Description(name, stores, builders, numerics=Numerics(holds_doubles=options.precision is None))


def are_numbers(stores: Sequence[Store], options: Options) -> bool:
    """Return whether the inputs are single numbers and no `out` is given, so that the result is a number too."""
    return options.out is None and not any(store.shape for store in stores)


def of_numbers(stores: Sequence[Store], of_lines: Callable[..., Description]) -> Description:
    """Describe a call on single numbers, by taking each as a line of one point."""
    return replace(of_lines(*map(_as_line, stores)), finish=lambda outcome: outcome.array.reshape(()))


def _as_line(store: Store) -> InMemory:
    stored = np.reshape(store.index(()), 1)
    store.close()
    return InMemory(stored, store.label).with_info(encoding=store.info.encoding)
