"""The devices of Singleton's method: arrays that are only ever read or written from start to end."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from bigfft.storage.io import system
from bigfft.storage.io.channel import Channel
from bigfft.storage.io.flat import FlatFile, flat_runs
from bigfft.storage.memory import Mapped, reserve_mapped
from bigfft.storage.outputs.dispatch import as_writable, overlap
from bigfft.storage.store import Selection, Store, StoreInfo


class Device:
    """A one-dimensional store that is read and written sequentially, like a tape."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.position = 0

    def rewind(self) -> None:
        self.position = 0

    def read_next(self, record: np.ndarray, channel: Channel) -> None:
        self.store.read([np.array([[0, self.position, len(record)]])], record, channel)
        self.position += len(record)

    def write_next(self, record: np.ndarray, channel: Channel) -> None:
        self.store.write([np.array([[0, self.position, len(record)]])], record, channel)
        self.position += len(record)


def create_device(path: Path, kind: str, length: int, dtype: np.dtype) -> None:
    offset = 0
    if kind == "hdf5":
        import h5py

        from bigfft.storage.formats.hdf5.describing import allocate
        from bigfft.storage.formats.hdf5.writing import NEW_FILE

        with h5py.File(path, **NEW_FILE) as file:
            offset = allocate(file, "/device", (length,), dtype).id.get_offset()
    system.reserve(path, offset, length * dtype.itemsize)


def open_device(path: Path, kind: str, length: int, dtype: np.dtype) -> Device:
    if kind == "hdf5":
        from bigfft.storage.formats.hdf5.reading import open_hdf5

        store = open_hdf5(path, "/device")
        if not isinstance(store, FlatFile) or store.shape != (length,):
            raise ValueError(f"{path} is damaged")
        store.writable = True
        return Device(store)
    FlatFile(str(path), path, 0, (length,), dtype).check_size()
    return Device(Mapped(np.memmap(path, dtype, "r+", shape=(length,))))


def given_devices(arrays: object, length: int) -> list[Device]:
    """Return the caller's four arrays as devices. All are checked before any is changed."""
    if not isinstance(arrays, Sequence) or len(arrays) != 4:
        raise ValueError("Singleton's method needs four devices; give a list of four memmaps or HDF5 datasets")
    stores: list[Store] = []
    for number, array in enumerate(arrays, 1):
        is_supported = isinstance(array, np.memmap) or type(array).__module__.partition(".")[0] == "h5py"
        if not is_supported or not hasattr(array, "dtype"):
            raise TypeError(f"device {number} is a {type(array).__name__}; give an np.memmap or an h5py.Dataset")
        if array.dtype not in (np.dtype(np.complex64), np.dtype(np.complex128)) or array.dtype != arrays[0].dtype:
            raise TypeError(f"device {number} has type {array.dtype}; make all four complex64, or all complex128")
        if array.shape != (length,):
            raise ValueError(
                f"device {number} has shape {array.shape}; give each one axis of {length} values, half the data"
            )
        if not (array.flags.writeable if isinstance(array, np.memmap) else array.file.mode != "r"):
            raise ValueError(f"device {number} is read-only; open it for writing")
        store = as_writable(array, array.dtype)
        for earlier, other in enumerate(stores, 1):
            if overlap(store, other):
                raise ValueError(f"devices {earlier} and {number} are the same storage; give four separate ones")
        stores.append(store)
    for store in stores:
        reserve_mapped(store)
    return [Device(store) for store in stores]


class DevicePair(Store):
    """Two devices that hold the halves of a C-ordered array. The plan must access them sequentially."""

    def __init__(self, devices: Sequence[Device], shape: Sequence[int], dtype: np.dtype) -> None:
        super().__init__(StoreInfo("the devices", tuple(shape), dtype))
        self._devices = devices

    def read(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        for device, record in self._records(selection, tile):
            device.read_next(record, channel)

    def write(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        for device, record in self._records(selection, tile):
            device.write_next(record, channel)

    def sync(self) -> None:
        for device in self._devices:
            device.store.sync()

    def close(self) -> None:
        for device in self._devices:
            device.rewind()
            device.store.close()

    def _records(self, selection: Selection, tile: np.ndarray) -> Iterator[tuple[Device, np.ndarray]]:
        half, values = self._devices[0].store.shape[0], tile.reshape(-1)
        for runs in flat_runs(selection, self.shape, tile, 0):
            for start, place, length in (runs // tile.itemsize).tolist():
                for number, device in enumerate(self._devices):
                    low, high = max(start, number * half), min(start + length, (number + 1) * half)
                    if low < high:
                        assert device.position == low - number * half, "devices are sequential"
                        yield device, values[place + low - start : place + high - start]
