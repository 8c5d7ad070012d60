"""Finding the axis along which a recording runs."""

from bigfft.storage.coordinates.spacing import spacing_or_none
from bigfft.storage.formats.text.recordings import LAYOUT
from bigfft.storage.store import Store


def is_table(store: Store) -> bool:
    return LAYOUT in store.info.layout


def time_axis(store: Store) -> int | None:
    """Return the time axis of sound, or of a table with a column of times. Other sources have none."""
    if "sample_rate" not in store.info.attributes:
        return None
    spaced = [axis for axis, each in enumerate(store.coordinates.axes) if spacing_or_none(each)]
    return spaced[-1] if spaced else None


def sample_axis(store: Store) -> int | None:
    """Return the time axis, or else the rows of a table with named columns. Bare numbers may as well be an image."""
    if (axis := time_axis(store)) is not None or not is_table(store):
        return axis
    names = store.coordinates.names
    if "time" in names:
        return names.index("time")
    return len(names) - 2 if names[1:][-1:] == ("channel",) else None
