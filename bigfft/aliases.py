"""The types of public arguments. The checks and the commands take their choices from here, and it imports no NumPy."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray


class Sliceable(Protocol):
    """An array of any library, such as an HDF5 dataset, a Zarr array or a DataArray."""

    @property
    def shape(self) -> Any: ...
    def __getitem__(self, key: Any, /) -> Any: ...


PathName: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = "PathName | Sequence[PathName] | ArrayLike | Sliceable"
Integer: TypeAlias = "int | np.integer[Any]"
Integers: TypeAlias = "Integer | Sequence[Integer] | NDArray[np.integer[Any]]"
Number: TypeAlias = "float | np.floating[Any] | np.integer[Any]"
Numbers: TypeAlias = "Number | Sequence[Number] | NDArray[Any]"
AxisLike: TypeAlias = "Integer | str"
AxesLike: TypeAlias = "AxisLike | Sequence[AxisLike] | NDArray[np.integer[Any]]"
Rate: TypeAlias = "Number | Literal['auto']"
Spacings: TypeAlias = "Rate | Sequence[Rate] | NDArray[Any]"
WindowLike: TypeAlias = "str | tuple[Any, ...] | ArrayLike"
SecondOrderSections: TypeAlias = "ArrayLike"
GridLike: TypeAlias = "Source | Sequence[Source]"
Walls: TypeAlias = "Mapping[Any, Source]"
ProgressCallback: TypeAlias = Callable[[int, int], object]
Detrending: TypeAlias = "Literal['constant', 'linear', 'c', 'l', False] | Callable[[NDArray[Any]], ArrayLike] | None"

Norm = Literal["backward", "ortho", "forward"]
Method = Literal["auto", "singleton"]
DeviceKind = Literal["mmap", "hdf5"]
Part = Literal["power", "magnitude", "phase"]
TrigType = Literal[1, 2, 3, 4]
TransformKind = Literal["fft", "ifft", "rfft", "irfft"]
ConvolutionMode = Literal["full", "same", "valid", "circular"]
EdgeRule = Literal["zero", "reflect", "mirror", "nearest", "wrap"]
PeriodicEdges = Literal["wrap", "reflect", "zero"]
Missing = Literal["interpolate"]
EndPadding = Literal["odd", "even", "constant"]
Extension = Literal[
    "constant", "edge", "symmetric", "reflect", "wrap", "line", "smooth", "antisymmetric", "antireflect"
]
Background = Literal["mean", "median", "minimum", "maximum"]
FilterKind = Literal["iir", "fir"]
StftBoundary = Literal["zeros", "even", "odd", "constant"]
StftScaling = Literal["spectrum", "psd"]
Domain = Literal["time", "freq"]
Scaling = Literal["density", "spectrum"]
Average = Literal["mean", "median"]
SpectrogramMode = Literal["psd", "complex", "magnitude", "angle", "phase"]
Compensation = Literal["ngp", "cic", "tsc", "pcs", "ngp-aliased", "cic-aliased", "tsc-aliased", "pcs-aliased"]
Scheme = Literal["spectral", "second-order"]
Centring = Literal["cell", "node"]
Boundary = Literal[
    Literal["periodic", "dirichlet", "neumann", "free", "periodic/periodic"],
    Literal["dirichlet/dirichlet", "dirichlet/neumann", "dirichlet/free"],
    Literal["neumann/dirichlet", "neumann/neumann", "neumann/free"],
    Literal["free/dirichlet", "free/neumann", "free/free"],
]
HankelKind = Literal["bessel", "spherical", "sine", "cosine"]
Smoothing = Literal["tophat", "gaussian"]
DiskKind = Literal["ssd", "hdd"]
Precision = Literal["single", "double"]
