"""The base class of stores that show other stores."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from bigfft.storage.store import Store, StoreInfo


class View(Store):
    """A store whose values lie in its `bases`.

    A view of one store makes its record with `dataclasses.replace` from that store's, so no fact is lost on the way.
    """

    def __init__(self, info: StoreInfo, bases: Sequence[Store]) -> None:
        super().__init__(replace(info, reopen=None))
        self.bases = bases

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"bases": list(map(copy.copy, self.bases))}

    def underlying(self) -> list[object]:
        return list(self.bases)

    def files(self) -> list[Path]:
        return [path for base in self.bases for path in base.files()]

    @property
    def paths(self) -> list[Path]:
        return [path for base in self.bases for path in base.paths]

    @property
    def place(self) -> object:
        return self.bases[0].place

    def close(self) -> None:
        for base in self.bases:
            base.close()


def moved_attributes(base: Store, numbers: Mapping[int, int]) -> dict[str, Any]:
    """Return the attributes of a view. `numbers` maps each axis that the view shows whole to its new number.

    What a transform recorded is kept only if all of its transformed axes are whole.
    """
    attributes, axes = dict(base.info.attributes), base.recorded.get("axes")
    if axes and numbers.keys() >= set(axes):
        return attributes | {"bigfft_axes": [numbers[axis] for axis in axes]}
    return {name: value for name, value in attributes.items() if not name.startswith("bigfft_")}
