"""The devices of Singleton's method: arrays that are only ever read or written from start to end."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from bigfft.storage.io import system
from bigfft.storage.io.channel import Channel
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.io.runs import flat_runs
from bigfft.storage.memory import reserve_mapped
from bigfft.storage.outputs.dispatch import as_writable, overlap
from bigfft.storage.store import Selection, Store, StoreInfo

_MAPPED_PIECE_BYTES = 4 << 20  # each thread has this much of a mapped device in resident memory


class _MappedFile(Store):
    """A one-dimensional array in a mapped file. The system is asked for the pages of a whole piece at once."""

    def __init__(self, path: Path, length: int, dtype: np.dtype) -> None:
        super().__init__(StoreInfo(str(path), (length,), dtype, layout="memory-mapped", path=path))
        self._path, self._bytes = path, np.memmap(path, np.uint8, "r+", shape=(self.nbytes,))

    def read(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        self._copy(selection, tile, channel, writes=False)

    def write(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        self._copy(selection, tile, channel, writes=True)

    def sync(self) -> None:
        system.sync_path(self._path)  # unlike the flush of a mapping, this lets other threads run
        self._bytes.flush()

    def _copy(self, selection: Selection, tile: np.ndarray, channel: Channel, writes: bool) -> None:
        ((place, start, length),) = (selection[0] * tile.itemsize).tolist()
        mapped, own = np.asarray(self._bytes)[start:][:length], tile.view(np.uint8)[place:][:length]

        def copy_piece(piece: slice) -> None:
            with system.mapped_pages(mapped[piece].ctypes.data, len(mapped[piece]), writes, self._path):
                np.copyto(*((mapped[piece], own[piece]) if writes else (own[piece], mapped[piece])))

        starts = range(0, length, _MAPPED_PIECE_BYTES)
        channel.each(copy_piece, [(slice(first, first + _MAPPED_PIECE_BYTES),) for first in starts])
        if writes:
            system.start_writeback(self._path, start, length)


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
    return Device(_MappedFile(path, length, dtype))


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
    """Two devices that hold the halves of a C-ordered array.

    The plan must read them sequentially. It may also write one stretch ahead of its turn, in order. That stretch waits
    in the channel's reorder buffer until all before it has been written.
    """

    def __init__(self, devices: Sequence[Device], shape: Sequence[int], dtype: np.dtype) -> None:
        super().__init__(StoreInfo("the devices", tuple(shape), dtype))
        self._devices = devices
        self._waiting = range(0)

    def read(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        for start, values in self._stretches(selection, tile):
            for device, record in self._records(start, values):
                device.read_next(record, channel)

    def write(self, selection: Selection, tile: np.ndarray, channel: Channel) -> None:
        buffer = channel.reorder_buffer.view(self.dtype)
        for start, values in self._stretches(selection, tile):
            if start == self._position:
                self._append(values, channel)
                continue
            waiting = self._waiting or range(start, start)
            assert start == waiting.stop, "devices are sequential"
            buffer[len(waiting) : len(waiting) + len(values)] = values
            self._waiting = range(waiting.start, start + len(values))
        if self._waiting and self._waiting.start == self._position:
            self._append(buffer[: len(self._waiting)], channel)
            self._waiting = range(0)

    def sync(self) -> None:
        assert not self._waiting
        for device in self._devices:
            device.store.sync()

    def close(self) -> None:
        self._waiting = range(0)
        for device in self._devices:
            device.rewind()
            device.store.close()

    @property
    def _position(self) -> int:
        """The number of values that have been written."""
        return sum(device.position for device in self._devices)

    def _append(self, values: np.ndarray, channel: Channel) -> None:
        for device, record in self._records(self._position, values):
            device.write_next(record, channel)

    def _stretches(self, selection: Selection, tile: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        """Yield the start and the values of each stretch of the array that a tile holds."""
        values = tile.reshape(-1)
        for runs in flat_runs(selection, self.shape, tile, 0):
            for start, place, length in (runs // tile.itemsize).tolist():
                yield start, values[place : place + length]

    def _records(self, start: int, values: np.ndarray) -> Iterator[tuple[Device, np.ndarray]]:
        half = self._devices[0].store.shape[0]
        for number, device in enumerate(self._devices):
            low, high = max(start, number * half), min(start + len(values), (number + 1) * half)
            if low < high:
                assert device.position == low - number * half, "devices are sequential"
                yield device, values[low - start : high - start]
