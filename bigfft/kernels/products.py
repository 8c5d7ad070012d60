"""A small matrix product. Unlike BLAS it starts no threads, and each sum is taken in the same order for any shape."""

import numpy as np

from bigfft.kernels.compiler import VECTOR_BYTES, kernel
from bigfft.kernels.emitter import Emitter, vector_code
from bigfft.kernels.vectors import Int, Vector

_ROWS, _VECTORS = 4, 4 if VECTOR_BYTES == 64 else 2  # a block of sums takes half of the registers


@vector_code
def _block_of_sums(e: Emitter, left: Int, right: Int, out: Int, terms: Int, row_bytes: Int) -> None:
    def add_term(term: Int, sums: list[Vector]) -> list[Vector]:
        columns = [e.load(right + (term * _VECTORS + number) * VECTOR_BYTES) for number in range(_VECTORS)]
        factors = [e.broadcast(left, terms * row + term) for row in range(_ROWS)]
        products = (factor * column for factor in factors for column in columns)
        return [total + product for total, product in zip(sums, products, strict=True)]

    for number, total in enumerate(e.fold(terms, [e.constant(0)] * (_ROWS * _VECTORS), add_term)):
        e.store(out + row_bytes * (number // _VECTORS) + number % _VECTORS * VECTOR_BYTES, total)


@kernel
def _multiply(left: np.ndarray, right: np.ndarray, panel: np.ndarray, out: int, row_bytes: int) -> None:
    terms, width = panel.shape
    for first in range(0, len(right), width):
        for column in range(min(width, len(right) - first)):
            for term in range(terms):
                panel[term, column] = right[first + column, term]
        for row in range(0, len(left), _ROWS):
            factors = np.int64(left.ctypes.data) + row * terms * left.itemsize
            sums = out + row * row_bytes + first * left.itemsize
            _block_of_sums(left, (factors, np.int64(panel.ctypes.data), sums, terms, row_bytes))


class MatrixProduct:
    """The sums Σ left[i, j]·right[k, j] over j, as `values[i, k]`. `right` may be given in several parts."""

    def __init__(self, left: np.ndarray, columns: int) -> None:
        width = _VECTORS * VECTOR_BYTES // left.itemsize
        self._left = np.zeros((len(left) + -len(left) % _ROWS, left.shape[1]), left.dtype)
        self._left[: len(left)] = left
        self._panel = np.zeros((left.shape[1], width), left.dtype)
        # The kernel writes whole blocks, so there is room beyond the last row and the last column.
        self._padded = np.empty((len(self._left), columns + width - 1), left.dtype)
        self.values = self._padded[: len(left), :columns]

    def fill(self, first: int, right: np.ndarray) -> None:
        """Compute the columns from `first` on. The parts must be given in order."""
        assert right.shape[1] == self._left.shape[1] and 0 <= first <= self.values.shape[1] - len(right)
        address = self._padded.ctypes.data + first * self._padded.itemsize
        _multiply(
            self._left, np.ascontiguousarray(right, self._left.dtype), self._panel, address, self._padded.strides[0]
        )
