"""Reading the parts of a pass's lookups that one tile needs."""

from __future__ import annotations

from functools import partial

import numpy as np

from bigfft.engine import decoding, sweeps
from bigfft.engine.loading import as_logical, in_digits
from bigfft.plans.digits import TileExtent
from bigfft.plans.passes import Access
from bigfft.plans.resources import Resources
from bigfft.plans.slabs import LookupTile
from bigfft.plans.tiles import Tile, carve
from bigfft.storage.io.channel import Channel
from bigfft.storage.memory import InMemory
from bigfft.storage.store import Store
from bigfft.storage.views.remapped import Remapped


def held(store: Store) -> LookupTile:
    """Return a whole array that is in memory, from which each slab takes its own values."""
    assert isinstance(store, InMemory)
    return LookupTile(Tile(store.array, ()), partial(_decoded, store), is_whole=True)


def read(access: Access, base: Store, box: TileExtent, buffer: np.ndarray, channel: Channel) -> LookupTile:
    assert access.remap is not None
    store, places = Remapped(base, access.remap, len(access.axes)), [axis.place(box, False) for axis in access.axes]
    stored, selection = carve(buffer, [each.length for each in places], store.dtype), [each.segments for each in places]
    if all(map(len, selection)):
        store.read(*as_logical(store, stored, selection), channel)
    sweeps.zero_gaps(stored, selection)
    return LookupTile(in_digits(stored, access, places, box), partial(_decoded, store), stored=stored)


def checksum_of(tile: LookupTile, resources: Resources) -> int:
    return 0 if tile.stored is None else decoding.checksum_of(tile.stored, resources)


def _decoded(store: Store, stored: np.ndarray) -> np.ndarray:
    """Return stored values as numbers. Integers stay integers, unless some may be missing."""
    encoding, fill, dtype = store.info.encoding, store.info.fill, store.value_dtype
    if encoding.is_plain and stored.dtype.names is None:
        values = stored.astype(dtype, copy=False)
    else:
        values = np.empty(stored.shape, dtype if dtype.kind in "fc" else float)
        encoding.decode(stored, values)
    if fill is None or np.isnan(fill) or values.dtype.kind not in "fc":
        return values
    return np.where(np.isfinite(values), values, values.dtype.type(fill))
