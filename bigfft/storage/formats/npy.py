"""NumPy's .npy files."""

import ast
import struct
from pathlib import Path

import numpy as np

from bigfft.notices import held
from bigfft.sizes import BLOCK
from bigfft.storage.format import Format
from bigfft.storage.io.flat import FlatFile
from bigfft.storage.outputs.output import Output, ResultSpec
from bigfft.storage.store import Store

SIGNATURE = b"\x93NUMPY"

_LONGEST_HEADER = 1 << 16


def open_npy(path: Path) -> FlatFile:
    with path.open("rb") as file:
        try:
            major, _ = np.lib.format.read_magic(file)
            if major not in (1, 2, 3):
                raise ValueError(f"unknown version {major}")
            # NumPy's readers would allocate whatever length a damaged header claims.
            length = int.from_bytes(file.read(2 if major == 1 else 4), "little")
            if length > _LONGEST_HEADER:
                raise ValueError("its header is too long")
            if major == 3:  # NumPy has no public reader for version 3, which differs only in using UTF-8
                fields = ast.literal_eval(file.read(length).decode())
                shape, fortran = tuple(fields["shape"]), fields["fortran_order"]
                dtype = np.lib.format.descr_to_dtype(fields["descr"])
            else:
                file.seek(len(SIGNATURE) + 2)
                read = getattr(np.lib.format, f"read_array_header_{major}_0")
                shape, fortran, dtype = read(file, max_header_size=_LONGEST_HEADER)
            store = FlatFile(str(path), path, file.tell(), shape, dtype, "F" if fortran else "C")
        except OSError:
            raise
        except Exception as error:
            raise ValueError(f"{path} is a .npy file with a damaged header; copy or write it again") from error
    return store if dtype.hasobject else store.check_size().warn_of_surplus()


def header(shape: tuple[int, ...], dtype: np.dtype) -> bytes:
    """Return a version 1.0 header, padded to a block so that the data are aligned for direct I/O."""
    start = SIGNATURE + struct.pack("<BBH", 1, 0, BLOCK - len(SIGNATURE) - 4)
    fields = repr({"descr": dtype.str, "fortran_order": False, "shape": shape})
    return (start + fields.encode()).ljust(BLOCK - 1) + b"\n"


class NpyOutput(Output):
    byte_order = None

    def header(self, spec: ResultSpec) -> bytes:
        return header(spec.shape, self.stored_dtype(spec))

    def reopen(self, spec: ResultSpec) -> Store:
        with held("warning"):  # a draft that serves as scratch may be longer than its header says
            return self._flat(spec, open_npy(self._draft).offset).check_size()


FORMAT = Format(
    ".npy",
    recognises=lambda path, head: head.startswith(SIGNATURE),
    open=lambda location: open_npy(location.path),
    suffixes=(".npy",),
    output=NpyOutput,
)
