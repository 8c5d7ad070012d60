# scripts/stubs.py writes this file from the signatures and the docstrings. Do not edit it.
# mypy: disable-error-code="overload-overlap"

from collections.abc import Callable, Sequence
from typing import Any, Literal, Protocol, TypeVar, overload

from numpy.typing import DTypeLike, NDArray

from bigfft import classic as classic
from bigfft.aliases import (
    Average, AxesLike, AxisLike, Background, Boundary, Centring, Compensation, ConvolutionMode, Detrending, DeviceKind,
    DiskKind, Domain, EdgeRule, EndPadding, Extension, FilterKind, GridLike, HankelKind, Integer, Integers, Method,
    Missing, Norm, Number, Numbers, Part, PathName, PeriodicEdges, Precision, ProgressCallback, Rate, Scaling, Scheme,
    SecondOrderSections, Smoothing, Source, Spacings, SpectrogramMode, StftBoundary, StftScaling, TransformKind,
    TrigType, Walls, WindowLike
)
from bigfft.transforms.fourier.complex import next_fast_len as next_fast_len
from bigfft.transforms.fourier.frequencies import fftfreq as fftfreq
from bigfft.transforms.fourier.frequencies import rfftfreq as rfftfreq
from bigfft.transforms.hankel.fftlog import fhtoffset as fhtoffset
from bigfft.transforms.hankel.siegman import qfht_grid as qfht_grid
from bigfft.transforms.hankel.siegman import QfhtGrid as QfhtGrid
from bigfft.transforms.fourier.verification import Verdict as Verdict
from bigfft.expressions.functions import defer as defer
from bigfft.expressions.functions import frequencies as frequencies
from bigfft.expressions.functions import indices as indices
from bigfft.expressions.functions import apply as apply
from bigfft.expressions.deferred import Deferred as Deferred
from bigfft.jobs.entry import plan as plan
from bigfft.storage.sources.opening import open as open
from bigfft.storage.sources.many_files import open_many as open_many
from bigfft.backend import scipy_backend as scipy_backend
from bigfft.storage.sources.lazy_array import LazyArray as LazyArray
from bigfft.transforms.common.lazy_vectors import LazyVector as LazyVector
from bigfft.plans.passes import Plan as Plan
from bigfft.jobs.arguments import AxisError as AxisError
from bigfft.engine.decoding import BadInputError as BadInputError
from bigfft.ranges import OutOfRangeError as OutOfRangeError
from bigfft.storage.locations import MissingArrayError as MissingArrayError
from bigfft.storage.views.selected import SelectionError as SelectionError
from bigfft.storage.io.claims import OutputBusyError as OutputBusyError
from bigfft.storage.io.claims import ClaimLostError as ClaimLostError
from bigfft.jobs.recovery.resuming import RestartWarning as RestartWarning

class _Writable(Protocol):
    @property
    def shape(self) -> Any: ...
    def __setitem__(self, key: Any, value: Any, /) -> Any: ...

_Out = TypeVar("_Out", bound=_Writable)

__version__: str

__all__ = [
    'AxisError', 'BadInputError', 'ClaimLostError', 'Deferred', 'LazyArray', 'LazyVector', 'MissingArrayError',
    'OutOfRangeError', 'OutputBusyError', 'Plan', 'QfhtGrid', 'RestartWarning', 'SelectionError', 'Verdict', 'apply',
    'classic', 'coherence', 'compute', 'convolve', 'correlate', 'csd', 'dct', 'dctn', 'decimate', 'deconvolve', 'defer',
    'dst', 'dstn', 'fft', 'fft2', 'fftfreq', 'fftn', 'fftshift', 'fht', 'fhtoffset', 'frequencies', 'gaussian_field',
    'hankel', 'hilbert', 'idct', 'idctn', 'idst', 'idstn', 'ifft', 'ifft2', 'ifftn', 'ifftshift', 'ifht', 'indices',
    'irfft', 'irfft2', 'irfftn', 'istft', 'next_fast_len', 'open_many', 'periodogram', 'pk_to_sigma', 'pk_to_xi',
    'plan', 'poisson', 'qfht', 'qfht_grid', 'radial_correlation', 'radial_spectrum', 'resample', 'resample_poly',
    'rfft', 'rfft2', 'rfftfreq', 'rfftn', 'richardson_lucy', 'scipy_backend', 'sosfilt', 'sosfiltfilt',
    'spectral_filter', 'spectrogram', 'stft', 'verify', 'welch', 'xi_to_pk', 'zoom_fft'
]

@overload
def fft(
    x: Deferred, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None, overwrite_x: bool = False,
    workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto', devices: DeviceKind = 'mmap',
    window: WindowLike | None = None, part: Part | None = None, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> Deferred: ...
@overload
def fft(
    x: Source, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None, overwrite_x: bool = False,
    workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto', devices: DeviceKind = 'mmap',
    window: WindowLike | None = None, part: Part | None = None, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> NDArray[Any]: ...
@overload
def fft(
    x: Source, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None, overwrite_x: bool = False,
    workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto', devices: DeviceKind = 'mmap',
    window: WindowLike | None = None, part: Part | None = None, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> LazyArray: ...
@overload
def fft(
    x: Source, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None, overwrite_x: bool = False,
    workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto', devices: DeviceKind = 'mmap',
    window: WindowLike | None = None, part: Part | None = None, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> _Out:
    """Compute the discrete Fourier transform along one axis.

    With the default `norm`, X[k] = Σ x[j]·exp(-2πi·jk/n), as in `scipy.fft.fft`. Any length works,
    and those from `next_fast_len` are fastest. Singleton's method takes neither `window` nor
    `part`.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    n : int, optional
        This is the length of the transform. The input is cropped to this length, or padded with
        zeros at its end. The default is the length of the input along `axis`.
    axis : int or str, optional
        The transform runs along this axis, which is given by its number or, if the input names its
        axes, by its name. The default is the last axis.
    norm : {"backward", "ortho", "forward"}, optional
        This says which direction is divided by N, the number of points in the transform. With
        "backward", the default, the inverse transform is divided by N. With "forward" the forward
        transform is, and with "ortho" both are divided by √N.
    shift : bool, optional
        If True, the zero frequency is moved to the centre of each transformed axis of the result,
        as by `numpy.fft.fftshift`. The default is False.
    method : {"auto", "singleton"}, optional
        With "auto", the default, the planner chooses the passes over the data. Singleton's method
        takes more passes, but reads and writes strictly in order, which suits storage with very
        slow seeks. It needs scratch space, and transformed lengths that are powers of two.
    devices : {"mmap", "hdf5"}, optional
        Singleton's method keeps its data on four devices, which are memory-mapped files with
        "mmap", the default, or HDF5 datasets with "hdf5". The other method does not use them.
    window : str, tuple or array_like, optional
        The input is multiplied by this window along each transformed axis, after any cropping and
        before any padding. Give a name or a tuple that `scipy.signal.get_window` knows, such as
        ``"hann"`` or ``("kaiser", 8)``, for the periodic form of that window, or give an array of
        weights. By default there is no window.
    part : {"power", "magnitude", "phase"}, optional
        Only this part of the spectrum X is kept: ``|X|²``, ``|X|``, or the angle of X in radians.
        The result is then real and takes half the space, but it cannot be inverted or verified. By
        default the complex spectrum is kept.

    Returns
    -------
    spectrum : ndarray or LazyArray
        This is the spectrum, with `n` points along `axis`. Its frequencies are in the order of
        `fftfreq`, unless `shift` is True. It is complex, unless `part` is given.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    ifft : Undo this transform.
    rfft : Transform real data in half the space.
    fftn : Transform several axes.
    fftfreq : Get the frequencies of the result.

    Examples
    --------
    >>> bigfft.fft([1.0, 2.0, 3.0, 4.0]).real
    array([10., -2., -2., -2.])

    A file is transformed in pieces that fit the memory budget:

    >>> np.save("signal.npy", np.ones(2**17, np.complex64))
    >>> spectrum = bigfft.fft("signal.npy", out="spectrum.npy", memory="1MiB")
    >>> round(float(spectrum[0].real))
    131072
    """

@overload
def ifft(
    x: Deferred, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None, overwrite_x: bool = False,
    workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto', devices: DeviceKind = 'mmap',
    out: None = None, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> Deferred: ...
@overload
def ifft(
    x: Source, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None, overwrite_x: bool = False,
    workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto', devices: DeviceKind = 'mmap',
    out: None = None, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> NDArray[Any]: ...
@overload
def ifft(
    x: Source, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None, overwrite_x: bool = False,
    workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto', devices: DeviceKind = 'mmap',
    out: PathName, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> LazyArray: ...
@overload
def ifft(
    x: Source, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None, overwrite_x: bool = False,
    workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto', devices: DeviceKind = 'mmap',
    out: _Out, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> _Out:
    """Compute the inverse discrete Fourier transform along one axis.

    With the default `norm`, x[j] = Σ X[k]·exp(2πi·jk/n) / n for the input X, as in
    `scipy.fft.ifft`. It undoes `fft` with the same `axis`, `norm` and `shift`.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    n : int, optional
        This is the length of the transform. The input is cropped to this length, or padded with
        zeros at its end. The default is the length of the input along `axis`.
    axis : int or str, optional
        The transform runs along this axis, which is given by its number or, if the input names its
        axes, by its name. The default is the last axis.
    norm : {"backward", "ortho", "forward"}, optional
        This says which direction is divided by N, the number of points in the transform. With
        "backward", the default, the inverse transform is divided by N. With "forward" the forward
        transform is, and with "ortho" both are divided by √N.
    shift : bool, optional
        If True, the input has its zero frequency at the centre of each transformed axis. That shift
        is undone, as by `numpy.fft.ifftshift`, before any padding or cropping. The default is
        False.
    method : {"auto", "singleton"}, optional
        With "auto", the default, the planner chooses the passes over the data. Singleton's method
        takes more passes, but reads and writes strictly in order, which suits storage with very
        slow seeks. It needs scratch space, and transformed lengths that are powers of two.
    devices : {"mmap", "hdf5"}, optional
        Singleton's method keeps its data on four devices, which are memory-mapped files with
        "mmap", the default, or HDF5 datasets with "hdf5". The other method does not use them.

    Returns
    -------
    y : ndarray or LazyArray
        This is the complex result, with `n` points along `axis`.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    Warns
    -----
    UserWarning
        The input is a result whose file records how it was made, and this call will not give the
        original back. For example, the axes or the scaling differ from the recorded ones.

    See Also
    --------
    fft : Compute the forward transform.
    irfft : Get real data back from half a spectrum.
    ifftn : Transform several axes.

    Examples
    --------
    >>> bigfft.ifft([10, -2 + 2j, -2, -2 - 2j]).real
    array([1., 2., 3., 4.])
    """

@overload
def fft2(
    x: Deferred, s: Integers | None = None, axes: AxesLike | None = (-2, -1), norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto',
    devices: DeviceKind = 'mmap', window: WindowLike | None = None, part: Part | None = None, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> Deferred: ...
@overload
def fft2(
    x: Source, s: Integers | None = None, axes: AxesLike | None = (-2, -1), norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto',
    devices: DeviceKind = 'mmap', window: WindowLike | None = None, part: Part | None = None, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> NDArray[Any]: ...
@overload
def fft2(
    x: Source, s: Integers | None = None, axes: AxesLike | None = (-2, -1), norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto',
    devices: DeviceKind = 'mmap', window: WindowLike | None = None, part: Part | None = None, out: PathName,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> LazyArray: ...
@overload
def fft2(
    x: Source, s: Integers | None = None, axes: AxesLike | None = (-2, -1), norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto',
    devices: DeviceKind = 'mmap', window: WindowLike | None = None, part: Part | None = None, out: _Out,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> _Out:
    """Compute the discrete Fourier transform over two axes.

    With the default `norm`, X[k,l] = Σ x[p,q]·exp(-2πi·(pk/m + ql/n)) for axes of m and n points,
    as in `scipy.fft.fft2`. Any other axes are a batch, such as a stack of images. Singleton's
    method takes neither `window` nor `part`.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    s : int or sequence of int, optional
        These are the lengths of the transform, one for each of `axes`. The input is cropped to each
        length, or padded with zeros at its end, and -1 leaves an axis as it is. The default is the
        shape of the input along `axes`.
    axes : sequence of int or str, optional
        The transform runs over these axes, which are given by their numbers or, if the input names
        its axes, by their names. The default is the last two axes.
    norm : {"backward", "ortho", "forward"}, optional
        This says which direction is divided by N, the number of points in the transform. With
        "backward", the default, the inverse transform is divided by N. With "forward" the forward
        transform is, and with "ortho" both are divided by √N.
    shift : bool, optional
        If True, the zero frequency is moved to the centre of each transformed axis of the result,
        as by `numpy.fft.fftshift`. The default is False.
    method : {"auto", "singleton"}, optional
        With "auto", the default, the planner chooses the passes over the data. Singleton's method
        takes more passes, but reads and writes strictly in order, which suits storage with very
        slow seeks. It needs scratch space, and transformed lengths that are powers of two.
    devices : {"mmap", "hdf5"}, optional
        Singleton's method keeps its data on four devices, which are memory-mapped files with
        "mmap", the default, or HDF5 datasets with "hdf5". The other method does not use them.
    window : str, tuple or array_like, optional
        The input is multiplied by this window along each transformed axis, after any cropping and
        before any padding. Give a name or a tuple that `scipy.signal.get_window` knows, such as
        ``"hann"`` or ``("kaiser", 8)``, for the periodic form of that window, or give an array of
        weights. By default there is no window.
    part : {"power", "magnitude", "phase"}, optional
        Only this part of the spectrum X is kept: ``|X|²``, ``|X|``, or the angle of X in radians.
        The result is then real and takes half the space, but it cannot be inverted or verified. By
        default the complex spectrum is kept.

    Returns
    -------
    spectrum : ndarray or LazyArray
        This is the spectrum, with the lengths `s` along `axes`. Its frequencies are in the order of
        `fftfreq`, unless `shift` is True. It is complex, unless `part` is given.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    ifft2 : Undo this transform.
    rfft2 : Transform real data in half the space.
    fftn : Transform all axes by default.

    Examples
    --------
    >>> bigfft.fft2(np.ones((2, 2))).real
    array([[4., 0.],
           [0., 0.]])

    This writes the centred power spectrum of each image in a stack:

    >>> np.save("images.npy", np.ones((8, 128, 128), np.float32))
    >>> power = bigfft.fft2("images.npy", shift=True, part="power", out="power.h5", memory="1MiB")
    >>> power.shape, power.dtype.name
    ((8, 128, 128), 'float32')
    """

@overload
def ifft2(
    x: Deferred, s: Integers | None = None, axes: AxesLike | None = (-2, -1), norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto',
    devices: DeviceKind = 'mmap', out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> Deferred: ...
@overload
def ifft2(
    x: Source, s: Integers | None = None, axes: AxesLike | None = (-2, -1), norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto',
    devices: DeviceKind = 'mmap', out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> NDArray[Any]: ...
@overload
def ifft2(
    x: Source, s: Integers | None = None, axes: AxesLike | None = (-2, -1), norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto',
    devices: DeviceKind = 'mmap', out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> LazyArray: ...
@overload
def ifft2(
    x: Source, s: Integers | None = None, axes: AxesLike | None = (-2, -1), norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto',
    devices: DeviceKind = 'mmap', out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> _Out:
    """Compute the inverse discrete Fourier transform over two axes.

    With the default `norm`, x[p,q] = Σ X[k,l]·exp(2πi·(pk/m + ql/n)) / (m·n) for the input X and
    axes of m and n points, as in `scipy.fft.ifft2`. It undoes `fft2` with the same `axes`, `norm`
    and `shift`.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    s : int or sequence of int, optional
        These are the lengths of the transform, one for each of `axes`. The input is cropped to each
        length, or padded with zeros at its end, and -1 leaves an axis as it is. The default is the
        shape of the input along `axes`.
    axes : sequence of int or str, optional
        The transform runs over these axes, which are given by their numbers or, if the input names
        its axes, by their names. The default is the last two axes.
    norm : {"backward", "ortho", "forward"}, optional
        This says which direction is divided by N, the number of points in the transform. With
        "backward", the default, the inverse transform is divided by N. With "forward" the forward
        transform is, and with "ortho" both are divided by √N.
    shift : bool, optional
        If True, the input has its zero frequency at the centre of each transformed axis. That shift
        is undone, as by `numpy.fft.ifftshift`, before any padding or cropping. The default is
        False.
    method : {"auto", "singleton"}, optional
        With "auto", the default, the planner chooses the passes over the data. Singleton's method
        takes more passes, but reads and writes strictly in order, which suits storage with very
        slow seeks. It needs scratch space, and transformed lengths that are powers of two.
    devices : {"mmap", "hdf5"}, optional
        Singleton's method keeps its data on four devices, which are memory-mapped files with
        "mmap", the default, or HDF5 datasets with "hdf5". The other method does not use them.

    Returns
    -------
    y : ndarray or LazyArray
        This is the complex result, with the lengths `s` along `axes`.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    Warns
    -----
    UserWarning
        The input is a result whose file records how it was made, and this call will not give the
        original back. For example, the axes or the scaling differ from the recorded ones.

    See Also
    --------
    fft2 : Compute the forward transform.
    irfft2 : Get real data back from half a spectrum.
    ifftn : Transform all axes by default.

    Examples
    --------
    >>> bigfft.ifft2([[4, 0], [0, 0]]).real
    array([[1., 1.],
           [1., 1.]])
    """

@overload
def fftn(
    x: Deferred, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto',
    devices: DeviceKind = 'mmap', window: WindowLike | None = None, part: Part | None = None, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> Deferred: ...
@overload
def fftn(
    x: Source, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto',
    devices: DeviceKind = 'mmap', window: WindowLike | None = None, part: Part | None = None, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> NDArray[Any]: ...
@overload
def fftn(
    x: Source, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto',
    devices: DeviceKind = 'mmap', window: WindowLike | None = None, part: Part | None = None, out: PathName,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> LazyArray: ...
@overload
def fftn(
    x: Source, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto',
    devices: DeviceKind = 'mmap', window: WindowLike | None = None, part: Part | None = None, out: _Out,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> _Out:
    """Compute the discrete Fourier transform over several axes.

    With the default `norm`, X[k] = Σ x[j]·exp(-2πi·Σ_a j_a·k_a/n_a), where axis a has n_a points,
    as in `scipy.fft.fftn`. Any length works, and those from `next_fast_len` are fastest. Padding,
    cropping, scaling, `shift`, `window` and `part` normally take no extra pass. Singleton's
    method takes neither `window` nor `part`.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    s : int or sequence of int, optional
        These are the lengths of the transform, one for each of `axes`. The input is cropped to each
        length, or padded with zeros at its end, and -1 leaves an axis as it is. The default is the
        shape of the input along `axes`.
    axes : int, str or sequence of them, optional
        The transform runs over these axes, which are given by their numbers or, if the input names
        its axes, by their names. The default is all axes, or the last ``len(s)`` axes if `s` is
        given.
    norm : {"backward", "ortho", "forward"}, optional
        This says which direction is divided by N, the number of points in the transform. With
        "backward", the default, the inverse transform is divided by N. With "forward" the forward
        transform is, and with "ortho" both are divided by √N.
    shift : bool, optional
        If True, the zero frequency is moved to the centre of each transformed axis of the result,
        as by `numpy.fft.fftshift`. The default is False.
    method : {"auto", "singleton"}, optional
        With "auto", the default, the planner chooses the passes over the data. Singleton's method
        takes more passes, but reads and writes strictly in order, which suits storage with very
        slow seeks. It needs scratch space, and transformed lengths that are powers of two.
    devices : {"mmap", "hdf5"}, optional
        Singleton's method keeps its data on four devices, which are memory-mapped files with
        "mmap", the default, or HDF5 datasets with "hdf5". The other method does not use them.
    window : str, tuple or array_like, optional
        The input is multiplied by this window along each transformed axis, after any cropping and
        before any padding. Give a name or a tuple that `scipy.signal.get_window` knows, such as
        ``"hann"`` or ``("kaiser", 8)``, for the periodic form of that window, or give an array of
        weights. By default there is no window.
    part : {"power", "magnitude", "phase"}, optional
        Only this part of the spectrum X is kept: ``|X|²``, ``|X|``, or the angle of X in radians.
        The result is then real and takes half the space, but it cannot be inverted or verified. By
        default the complex spectrum is kept.

    Returns
    -------
    spectrum : ndarray or LazyArray
        This is the spectrum, with the lengths `s` along `axes`. Its frequencies are in the order of
        `fftfreq`, unless `shift` is True. It is complex, unless `part` is given.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    ifftn : Undo this transform.
    rfftn : Transform real data in half the space.
    plan : See what a call would cost, without running it.
    verify : Check a result against its input.

    Examples
    --------
    >>> bigfft.fftn(np.ones((2, 2))).real
    array([[4., 0.],
           [0., 0.]])

    A file is transformed in pieces that fit the memory budget:

    >>> np.save("cube.npy", np.ones((64, 64, 64), np.float32))
    >>> spectrum = bigfft.fftn("cube.npy", out="k.h5:/field", memory="1MiB")
    >>> complex(spectrum[0, 0, 0])
    (262144+0j)
    """

@overload
def ifftn(
    x: Deferred, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto',
    devices: DeviceKind = 'mmap', out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> Deferred: ...
@overload
def ifftn(
    x: Source, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto',
    devices: DeviceKind = 'mmap', out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> NDArray[Any]: ...
@overload
def ifftn(
    x: Source, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto',
    devices: DeviceKind = 'mmap', out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> LazyArray: ...
@overload
def ifftn(
    x: Source, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, shift: bool = False, method: Method = 'auto',
    devices: DeviceKind = 'mmap', out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> _Out:
    """Compute the inverse discrete Fourier transform over several axes.

    With the default `norm`, x[j] = Σ X[k]·exp(2πi·Σ_a j_a·k_a/n_a) / Π n_a for the input X, where
    axis a has n_a points, as in `scipy.fft.ifftn`. It undoes `fftn` with the same `axes`, `norm`
    and `shift`.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    s : int or sequence of int, optional
        These are the lengths of the transform, one for each of `axes`. The input is cropped to each
        length, or padded with zeros at its end, and -1 leaves an axis as it is. The default is the
        shape of the input along `axes`.
    axes : int, str or sequence of them, optional
        The transform runs over these axes, which are given by their numbers or, if the input names
        its axes, by their names. The default is all axes, or the last ``len(s)`` axes if `s` is
        given.
    norm : {"backward", "ortho", "forward"}, optional
        This says which direction is divided by N, the number of points in the transform. With
        "backward", the default, the inverse transform is divided by N. With "forward" the forward
        transform is, and with "ortho" both are divided by √N.
    shift : bool, optional
        If True, the input has its zero frequency at the centre of each transformed axis. That shift
        is undone, as by `numpy.fft.ifftshift`, before any padding or cropping. The default is
        False.
    method : {"auto", "singleton"}, optional
        With "auto", the default, the planner chooses the passes over the data. Singleton's method
        takes more passes, but reads and writes strictly in order, which suits storage with very
        slow seeks. It needs scratch space, and transformed lengths that are powers of two.
    devices : {"mmap", "hdf5"}, optional
        Singleton's method keeps its data on four devices, which are memory-mapped files with
        "mmap", the default, or HDF5 datasets with "hdf5". The other method does not use them.

    Returns
    -------
    y : ndarray or LazyArray
        This is the complex result, with the lengths `s` along `axes`.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    Warns
    -----
    UserWarning
        The input is a result whose file records how it was made, and this call will not give the
        original back. For example, the axes or the scaling differ from the recorded ones.

    See Also
    --------
    fftn : Compute the forward transform.
    irfftn : Get real data back from half a spectrum.
    ifft : Transform one axis.

    Examples
    --------
    >>> x = np.arange(24.0).reshape(2, 3, 4)
    >>> np.allclose(bigfft.ifftn(bigfft.fftn(x, shift=True), shift=True), x)
    True

    A file is transformed in pieces that fit the memory budget:

    >>> np.save("spectrum.npy", np.ones((64, 64, 64), np.complex64))
    >>> field = bigfft.ifftn("spectrum.npy", out="field.npy", memory="1MiB")
    >>> complex(field[0, 0, 0])
    (1+0j)
    """

@overload
def rfft(
    x: Deferred, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None, overwrite_x: bool = False,
    workers: Integer | None = None, *, window: WindowLike | None = None, part: Part | None = None, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> Deferred: ...
@overload
def rfft(
    x: Source, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None, overwrite_x: bool = False,
    workers: Integer | None = None, *, window: WindowLike | None = None, part: Part | None = None, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> NDArray[Any]: ...
@overload
def rfft(
    x: Source, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None, overwrite_x: bool = False,
    workers: Integer | None = None, *, window: WindowLike | None = None, part: Part | None = None, out: PathName,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> LazyArray: ...
@overload
def rfft(
    x: Source, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None, overwrite_x: bool = False,
    workers: Integer | None = None, *, window: WindowLike | None = None, part: Part | None = None, out: _Out,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> _Out:
    """Compute the discrete Fourier transform of real data along one axis.

    With the default `norm`, X[k] = Σ x[j]·exp(-2πi·jk/n) for k from 0 to n//2, as in
    `scipy.fft.rfft`. The negative frequencies are complex conjugates of the positive ones, so they
    are left out. Any length works, and those from `next_fast_len` are fastest.

    Parameters
    ----------
    x : array_like or path
        This is the input, which must be real. It may be an array in memory, the path of a file such
        as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray array.
    n : int, optional
        This is the length of the transform. The input is cropped to this length, or padded with
        zeros at its end. The default is the length of the input along `axis`.
    axis : int or str, optional
        The transform runs along this axis, which is given by its number or, if the input names its
        axes, by its name. The default is the last axis.
    norm : {"backward", "ortho", "forward"}, optional
        This says which direction is divided by N, the number of points in the transform. With
        "backward", the default, the inverse transform is divided by N. With "forward" the forward
        transform is, and with "ortho" both are divided by √N.
    window : str, tuple or array_like, optional
        The input is multiplied by this window along each transformed axis, after any cropping and
        before any padding. Give a name or a tuple that `scipy.signal.get_window` knows, such as
        ``"hann"`` or ``("kaiser", 8)``, for the periodic form of that window, or give an array of
        weights. By default there is no window.
    part : {"power", "magnitude", "phase"}, optional
        Only this part of the spectrum X is kept: ``|X|²``, ``|X|``, or the angle of X in radians.
        The result is then real and takes half the space, but it cannot be inverted or verified. By
        default the complex spectrum is kept.

    Returns
    -------
    spectrum : ndarray or LazyArray
        This is the spectrum, with n//2 + 1 points along `axis`, at the frequencies of `rfftfreq`.
        It is complex, unless `part` is given.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    irfft : Undo this transform.
    fft : Transform complex data, or keep all frequencies.
    rfftn : Transform several axes.
    rfftfreq : Get the frequencies of the result.

    Examples
    --------
    >>> bigfft.rfft([1.0, 2.0, 3.0, 4.0]).real
    array([10., -2., -2.])

    A file is transformed in pieces that fit the memory budget:

    >>> np.save("channels.npy", np.ones((4096, 64), np.float32))
    >>> bigfft.rfft("channels.npy", axis=0, out="spectra.h5", memory="1MiB").shape
    (2049, 64)
    """

@overload
def irfft(
    x: Deferred, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None, overwrite_x: bool = False,
    workers: Integer | None = None, *, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> Deferred: ...
@overload
def irfft(
    x: Source, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None, overwrite_x: bool = False,
    workers: Integer | None = None, *, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> NDArray[Any]: ...
@overload
def irfft(
    x: Source, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None, overwrite_x: bool = False,
    workers: Integer | None = None, *, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> LazyArray: ...
@overload
def irfft(
    x: Source, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None, overwrite_x: bool = False,
    workers: Integer | None = None, *, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> _Out:
    """Compute real data from half of their spectrum along one axis, which undoes `rfft`.

    With the default `norm`, x[j] = Σ X[k]·exp(2πi·jk/n) / n, as in `scipy.fft.irfft`. The input
    holds X[k] for k from 0 to n//2, and the rest follow from X[n-k] = conj X[k]. The imaginary
    parts at zero and at the Nyquist frequency are ignored.

    Parameters
    ----------
    x : array_like or path
        This is the spectrum, without the negative frequencies of its last transformed axis. It may
        be an array in memory, the path of a file such as ``"run.h5:/field"``, a lazy array from
        `open`, or an HDF5, Zarr, Dask or xarray array.
    n : int, optional
        This is the length of the result. The input is cropped or padded with zeros to n//2 + 1
        points. The default is the length that `rfft` recorded in an HDF5, netCDF or Zarr result, or
        else 2·(m - 1) for m points of input. Without such a record, an odd length must be given
        here.
    axis : int or str, optional
        The transform runs along this axis, which is given by its number or, if the input names its
        axes, by its name. The default is the last axis.
    norm : {"backward", "ortho", "forward"}, optional
        This says which direction is divided by N, the number of points in the transform. With
        "backward", the default, the inverse transform is divided by N. With "forward" the forward
        transform is, and with "ortho" both are divided by √N.

    Returns
    -------
    y : ndarray or LazyArray
        This is the real result, with `n` points along `axis`.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    Warns
    -----
    UserWarning
        The input is a result whose file records how it was made, and this call will not give the
        original back. For example, the axes or the scaling differ from the recorded ones.

    See Also
    --------
    rfft : Compute the forward transform.
    ifft : Invert a whole complex spectrum.
    irfftn : Transform several axes.

    Examples
    --------
    >>> bigfft.irfft([10, -2 + 2j, -2]).round(9)
    array([1., 2., 3., 4.])

    An HDF5 result records its original length, so an odd length is restored:

    >>> bigfft.irfft(bigfft.rfft(np.arange(1.0, 6.0), out="odd.h5")).round(9)
    array([1., 2., 3., 4., 5.])
    """

@overload
def rfft2(
    x: Deferred, s: Integers | None = None, axes: AxesLike | None = (-2, -1), norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, window: WindowLike | None = None,
    part: Part | None = None, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> Deferred: ...
@overload
def rfft2(
    x: Source, s: Integers | None = None, axes: AxesLike | None = (-2, -1), norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, window: WindowLike | None = None,
    part: Part | None = None, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> NDArray[Any]: ...
@overload
def rfft2(
    x: Source, s: Integers | None = None, axes: AxesLike | None = (-2, -1), norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, window: WindowLike | None = None,
    part: Part | None = None, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> LazyArray: ...
@overload
def rfft2(
    x: Source, s: Integers | None = None, axes: AxesLike | None = (-2, -1), norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, window: WindowLike | None = None,
    part: Part | None = None, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> _Out:
    """Compute the discrete Fourier transform of real data over two axes.

    With the default `norm`, X[k,l] = Σ x[p,q]·exp(-2πi·(pk/m + ql/n)) for axes of m and n points,
    as in `scipy.fft.rfft2`. Only l from 0 to n//2 is kept, since the rest of the spectrum follows
    by symmetry. Any other axes are a batch, such as a stack of images.

    Parameters
    ----------
    x : array_like or path
        This is the input, which must be real. It may be an array in memory, the path of a file such
        as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray array.
    s : int or sequence of int, optional
        These are the lengths of the transform, one for each of `axes`. The input is cropped to each
        length, or padded with zeros at its end, and -1 leaves an axis as it is. The default is the
        shape of the input along `axes`.
    axes : sequence of int or str, optional
        The transform runs over these axes, which are given by their numbers or, if the input names
        its axes, by their names. The default is the last two axes.
    norm : {"backward", "ortho", "forward"}, optional
        This says which direction is divided by N, the number of points in the transform. With
        "backward", the default, the inverse transform is divided by N. With "forward" the forward
        transform is, and with "ortho" both are divided by √N.
    window : str, tuple or array_like, optional
        The input is multiplied by this window along each transformed axis, after any cropping and
        before any padding. Give a name or a tuple that `scipy.signal.get_window` knows, such as
        ``"hann"`` or ``("kaiser", 8)``, for the periodic form of that window, or give an array of
        weights. By default there is no window.
    part : {"power", "magnitude", "phase"}, optional
        Only this part of the spectrum X is kept: ``|X|²``, ``|X|``, or the angle of X in radians.
        The result is then real and takes half the space, but it cannot be inverted or verified. By
        default the complex spectrum is kept.

    Returns
    -------
    spectrum : ndarray or LazyArray
        This is the spectrum, with the lengths `s` along `axes`, except that the last of `axes` has
        n//2 + 1 points for a length of n. It is complex, unless `part` is given.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    irfft2 : Undo this transform.
    fft2 : Transform complex data, or keep all frequencies.
    rfftn : Transform all axes by default.

    Examples
    --------
    >>> bigfft.rfft2(np.ones((4, 6))).shape
    (4, 4)
    """

@overload
def irfft2(
    x: Deferred, s: Integers | None = None, axes: AxesLike | None = (-2, -1), norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> Deferred: ...
@overload
def irfft2(
    x: Source, s: Integers | None = None, axes: AxesLike | None = (-2, -1), norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> NDArray[Any]: ...
@overload
def irfft2(
    x: Source, s: Integers | None = None, axes: AxesLike | None = (-2, -1), norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> LazyArray: ...
@overload
def irfft2(
    x: Source, s: Integers | None = None, axes: AxesLike | None = (-2, -1), norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> _Out:
    """Compute real data from half of their spectrum over two axes, which undoes `rfft2`.

    The result is ``irfft(ifft(x, axis=-2), axis=-1)`` for the default axes, as in
    `scipy.fft.irfft2`. The last of `axes` is the one that holds only the frequencies from zero
    upwards.

    Parameters
    ----------
    x : array_like or path
        This is the spectrum, without the negative frequencies of its last transformed axis. It may
        be an array in memory, the path of a file such as ``"run.h5:/field"``, a lazy array from
        `open`, or an HDF5, Zarr, Dask or xarray array.
    s : int or sequence of int, optional
        These are the lengths of the result, one for each of `axes`. The input is cropped or padded
        with zeros to each length n, or to n//2 + 1 points along the last of `axes`. By default the
        last of `axes` gets the length that the forward transform recorded in an HDF5, netCDF or
        Zarr result, or else 2·(m - 1) for m points of input, and the other axes keep their lengths.
        Without such a record, an odd length must be given here.
    axes : sequence of int or str, optional
        The transform runs over these axes, which are given by their numbers or, if the input names
        its axes, by their names. The default is the last two axes.
    norm : {"backward", "ortho", "forward"}, optional
        This says which direction is divided by N, the number of points in the transform. With
        "backward", the default, the inverse transform is divided by N. With "forward" the forward
        transform is, and with "ortho" both are divided by √N.

    Returns
    -------
    y : ndarray or LazyArray
        This is the real result, with the lengths `s` along `axes`.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    Warns
    -----
    UserWarning
        The input is a result whose file records how it was made, and this call will not give the
        original back. For example, the axes or the scaling differ from the recorded ones.

    See Also
    --------
    rfft2 : Compute the forward transform.
    ifft2 : Invert a whole complex spectrum.
    irfftn : Transform all axes by default.

    Examples
    --------
    >>> bigfft.irfft2(bigfft.rfft2(np.ones((4, 5))), s=(4, 5)).shape
    (4, 5)
    """

@overload
def rfftn(
    x: Deferred, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, window: WindowLike | None = None,
    part: Part | None = None, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> Deferred: ...
@overload
def rfftn(
    x: Source, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, window: WindowLike | None = None,
    part: Part | None = None, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> NDArray[Any]: ...
@overload
def rfftn(
    x: Source, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, window: WindowLike | None = None,
    part: Part | None = None, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> LazyArray: ...
@overload
def rfftn(
    x: Source, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, window: WindowLike | None = None,
    part: Part | None = None, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> _Out:
    """Compute the discrete Fourier transform of real data over several axes.

    With the default `norm`, X[k] = Σ x[j]·exp(-2πi·Σ_a j_a·k_a/n_a), where axis a has n_a points,
    as in `scipy.fft.rfftn`. Along the last of `axes` only the frequencies from zero upwards are
    kept, since the rest of the spectrum follows by symmetry. Any length works, and those from
    `next_fast_len` are fastest.

    Parameters
    ----------
    x : array_like or path
        This is the input, which must be real. It may be an array in memory, the path of a file such
        as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray array.
    s : int or sequence of int, optional
        These are the lengths of the transform, one for each of `axes`. The input is cropped to each
        length, or padded with zeros at its end, and -1 leaves an axis as it is. The default is the
        shape of the input along `axes`.
    axes : int, str or sequence of them, optional
        The transform runs over these axes, which are given by their numbers or, if the input names
        its axes, by their names. The default is all axes, or the last ``len(s)`` axes if `s` is
        given.
    norm : {"backward", "ortho", "forward"}, optional
        This says which direction is divided by N, the number of points in the transform. With
        "backward", the default, the inverse transform is divided by N. With "forward" the forward
        transform is, and with "ortho" both are divided by √N.
    window : str, tuple or array_like, optional
        The input is multiplied by this window along each transformed axis, after any cropping and
        before any padding. Give a name or a tuple that `scipy.signal.get_window` knows, such as
        ``"hann"`` or ``("kaiser", 8)``, for the periodic form of that window, or give an array of
        weights. By default there is no window.
    part : {"power", "magnitude", "phase"}, optional
        Only this part of the spectrum X is kept: ``|X|²``, ``|X|``, or the angle of X in radians.
        The result is then real and takes half the space, but it cannot be inverted or verified. By
        default the complex spectrum is kept.

    Returns
    -------
    spectrum : ndarray or LazyArray
        This is the spectrum, with the lengths `s` along `axes`, except that the last of `axes` has
        n//2 + 1 points for a length of n. It is complex, unless `part` is given.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    irfftn : Undo this transform.
    fftn : Transform complex data, or keep all frequencies.
    radial_spectrum : Average the power over directions, without storing the spectrum.
    verify : Check a result against its input.

    Examples
    --------
    >>> bigfft.rfftn(np.ones((2, 4))).real
    array([[8., 0., 0.],
           [0., 0., 0.]])

    A file is transformed in pieces that fit the memory budget:

    >>> np.save("density.npy", np.ones((60, 50, 75), np.float32))
    >>> bigfft.rfftn("density.npy", out="k.h5", memory="1MiB").shape
    (60, 50, 38)
    """

@overload
def irfftn(
    x: Deferred, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> Deferred: ...
@overload
def irfftn(
    x: Source, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> NDArray[Any]: ...
@overload
def irfftn(
    x: Source, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> LazyArray: ...
@overload
def irfftn(
    x: Source, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, *, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, plan: None = None
) -> _Out:
    """Compute real data from half of their spectrum over several axes, which undoes `rfftn`.

    The result is that of `ifftn` over all but the last of `axes`, followed by `irfft` along the
    last, as in `scipy.fft.irfftn`. If the input lacks the symmetry of a real array's spectrum, the
    part that would make the result complex is dropped.

    Parameters
    ----------
    x : array_like or path
        This is the spectrum, without the negative frequencies of its last transformed axis. It may
        be an array in memory, the path of a file such as ``"run.h5:/field"``, a lazy array from
        `open`, or an HDF5, Zarr, Dask or xarray array.
    s : int or sequence of int, optional
        These are the lengths of the result, one for each of `axes`. The input is cropped or padded
        with zeros to each length n, or to n//2 + 1 points along the last of `axes`. By default the
        last of `axes` gets the length that the forward transform recorded in an HDF5, netCDF or
        Zarr result, or else 2·(m - 1) for m points of input, and the other axes keep their lengths.
        Without such a record, an odd length must be given here.
    axes : int, str or sequence of them, optional
        The transform runs over these axes, which are given by their numbers or, if the input names
        its axes, by their names. The default is all axes, or the last ``len(s)`` axes if `s` is
        given.
    norm : {"backward", "ortho", "forward"}, optional
        This says which direction is divided by N, the number of points in the transform. With
        "backward", the default, the inverse transform is divided by N. With "forward" the forward
        transform is, and with "ortho" both are divided by √N.

    Returns
    -------
    y : ndarray or LazyArray
        This is the real result, with the lengths `s` along `axes`.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    Warns
    -----
    UserWarning
        The input is a result whose file records how it was made, and this call will not give the
        original back. For example, the axes or the scaling differ from the recorded ones.

    See Also
    --------
    rfftn : Compute the forward transform.
    ifftn : Invert a whole complex spectrum.
    irfft : Transform one axis.

    Examples
    --------
    >>> x = np.arange(24.0).reshape(2, 3, 4)
    >>> np.allclose(bigfft.irfftn(bigfft.rfftn(x)), x)
    True

    An HDF5 result records its original lengths, so an odd length is restored:

    >>> np.save("density.npy", np.ones((60, 50, 75), np.float32))
    >>> spectrum = bigfft.rfftn("density.npy", out="k.h5", memory="1MiB")
    >>> bigfft.irfftn(spectrum, out="back.npy", memory="1MiB").shape
    (60, 50, 75)
    """

@overload
def dct(
    x: Deferred, type: TrigType = 2, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> Deferred: ...
@overload
def dct(
    x: Source, type: TrigType = 2, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> NDArray[Any]: ...
@overload
def dct(
    x: Source, type: TrigType = 2, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: PathName,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> LazyArray: ...
@overload
def dct(
    x: Source, type: TrigType = 2, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: _Out,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> _Out:
    """Compute the discrete cosine transform along one axis.

    The definitions are the same as in `scipy.fft.dct`.

    For a line of n points and the default `norm`, the four types of cosine transform are:

    - Type 1: y[k] = x[0] + (-1)^k·x[n-1] + 2·Σ x[j]·cos(πjk/(n-1)), summed over 0 < j < n-1.
    - Type 2: y[k] = 2·Σ x[j]·cos(π(j+½)k/n), summed over all j.
    - Type 3: y[k] = x[0] + 2·Σ x[j]·cos(πj(k+½)/n), summed over j > 0.
    - Type 4: y[k] = 2·Σ x[j]·cos(π(j+½)(k+½)/n), summed over all j.

    Type 1 needs at least two points.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    type : {1, 2, 3, 4}, optional
        This is the type of the transform, as defined above. The default is 2.
    n : int, optional
        This is the length of the transform. The input is cropped to this length, or padded with
        zeros at its end. The default is the length of the input along `axis`.
    axis : int or str, optional
        The transform runs along this axis, which is given by its number or, if the input names its
        axes, by its name. The default is the last axis.
    norm : {"backward", "ortho", "forward"}, optional
        This says which direction is divided by N. Each transformed axis of n points contributes a
        factor of 2n to N, except in type 1, where the factor is 2(n-1) for cosines and 2(n+1) for
        sines. With "backward", the default, the inverse transform is divided by N. With "forward"
        the forward transform is, and with "ortho" both are divided by √N.
    orthogonalize : bool, optional
        If True, the end points are weighted so that the matrix of the transform is orthogonal,
        apart from the factor that `norm` sets. The default is True with ``norm="ortho"``, and False
        otherwise.

    Returns
    -------
    y : ndarray or LazyArray
        These are the coefficients, with `n` points along `axis`. It is real for real input. The
        real and imaginary parts of complex input are transformed separately.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    idct : Undo this transform.
    dctn : Transform several axes.
    dst : Compute the sine transform.

    Examples
    --------
    >>> float(bigfft.dct(np.ones(4))[0])
    8.0
    """

@overload
def idct(
    x: Deferred, type: TrigType = 2, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> Deferred: ...
@overload
def idct(
    x: Source, type: TrigType = 2, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> NDArray[Any]: ...
@overload
def idct(
    x: Source, type: TrigType = 2, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: PathName,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> LazyArray: ...
@overload
def idct(
    x: Source, type: TrigType = 2, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: _Out,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> _Out:
    """Compute the inverse discrete cosine transform along one axis.

    This undoes `dct` with the same `type`, `norm` and `orthogonalize`, as `scipy.fft.idct` does.
    With the default `norm`, the inverse of type 2 is the transform of type 3 divided by 2n, and the
    other way round. Type 4 is its own inverse when divided by 2n, and so is type 1 when divided by
    2(n-1).

    For a line of n points and the default `norm`, the four types of cosine transform are:

    - Type 1: y[k] = x[0] + (-1)^k·x[n-1] + 2·Σ x[j]·cos(πjk/(n-1)), summed over 0 < j < n-1.
    - Type 2: y[k] = 2·Σ x[j]·cos(π(j+½)k/n), summed over all j.
    - Type 3: y[k] = x[0] + 2·Σ x[j]·cos(πj(k+½)/n), summed over j > 0.
    - Type 4: y[k] = 2·Σ x[j]·cos(π(j+½)(k+½)/n), summed over all j.

    Type 1 needs at least two points.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    type : {1, 2, 3, 4}, optional
        This is the type of the forward transform that is to be undone. The default is 2.
    n : int, optional
        This is the length of the transform. The input is cropped to this length, or padded with
        zeros at its end. The default is the length of the input along `axis`.
    axis : int or str, optional
        The transform runs along this axis, which is given by its number or, if the input names its
        axes, by its name. The default is the last axis.
    norm : {"backward", "ortho", "forward"}, optional
        This says which direction is divided by N. Each transformed axis of n points contributes a
        factor of 2n to N, except in type 1, where the factor is 2(n-1) for cosines and 2(n+1) for
        sines. With "backward", the default, the inverse transform is divided by N. With "forward"
        the forward transform is, and with "ortho" both are divided by √N.
    orthogonalize : bool, optional
        If True, the end points are weighted so that the matrix of the transform is orthogonal,
        apart from the factor that `norm` sets. The default is True with ``norm="ortho"``, and False
        otherwise.

    Returns
    -------
    y : ndarray or LazyArray
        This is the result, with `n` points along `axis`. It is real for real input. The real and
        imaginary parts of complex input are transformed separately.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    Warns
    -----
    UserWarning
        The input is a result whose file records how it was made, and this call will not give the
        original back. For example, the axes or the scaling differ from the recorded ones.

    See Also
    --------
    dct : Compute the forward transform.
    idctn : Transform several axes.
    idst : Undo the sine transform.

    Examples
    --------
    >>> bigfft.idct(bigfft.dct([1.0, 2.0, 3.0])).round(9)
    array([1., 2., 3.])
    """

@overload
def dctn(
    x: Deferred, type: TrigType = 2, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> Deferred: ...
@overload
def dctn(
    x: Source, type: TrigType = 2, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> NDArray[Any]: ...
@overload
def dctn(
    x: Source, type: TrigType = 2, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: PathName,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> LazyArray: ...
@overload
def dctn(
    x: Source, type: TrigType = 2, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: _Out,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> _Out:
    """Compute the discrete cosine transform over several axes.

    Each of `axes` is transformed in turn. The definitions are the same as in `scipy.fft.dctn`.

    For a line of n points and the default `norm`, the four types of cosine transform are:

    - Type 1: y[k] = x[0] + (-1)^k·x[n-1] + 2·Σ x[j]·cos(πjk/(n-1)), summed over 0 < j < n-1.
    - Type 2: y[k] = 2·Σ x[j]·cos(π(j+½)k/n), summed over all j.
    - Type 3: y[k] = x[0] + 2·Σ x[j]·cos(πj(k+½)/n), summed over j > 0.
    - Type 4: y[k] = 2·Σ x[j]·cos(π(j+½)(k+½)/n), summed over all j.

    Type 1 needs at least two points.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    type : {1, 2, 3, 4}, optional
        This is the type of the transform, as defined above. The default is 2.
    s : int or sequence of int, optional
        These are the lengths of the transform, one for each of `axes`. The input is cropped to each
        length, or padded with zeros at its end, and -1 leaves an axis as it is. The default is the
        shape of the input along `axes`.
    axes : int, str or sequence of them, optional
        The transform runs over these axes, which are given by their numbers or, if the input names
        its axes, by their names. The default is all axes, or the last ``len(s)`` axes if `s` is
        given.
    norm : {"backward", "ortho", "forward"}, optional
        This says which direction is divided by N. Each transformed axis of n points contributes a
        factor of 2n to N, except in type 1, where the factor is 2(n-1) for cosines and 2(n+1) for
        sines. With "backward", the default, the inverse transform is divided by N. With "forward"
        the forward transform is, and with "ortho" both are divided by √N.
    orthogonalize : bool, optional
        If True, the end points are weighted so that the matrix of the transform is orthogonal,
        apart from the factor that `norm` sets. The default is True with ``norm="ortho"``, and False
        otherwise.

    Returns
    -------
    y : ndarray or LazyArray
        These are the coefficients, with the lengths `s` along `axes`. It is real for real input.
        The real and imaginary parts of complex input are transformed separately.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    idctn : Undo this transform.
    dct : Transform one axis.
    dstn : Compute the sine transform.

    Examples
    --------
    >>> float(bigfft.dctn(np.ones((4, 4)))[0, 0])
    64.0

    A file is transformed in pieces that fit the memory budget:

    >>> np.save("image.npy", np.ones((512, 512)))
    >>> modes = bigfft.dctn("image.npy", norm="ortho", out="modes.npy", memory="1MiB")
    >>> round(float(modes[0, 0]), 6)
    512.0
    """

@overload
def idctn(
    x: Deferred, type: TrigType = 2, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> Deferred: ...
@overload
def idctn(
    x: Source, type: TrigType = 2, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> NDArray[Any]: ...
@overload
def idctn(
    x: Source, type: TrigType = 2, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: PathName,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> LazyArray: ...
@overload
def idctn(
    x: Source, type: TrigType = 2, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: _Out,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> _Out:
    """Compute the inverse discrete cosine transform over several axes.

    Each of `axes` is transformed in turn. This undoes `dctn` with the same `type`, `norm` and
    `orthogonalize`, as `scipy.fft.idctn` does. With the default `norm`, the inverse of type 2 is
    the transform of type 3 divided by 2n, and the other way round. Type 4 is its own inverse when
    divided by 2n, and so is type 1 when divided by 2(n-1).

    For a line of n points and the default `norm`, the four types of cosine transform are:

    - Type 1: y[k] = x[0] + (-1)^k·x[n-1] + 2·Σ x[j]·cos(πjk/(n-1)), summed over 0 < j < n-1.
    - Type 2: y[k] = 2·Σ x[j]·cos(π(j+½)k/n), summed over all j.
    - Type 3: y[k] = x[0] + 2·Σ x[j]·cos(πj(k+½)/n), summed over j > 0.
    - Type 4: y[k] = 2·Σ x[j]·cos(π(j+½)(k+½)/n), summed over all j.

    Type 1 needs at least two points.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    type : {1, 2, 3, 4}, optional
        This is the type of the forward transform that is to be undone. The default is 2.
    s : int or sequence of int, optional
        These are the lengths of the transform, one for each of `axes`. The input is cropped to each
        length, or padded with zeros at its end, and -1 leaves an axis as it is. The default is the
        shape of the input along `axes`.
    axes : int, str or sequence of them, optional
        The transform runs over these axes, which are given by their numbers or, if the input names
        its axes, by their names. The default is all axes, or the last ``len(s)`` axes if `s` is
        given.
    norm : {"backward", "ortho", "forward"}, optional
        This says which direction is divided by N. Each transformed axis of n points contributes a
        factor of 2n to N, except in type 1, where the factor is 2(n-1) for cosines and 2(n+1) for
        sines. With "backward", the default, the inverse transform is divided by N. With "forward"
        the forward transform is, and with "ortho" both are divided by √N.
    orthogonalize : bool, optional
        If True, the end points are weighted so that the matrix of the transform is orthogonal,
        apart from the factor that `norm` sets. The default is True with ``norm="ortho"``, and False
        otherwise.

    Returns
    -------
    y : ndarray or LazyArray
        This is the result, with the lengths `s` along `axes`. It is real for real input. The real
        and imaginary parts of complex input are transformed separately.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    Warns
    -----
    UserWarning
        The input is a result whose file records how it was made, and this call will not give the
        original back. For example, the axes or the scaling differ from the recorded ones.

    See Also
    --------
    dctn : Compute the forward transform.
    idct : Transform one axis.
    idstn : Undo the sine transform.

    Examples
    --------
    >>> np.allclose(bigfft.idctn(bigfft.dctn(np.eye(3), 4), 4), np.eye(3))
    True
    """

@overload
def dst(
    x: Deferred, type: TrigType = 2, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> Deferred: ...
@overload
def dst(
    x: Source, type: TrigType = 2, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> NDArray[Any]: ...
@overload
def dst(
    x: Source, type: TrigType = 2, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: PathName,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> LazyArray: ...
@overload
def dst(
    x: Source, type: TrigType = 2, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: _Out,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> _Out:
    """Compute the discrete sine transform along one axis.

    The definitions are the same as in `scipy.fft.dst`.

    For a line of n points and the default `norm`, the four types of sine transform are:

    - Type 1: y[k] = 2·Σ x[j]·sin(π(j+1)(k+1)/(n+1)), summed over all j.
    - Type 2: y[k] = 2·Σ x[j]·sin(π(j+½)(k+1)/n), summed over all j.
    - Type 3: y[k] = (-1)^k·x[n-1] + 2·Σ x[j]·sin(π(j+1)(k+½)/n), summed over j < n-1.
    - Type 4: y[k] = 2·Σ x[j]·sin(π(j+½)(k+½)/n), summed over all j.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    type : {1, 2, 3, 4}, optional
        This is the type of the transform, as defined above. The default is 2.
    n : int, optional
        This is the length of the transform. The input is cropped to this length, or padded with
        zeros at its end. The default is the length of the input along `axis`.
    axis : int or str, optional
        The transform runs along this axis, which is given by its number or, if the input names its
        axes, by its name. The default is the last axis.
    norm : {"backward", "ortho", "forward"}, optional
        This says which direction is divided by N. Each transformed axis of n points contributes a
        factor of 2n to N, except in type 1, where the factor is 2(n-1) for cosines and 2(n+1) for
        sines. With "backward", the default, the inverse transform is divided by N. With "forward"
        the forward transform is, and with "ortho" both are divided by √N.
    orthogonalize : bool, optional
        If True, the end points are weighted so that the matrix of the transform is orthogonal,
        apart from the factor that `norm` sets. The default is True with ``norm="ortho"``, and False
        otherwise.

    Returns
    -------
    y : ndarray or LazyArray
        These are the coefficients, with `n` points along `axis`. It is real for real input. The
        real and imaginary parts of complex input are transformed separately.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    idst : Undo this transform.
    dstn : Transform several axes.
    dct : Compute the cosine transform.

    Examples
    --------
    >>> bigfft.dst([1.0, 0.0, 0.0], type=1).round(4)
    array([1.4142, 2.    , 1.4142])
    """

@overload
def idst(
    x: Deferred, type: TrigType = 2, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> Deferred: ...
@overload
def idst(
    x: Source, type: TrigType = 2, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> NDArray[Any]: ...
@overload
def idst(
    x: Source, type: TrigType = 2, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: PathName,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> LazyArray: ...
@overload
def idst(
    x: Source, type: TrigType = 2, n: Integer | None = None, axis: AxisLike = -1, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: _Out,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> _Out:
    """Compute the inverse discrete sine transform along one axis.

    This undoes `dst` with the same `type`, `norm` and `orthogonalize`, as `scipy.fft.idst` does.
    With the default `norm`, the inverse of type 2 is the transform of type 3 divided by 2n, and the
    other way round. Type 4 is its own inverse when divided by 2n, and so is type 1 when divided by
    2(n+1).

    For a line of n points and the default `norm`, the four types of sine transform are:

    - Type 1: y[k] = 2·Σ x[j]·sin(π(j+1)(k+1)/(n+1)), summed over all j.
    - Type 2: y[k] = 2·Σ x[j]·sin(π(j+½)(k+1)/n), summed over all j.
    - Type 3: y[k] = (-1)^k·x[n-1] + 2·Σ x[j]·sin(π(j+1)(k+½)/n), summed over j < n-1.
    - Type 4: y[k] = 2·Σ x[j]·sin(π(j+½)(k+½)/n), summed over all j.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    type : {1, 2, 3, 4}, optional
        This is the type of the forward transform that is to be undone. The default is 2.
    n : int, optional
        This is the length of the transform. The input is cropped to this length, or padded with
        zeros at its end. The default is the length of the input along `axis`.
    axis : int or str, optional
        The transform runs along this axis, which is given by its number or, if the input names its
        axes, by its name. The default is the last axis.
    norm : {"backward", "ortho", "forward"}, optional
        This says which direction is divided by N. Each transformed axis of n points contributes a
        factor of 2n to N, except in type 1, where the factor is 2(n-1) for cosines and 2(n+1) for
        sines. With "backward", the default, the inverse transform is divided by N. With "forward"
        the forward transform is, and with "ortho" both are divided by √N.
    orthogonalize : bool, optional
        If True, the end points are weighted so that the matrix of the transform is orthogonal,
        apart from the factor that `norm` sets. The default is True with ``norm="ortho"``, and False
        otherwise.

    Returns
    -------
    y : ndarray or LazyArray
        This is the result, with `n` points along `axis`. It is real for real input. The real and
        imaginary parts of complex input are transformed separately.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    Warns
    -----
    UserWarning
        The input is a result whose file records how it was made, and this call will not give the
        original back. For example, the axes or the scaling differ from the recorded ones.

    See Also
    --------
    dst : Compute the forward transform.
    idstn : Transform several axes.
    idct : Undo the cosine transform.

    Examples
    --------
    >>> bigfft.idst(bigfft.dst([1.0, 2.0, 3.0])).round(9)
    array([1., 2., 3.])
    """

@overload
def dstn(
    x: Deferred, type: TrigType = 2, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> Deferred: ...
@overload
def dstn(
    x: Source, type: TrigType = 2, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> NDArray[Any]: ...
@overload
def dstn(
    x: Source, type: TrigType = 2, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: PathName,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> LazyArray: ...
@overload
def dstn(
    x: Source, type: TrigType = 2, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: _Out,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> _Out:
    """Compute the discrete sine transform over several axes.

    Each of `axes` is transformed in turn. The definitions are the same as in `scipy.fft.dstn`.

    For a line of n points and the default `norm`, the four types of sine transform are:

    - Type 1: y[k] = 2·Σ x[j]·sin(π(j+1)(k+1)/(n+1)), summed over all j.
    - Type 2: y[k] = 2·Σ x[j]·sin(π(j+½)(k+1)/n), summed over all j.
    - Type 3: y[k] = (-1)^k·x[n-1] + 2·Σ x[j]·sin(π(j+1)(k+½)/n), summed over j < n-1.
    - Type 4: y[k] = 2·Σ x[j]·sin(π(j+½)(k+½)/n), summed over all j.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    type : {1, 2, 3, 4}, optional
        This is the type of the transform, as defined above. The default is 2.
    s : int or sequence of int, optional
        These are the lengths of the transform, one for each of `axes`. The input is cropped to each
        length, or padded with zeros at its end, and -1 leaves an axis as it is. The default is the
        shape of the input along `axes`.
    axes : int, str or sequence of them, optional
        The transform runs over these axes, which are given by their numbers or, if the input names
        its axes, by their names. The default is all axes, or the last ``len(s)`` axes if `s` is
        given.
    norm : {"backward", "ortho", "forward"}, optional
        This says which direction is divided by N. Each transformed axis of n points contributes a
        factor of 2n to N, except in type 1, where the factor is 2(n-1) for cosines and 2(n+1) for
        sines. With "backward", the default, the inverse transform is divided by N. With "forward"
        the forward transform is, and with "ortho" both are divided by √N.
    orthogonalize : bool, optional
        If True, the end points are weighted so that the matrix of the transform is orthogonal,
        apart from the factor that `norm` sets. The default is True with ``norm="ortho"``, and False
        otherwise.

    Returns
    -------
    y : ndarray or LazyArray
        These are the coefficients, with the lengths `s` along `axes`. It is real for real input.
        The real and imaginary parts of complex input are transformed separately.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    idstn : Undo this transform.
    dst : Transform one axis.
    dctn : Compute the cosine transform.

    Examples
    --------
    >>> bigfft.dstn(np.ones((4, 6), np.float32)).dtype.name
    'float32'

    A file is transformed in pieces that fit the memory budget:

    >>> np.save("image.npy", np.ones((512, 512)))
    >>> bigfft.dstn("image.npy", out="modes.npy", memory="1MiB").shape
    (512, 512)
    """

@overload
def idstn(
    x: Deferred, type: TrigType = 2, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> Deferred: ...
@overload
def idstn(
    x: Source, type: TrigType = 2, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> NDArray[Any]: ...
@overload
def idstn(
    x: Source, type: TrigType = 2, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: PathName,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> LazyArray: ...
@overload
def idstn(
    x: Source, type: TrigType = 2, s: Integers | None = None, axes: AxesLike | None = None, norm: Norm | None = None,
    overwrite_x: bool = False, workers: Integer | None = None, orthogonalize: bool | None = None, *, out: _Out,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    disk: DiskKind = 'ssd', overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, plan: None = None
) -> _Out:
    """Compute the inverse discrete sine transform over several axes.

    Each of `axes` is transformed in turn. This undoes `dstn` with the same `type`, `norm` and
    `orthogonalize`, as `scipy.fft.idstn` does. With the default `norm`, the inverse of type 2 is
    the transform of type 3 divided by 2n, and the other way round. Type 4 is its own inverse when
    divided by 2n, and so is type 1 when divided by 2(n+1).

    For a line of n points and the default `norm`, the four types of sine transform are:

    - Type 1: y[k] = 2·Σ x[j]·sin(π(j+1)(k+1)/(n+1)), summed over all j.
    - Type 2: y[k] = 2·Σ x[j]·sin(π(j+½)(k+1)/n), summed over all j.
    - Type 3: y[k] = (-1)^k·x[n-1] + 2·Σ x[j]·sin(π(j+1)(k+½)/n), summed over j < n-1.
    - Type 4: y[k] = 2·Σ x[j]·sin(π(j+½)(k+½)/n), summed over all j.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    type : {1, 2, 3, 4}, optional
        This is the type of the forward transform that is to be undone. The default is 2.
    s : int or sequence of int, optional
        These are the lengths of the transform, one for each of `axes`. The input is cropped to each
        length, or padded with zeros at its end, and -1 leaves an axis as it is. The default is the
        shape of the input along `axes`.
    axes : int, str or sequence of them, optional
        The transform runs over these axes, which are given by their numbers or, if the input names
        its axes, by their names. The default is all axes, or the last ``len(s)`` axes if `s` is
        given.
    norm : {"backward", "ortho", "forward"}, optional
        This says which direction is divided by N. Each transformed axis of n points contributes a
        factor of 2n to N, except in type 1, where the factor is 2(n-1) for cosines and 2(n+1) for
        sines. With "backward", the default, the inverse transform is divided by N. With "forward"
        the forward transform is, and with "ortho" both are divided by √N.
    orthogonalize : bool, optional
        If True, the end points are weighted so that the matrix of the transform is orthogonal,
        apart from the factor that `norm` sets. The default is True with ``norm="ortho"``, and False
        otherwise.

    Returns
    -------
    y : ndarray or LazyArray
        This is the result, with the lengths `s` along `axes`. It is real for real input. The real
        and imaginary parts of complex input are transformed separately.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    Warns
    -----
    UserWarning
        The input is a result whose file records how it was made, and this call will not give the
        original back. For example, the axes or the scaling differ from the recorded ones.

    See Also
    --------
    dstn : Compute the forward transform.
    idst : Transform one axis.
    idctn : Undo the cosine transform.

    Examples
    --------
    >>> np.allclose(bigfft.idstn(bigfft.dstn(np.eye(3), 1), 1), np.eye(3))
    True
    """

@overload
def convolve(
    a: Deferred, b: Source, mode: ConvolutionMode = 'full', axes: AxesLike | None = None, *, edges: EdgeRule = 'zero',
    missing: Missing | None = None, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> Deferred: ...
@overload
def convolve(
    a: Source, b: Deferred, mode: ConvolutionMode = 'full', axes: AxesLike | None = None, *, edges: EdgeRule = 'zero',
    missing: Missing | None = None, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> Deferred: ...
@overload
def convolve(
    a: Source, b: Source, mode: ConvolutionMode = 'full', axes: AxesLike | None = None, *, edges: EdgeRule = 'zero',
    missing: Missing | None = None, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> NDArray[Any]: ...
@overload
def convolve(
    a: Source, b: Source, mode: ConvolutionMode = 'full', axes: AxesLike | None = None, *, edges: EdgeRule = 'zero',
    missing: Missing | None = None, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> LazyArray: ...
@overload
def convolve(
    a: Source, b: Source, mode: ConvolutionMode = 'full', axes: AxesLike | None = None, *, edges: EdgeRule = 'zero',
    missing: Missing | None = None, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> _Out:
    """Compute the convolution of two arrays with Fourier transforms.

    The result is c[k] = Σ a[j]·b[k-j], as in `scipy.signal.fftconvolve`. Either input, or both, may
    be larger than memory. If one of them is a small kernel, the other is cut into overlapping
    pieces (overlap-save), and the job takes a single pass.

    Parameters
    ----------
    a : array_like or path
        This is the first input, which may be real or complex. It may be an array in memory, the
        path of a file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask
        or xarray array.
    b : array_like or path
        This is the second input, in any of the same forms.
    mode : {"full", "same", "valid", "circular"}, optional
        This chooses the extent of the result along an axis on which `a` has m points and `b` has n.

        - "full", the default, gives all m + n - 1 points, at which the two inputs overlap.
        - "same" gives the m points at the centre of the full result.
        - "valid" gives the ``abs(m - n) + 1`` points that need nothing beyond the ends. One input
          must be at least as long as the other along all of `axes`.
        - "circular" gives the m points of the periodic convolution, with the origin of `b` at its
          index 0. Here `b` must not be longer than `a`.
    axes : int, str or sequence of them, optional
        The work is done over these axes, which are given by their numbers or names. The default is
        all axes. Along any other axis the two inputs broadcast, so they must have the same length
        there, or one of them must have length 1. An input with fewer axes than the other must have
        one for each of `axes`, in rising order, and is then used at every point of the other axes.
    edges : {"zero", "reflect", "mirror", "nearest", "wrap"}, optional
        This says what lies beyond the ends of the first input. The default is zeros. The other names
        are those of `scipy.ndimage`, and continue ``a b c`` as follows: "reflect" with ``c b a``,
        "mirror" with ``b a``, "nearest" with ``c c``, and "wrap" with ``a b c``.
    missing : {"interpolate"}, optional
        With "interpolate", NaN, infinity and declared missing values in `a` are left out, and the
        kernel `b` is scaled at each point to make up for them. If `edges` is "zero", all beyond
        the ends counts as missing too, so the borders do not darken. The result is NaN where the
        kernel covers no valid point. The mode must be "same". By default, a missing value in a
        file is an error.

    Returns
    -------
    c : ndarray or LazyArray
        This is the convolution. It is real if both inputs are real.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    correlate : Compute the cross-correlation.
    deconvolve : Undo a convolution.
    spectral_filter : Multiply the spectrum by a function of frequency.

    Notes
    -----
    The axes that are not in `axes` also broadcast in mode "same", where SciPy would crop them to
    the shape of `a`.

    Examples
    --------
    >>> bigfft.convolve([1.0, 2.0, 3.0], [1.0, 1.0]).round(9)
    array([1., 3., 5., 3.])

    This smooths an image in a file with a box of 3 by 3 pixels:

    >>> np.save("image.npy", np.ones((512, 512)))
    >>> box = np.ones((3, 3)) / 9
    >>> smooth = bigfft.convolve("image.npy", box, "same", out="smooth.npy", memory="1MiB")
    >>> smooth[0, :3].round(3)
    array([0.444, 0.667, 0.667])

    A gap is filled from its neighbours:

    >>> bigfft.convolve([1.0, np.nan, 3.0], np.ones(3) / 3, "same", missing="interpolate").round(9)
    array([1., 2., 3.])
    """

@overload
def correlate(
    a: Deferred, b: Source, mode: ConvolutionMode = 'full', axes: AxesLike | None = None, *,
    max_lag: Integers | None = None, edges: EdgeRule = 'zero', out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> Deferred: ...
@overload
def correlate(
    a: Source, b: Deferred, mode: ConvolutionMode = 'full', axes: AxesLike | None = None, *,
    max_lag: Integers | None = None, edges: EdgeRule = 'zero', out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> Deferred: ...
@overload
def correlate(
    a: Source, b: Source, mode: ConvolutionMode = 'full', axes: AxesLike | None = None, *,
    max_lag: Integers | None = None, edges: EdgeRule = 'zero', out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> NDArray[Any]: ...
@overload
def correlate(
    a: Source, b: Source, mode: ConvolutionMode = 'full', axes: AxesLike | None = None, *,
    max_lag: Integers | None = None, edges: EdgeRule = 'zero', out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> LazyArray: ...
@overload
def correlate(
    a: Source, b: Source, mode: ConvolutionMode = 'full', axes: AxesLike | None = None, *,
    max_lag: Integers | None = None, edges: EdgeRule = 'zero', out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> _Out:
    """Compute the cross-correlation of two arrays with Fourier transforms.

    The result at lag k is c[k] = Σ a[j+k]·conj b[j], as in `scipy.signal.correlate`. So a peak at a
    positive lag means that `a` is delayed against `b`. Either input, or both, may be larger than
    memory. The job takes a single pass if `b` is small, or if `max_lag` is.

    Parameters
    ----------
    a : array_like or path
        This is the first input, which may be real or complex. It may be an array in memory, the
        path of a file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask
        or xarray array.
    b : array_like or path
        This is the second input, in any of the same forms.
    mode : {"full", "same", "valid", "circular"}, optional
        This chooses the lags along an axis on which `a` has m points and `b` has n.

        - "full", the default, gives all lags from 1 - n to m - 1, so lag zero is at index n - 1.
        - "same" gives the m lags at the centre of the full result.
        - "valid" gives the ``abs(m - n) + 1`` lags at which one input lies wholly within the other.
          One input must be at least as long as the other along all of `axes`.
        - "circular" gives the lags from 0 to m - 1 of the periodic correlation. Here `b` must not
          be longer than `a`.
    axes : int, str or sequence of them, optional
        The work is done over these axes, which are given by their numbers or names. The default is
        all axes. Along any other axis the two inputs broadcast, so they must have the same length
        there, or one of them must have length 1. An input with fewer axes than the other must have
        one for each of `axes`, in rising order, and is then used at every point of the other axes.
    max_lag : int or sequence of int, optional
        With a value L, only the lags from -L to L are computed, and lag zero is at index L. Give
        one value for all of `axes`, or one for each. The mode must be "full". By default all the
        lags of the mode are computed.
    edges : {"zero", "reflect", "mirror", "nearest", "wrap"}, optional
        This says what lies beyond the ends of the first input. The default is zeros. The other names
        are those of `scipy.ndimage`, and continue ``a b c`` as follows: "reflect" with ``c b a``,
        "mirror" with ``b a``, "nearest" with ``c c``, and "wrap" with ``a b c``.

    Returns
    -------
    c : ndarray or LazyArray
        This is the correlation, in the order of rising lags. It is not normalised, and it is real
        if both inputs are real.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    convolve : Compute the convolution.
    csd, coherence : Compare two recordings frequency by frequency.
    radial_correlation : Average the correlation of a field over directions.

    Examples
    --------
    >>> bigfft.correlate([1.0, 2.0, 3.0], [1.0, 2.0]).round(9)
    array([2., 5., 8., 3.])
    >>> bigfft.correlate([1.0, 2.0, 3.0], [1.0, 2.0], max_lag=1).round(9)
    array([2., 5., 8.])

    This finds the delay between two recordings in files:

    >>> noise = np.random.default_rng(0).standard_normal(200_000)
    >>> np.save("near.npy", noise)
    >>> np.save("far.npy", np.roll(noise, 37))
    >>> lags = bigfft.correlate("far.npy", "near.npy", max_lag=100, out="lags.npy", memory="1MiB")
    >>> int(lags[:].argmax()) - 100
    37
    """

@overload
def deconvolve(
    a: Deferred, psf: Source, regularization: Number, axes: AxesLike | None = None, *, edges: PeriodicEdges = 'wrap',
    out: None = None, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> Deferred: ...
@overload
def deconvolve(
    a: Source, psf: Deferred, regularization: Number, axes: AxesLike | None = None, *, edges: PeriodicEdges = 'wrap',
    out: None = None, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> Deferred: ...
@overload
def deconvolve(
    a: Source, psf: Source, regularization: Number, axes: AxesLike | None = None, *, edges: PeriodicEdges = 'wrap',
    out: None = None, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> NDArray[Any]: ...
@overload
def deconvolve(
    a: Source, psf: Source, regularization: Number, axes: AxesLike | None = None, *, edges: PeriodicEdges = 'wrap',
    out: PathName, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> LazyArray: ...
@overload
def deconvolve(
    a: Source, psf: Source, regularization: Number, axes: AxesLike | None = None, *, edges: PeriodicEdges = 'wrap',
    out: _Out, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> _Out:
    """Undo a convolution with a known point spread function, by a regularised inverse filter.

    The spectrum of the result is A·conj(H) / (``|H|²`` + regularization), where A and H are the
    spectra of `a` and `psf`. This undoes ``convolve(x, psf, "same")``, except near the edges,
    which are periodic by default. Unlike `scipy.signal.deconvolve`, it is not a polynomial division.

    Parameters
    ----------
    a : array_like or path
        These are the blurred data, which may be real or complex. The argument may be an array in
        memory, the path of a file such as ``"run.h5:/field"``, a lazy array from `open`, or an
        HDF5, Zarr, Dask or xarray array.
    psf : array_like or path
        This is the point spread function, whose origin is at index (n-1)//2 of an axis of n points.
        It must not be longer than `a` along `axes`.
    regularization : float
        This number, which must not be negative, is added to ``|H|²``. A larger value amplifies
        noise less, and restores less detail. With zero, the frequencies that `psf` nearly removes
        are amplified without limit.
    axes : int, str or sequence of them, optional
        The work is done over these axes, which are given by their numbers or names. The default is
        all axes. Along any other axis the two inputs broadcast, so they must have the same length
        there, or one of them must have length 1. An input with fewer axes than the other must have
        one for each of `axes`, in rising order, and is then used at every point of the other axes.
    edges : {"wrap", "reflect", "zero"}, optional
        This says what lies beyond the ends. With the default, "wrap", the array is periodic, so each
        end affects the other. "reflect" appends the mirror image of each transformed axis, and "zero"
        appends as many zeros. The first half of the result is then kept. Both double the work for
        each axis.

    Returns
    -------
    x : ndarray or LazyArray
        These are the restored data, with the lengths of `a` along `axes`. They are real if both
        inputs are real.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    Warns
    -----
    UserWarning
        The sum of `psf` is more than 10% away from one, which scales the result.

    See Also
    --------
    convolve : Compute the convolution.
    richardson_lucy : Deconvolve an image of counts, and keep it positive.
    spectral_filter : Multiply the spectrum by any function of frequency.

    Examples
    --------
    >>> blurred = bigfft.convolve([0.0, 0.0, 1.0, 0.0, 0.0], [0.2, 0.6, 0.2], "same")
    >>> abs(bigfft.deconvolve(blurred, [0.2, 0.6, 0.2], 1e-12)).round(6)
    array([0., 0., 1., 0., 0.])
    """

@overload
def richardson_lucy(
    image: Deferred, psf: Source, num_iter: Integer = 50, *, edges: EdgeRule = 'zero', axes: AxesLike | None = None,
    out: None = None, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> Deferred: ...
@overload
def richardson_lucy(
    image: Source, psf: Deferred, num_iter: Integer = 50, *, edges: EdgeRule = 'zero', axes: AxesLike | None = None,
    out: None = None, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> Deferred: ...
@overload
def richardson_lucy(
    image: Source, psf: Source, num_iter: Integer = 50, *, edges: EdgeRule = 'zero', axes: AxesLike | None = None,
    out: None = None, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> NDArray[Any]: ...
@overload
def richardson_lucy(
    image: Source, psf: Source, num_iter: Integer = 50, *, edges: EdgeRule = 'zero', axes: AxesLike | None = None,
    out: PathName, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> LazyArray: ...
@overload
def richardson_lucy(
    image: Source, psf: Source, num_iter: Integer = 50, *, edges: EdgeRule = 'zero', axes: AxesLike | None = None,
    out: _Out, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> _Out:
    """Undo a known blur of an image of counts, by the Richardson-Lucy iteration.

    The estimate u starts at 0.5 everywhere. Each iteration multiplies it by
    ``conv(image / (conv(u, psf) + 1e-12), flip(psf))``, where conv is `convolve` in mode "same".
    That is ``skimage.restoration.richardson_lucy`` with ``clip=False``.

    Parameters
    ----------
    image : array_like or path
        This is the blurred image or stack, whose values should not be negative. It may be an array
        in memory, the path of a file such as ``"stack.tif"``, a lazy array from `open`, or an HDF5,
        Zarr, Dask or xarray array.
    psf : array_like or path
        This is the point spread function, whose origin is at index (n-1)//2 of an axis of n points.
        It should sum to one, and have odd lengths with its centre in the middle. Otherwise the work
        is done in double precision. The work also grows with its size, so crop its dark rim.
    num_iter : int, optional
        This is the number of iterations. More of them restore more detail, and amplify noise. The
        default is 50.
    edges : {"zero", "reflect", "mirror", "nearest", "wrap"}, optional
        This says what lies beyond the ends of the first input. The default is zeros. The other names
        are those of `scipy.ndimage`, and continue ``a b c`` as follows: "reflect" with ``c b a``,
        "mirror" with ``b a``, "nearest" with ``c c``, and "wrap" with ``a b c``.
    axes : int, str or sequence of them, optional
        The work is done over these axes, which are given by their numbers or names. The default is
        all axes. Along any other axis the two inputs broadcast, so they must have the same length
        there, or one of them must have length 1. An input with fewer axes than the other must have
        one for each of `axes`, in rising order, and is then used at every point of the other axes.

    Returns
    -------
    u : ndarray or LazyArray
        This is the restored image, with the shape of `image`.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    Warns
    -----
    UserWarning
        The sum of `psf` is more than 10% away from one.

    See Also
    --------
    deconvolve : Deconvolve in one step, with a regularised inverse filter.

    Notes
    -----
    A large image is cut into blocks that overlap by the whole reach of their iterations, so the
    result does not depend on the budget. A larger budget lets more iterations share a pass.

    Examples
    --------
    >>> blurred = bigfft.convolve([0.0, 0.0, 8.0, 0.0, 0.0], [0.25, 0.5, 0.25], "same")
    >>> abs(bigfft.richardson_lucy(blurred, [0.25, 0.5, 0.25], 200)).round(1)
    array([0., 0., 8., 0., 0.])
    """

@overload
def spectral_filter(
    x: Deferred, response: Callable[..., Any], spacing: Spacings = 1.0, axes: AxesLike | None = None, *,
    real: bool | None = None, edges: PeriodicEdges = 'wrap', out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> Deferred: ...
@overload
def spectral_filter(
    x: Source, response: Callable[..., Any], spacing: Spacings = 1.0, axes: AxesLike | None = None, *,
    real: bool | None = None, edges: PeriodicEdges = 'wrap', out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> NDArray[Any]: ...
@overload
def spectral_filter(
    x: Source, response: Callable[..., Any], spacing: Spacings = 1.0, axes: AxesLike | None = None, *,
    real: bool | None = None, edges: PeriodicEdges = 'wrap', out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> LazyArray: ...
@overload
def spectral_filter(
    x: Source, response: Callable[..., Any], spacing: Spacings = 1.0, axes: AxesLike | None = None, *,
    real: bool | None = None, edges: PeriodicEdges = 'wrap', out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> _Out:
    """Filter an array by multiplying its spectrum by a function of frequency.

    The result is ``ifftn(fftn(x) * response(*f))``, where f holds the frequencies along each of
    `axes`. The whole array is transformed, so its edges are periodic unless `edges` says otherwise.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    response : callable
        This function is given one array of frequencies for each of `axes`, in cycles per unit of
        `spacing`. The arrays broadcast against each other, and it must return a finite gain for
        each of their points. It is called on many pieces of the spectrum, from several threads.
    spacing : float, "auto" or sequence of them, optional
        This is the distance between samples, for all of `axes` or for each. With "auto" it is taken
        from the coordinates of `x`, and the frequencies change sign where those decrease, as they
        do in the coordinates of `fft`. The default is 1.
    axes : int, str or sequence of them, optional
        The filter acts over these axes, which are given by their numbers or names. The default is
        all axes.
    real : bool, optional
        By default, real input gives a real result. The response is then taken to be Hermitian,
        which means that its value at -f is the conjugate of that at f, and it is asked only for
        f ≥ 0 along the last filtered axis. With False, the input is treated as complex, so the response
        may be any function, such as an optical propagator, and the result is complex.
    edges : {"wrap", "reflect", "zero"}, optional
        This says what lies beyond the ends. With the default, "wrap", the array is periodic, so each
        end affects the other. "reflect" appends the mirror image of each transformed axis, and "zero"
        appends as many zeros. The first half of the result is then kept. Both double the work for
        each axis.

    Returns
    -------
    y : ndarray or LazyArray
        This is the filtered array, with the shape of `x`. It is real if `x` is real, unless `real`
        is False.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    Warns
    -----
    UserWarning
        The response is not Hermitian although the result is to be real, or it passes nothing. The
        first shows only where the last frequency is zero, so it can go unnoticed on a single axis.

    See Also
    --------
    convolve : Filter with a kernel, which takes a single pass if the kernel is small.
    sosfiltfilt : Filter a recording in one pass, with true ends.
    resample : Drop the high frequencies and keep fewer points.

    Examples
    --------
    >>> bigfft.spectral_filter([1.0, 3.0, 1.0, 3.0], lambda f: abs(f) < 0.25)
    array([2., 2., 2., 2.])

    This applies a low-pass filter to an image in a file:

    >>> def low_pass(fy, fx):
    ...     return np.hypot(fy, fx) < 0.1
    >>> np.save("image.npy", np.ones((512, 512)))
    >>> bigfft.spectral_filter("image.npy", low_pass, out="smooth.npy", memory="1MiB").shape
    (512, 512)
    """

@overload
def sosfilt(
    sos: SecondOrderSections, x: Deferred, axis: AxisLike = -1, *, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> Deferred: ...
@overload
def sosfilt(
    sos: SecondOrderSections, x: Source, axis: AxisLike = -1, *, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> NDArray[Any]: ...
@overload
def sosfilt(
    sos: SecondOrderSections, x: Source, axis: AxisLike = -1, *, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> LazyArray: ...
@overload
def sosfilt(
    sos: SecondOrderSections, x: Source, axis: AxisLike = -1, *, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> _Out:
    """Apply a recursive filter once, forwards in time.

    The result is that of `scipy.signal.sosfilt`, for a filter that starts from rest. It depends
    only on earlier samples, so it is delayed against the input. The job normally takes one pass.

    Parameters
    ----------
    sos : array_like
        This is the filter, as second-order sections of shape (sections, 6). SciPy's design functions
        give that form with ``output="sos"``. An unstable filter is refused.
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    axis : int or str, optional
        This is the time axis, given by its number or its name. The default is the last axis. A WAV
        file or a text table has its channels there, so give 0 or "time" for one with several
        channels.

    Returns
    -------
    y : ndarray or LazyArray
        This is the filtered array, with the shape of `x`.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    sosfiltfilt : Filter forwards and backwards, which leaves no delay.
    scipy.signal.butter : Design a filter.

    Notes
    -----
    The filter's arithmetic is always in double precision. Data in single precision give a result
    in single precision, unless ``precision="double"`` is given.

    A filter whose response lasts longer than the budget can hold is just as exact, but takes
    another read of the input for each direction.

    Examples
    --------
    Each result of this filter is the input plus half of the result before it:

    >>> bigfft.sosfilt([[1, 0, 0, 1, -0.5, 0]], [1.0, 0.0, 0.0, 0.0])
    array([1.   , 0.5  , 0.25 , 0.125])
    """

@overload
def sosfiltfilt(
    sos: SecondOrderSections, x: Deferred, axis: AxisLike = -1, padtype: EndPadding | None = 'odd',
    padlen: Integer | None = None, *, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> Deferred: ...
@overload
def sosfiltfilt(
    sos: SecondOrderSections, x: Source, axis: AxisLike = -1, padtype: EndPadding | None = 'odd',
    padlen: Integer | None = None, *, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> NDArray[Any]: ...
@overload
def sosfiltfilt(
    sos: SecondOrderSections, x: Source, axis: AxisLike = -1, padtype: EndPadding | None = 'odd',
    padlen: Integer | None = None, *, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> LazyArray: ...
@overload
def sosfiltfilt(
    sos: SecondOrderSections, x: Source, axis: AxisLike = -1, padtype: EndPadding | None = 'odd',
    padlen: Integer | None = None, *, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> _Out:
    """Apply a recursive filter forwards and then backwards, so that it shifts no phase.

    The result is that of `scipy.signal.sosfiltfilt`, ends included, whatever the memory budget.
    The gain at each frequency is the square of the filter's own. The job normally takes one pass.

    Parameters
    ----------
    sos : array_like
        This is the filter, as second-order sections of shape (sections, 6). SciPy's design functions
        give that form with ``output="sos"``. An unstable filter is refused.
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    axis : int or str, optional
        This is the time axis, given by its number or its name. The default is the last axis. A WAV
        file or a text table has its channels there, so give 0 or "time" for one with several
        channels.
    padtype : {"odd", "even", "constant", None}, optional
        Before it is filtered, the signal is continued at each end. The default, "odd", turns it
        about its end point, which keeps its value and its slope. "even" mirrors it, "constant"
        repeats the end point, and None adds nothing.
    padlen : int, optional
        This many points are added at each end. It must be less than the length of the axis. The
        default is SciPy's, which is about six for each section.

    Returns
    -------
    y : ndarray or LazyArray
        This is the filtered array, with the shape of `x`.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    sosfilt : Filter forwards only.
    decimate : Filter, and keep fewer samples.
    spectral_filter : Multiply the spectrum by any function of frequency.
    scipy.signal.butter : Design a filter.

    Notes
    -----
    The filter's arithmetic is always in double precision. Data in single precision give a result
    in single precision, unless ``precision="double"`` is given.

    A filter whose response lasts longer than the budget can hold is just as exact, but takes
    another read of the input for each direction.

    Examples
    --------
    This keeps the band from 300 to 6000 Hz in each channel of a recording:

    >>> from scipy.signal import butter
    >>> sos = butter(5, [300, 6000], "bandpass", fs=30_000, output="sos")
    >>> np.save("raw.npy", np.ones((60_000, 4), np.int16))
    >>> band = bigfft.sosfiltfilt(sos, "raw.npy", axis=0, out="band.npy", memory="4MiB")
    >>> bool(abs(band[:]).max() < 1e-9)
    True
    """

@overload
def decimate(
    x: Deferred, q: Integer, n: Integer | None = None, ftype: FilterKind | Any = 'iir', axis: AxisLike = -1,
    zero_phase: bool = True, *, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> Deferred: ...
@overload
def decimate(
    x: Source, q: Integer, n: Integer | None = None, ftype: FilterKind | Any = 'iir', axis: AxisLike = -1,
    zero_phase: bool = True, *, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> NDArray[Any]: ...
@overload
def decimate(
    x: Source, q: Integer, n: Integer | None = None, ftype: FilterKind | Any = 'iir', axis: AxisLike = -1,
    zero_phase: bool = True, *, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> LazyArray: ...
@overload
def decimate(
    x: Source, q: Integer, n: Integer | None = None, ftype: FilterKind | Any = 'iir', axis: AxisLike = -1,
    zero_phase: bool = True, *, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> _Out:
    """Apply a low-pass filter against aliasing, and keep every q-th sample.

    The result is that of `scipy.signal.decimate` in double precision, ends included. The first
    sample stays where it is. The job normally takes one pass.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    q : int
        The sampling rate is divided by this factor.
    n : int, optional
        This is the order of the filter. The default is 8 for "iir", and 20·q for "fir".
    ftype : {"iir", "fir"} or scipy.signal.dlti, optional
        The default, "iir", is a Chebyshev filter of type I, which passes 80% of the new band. At an
        even order its gain at frequency zero is 0.989, as in SciPy. "fir" is a sinc with a Hamming
        window, whose gain there is 1. A `dlti` is used as it is.
    axis : int or str, optional
        This is the time axis, given by its number or its name. The default is the last axis. A WAV
        file or a text table has its channels there, so give 0 or "time" for one with several
        channels.
    zero_phase : bool, optional
        If True, the default, the filter shifts no phase. If False, it runs forwards only, and
        delays the signal.

    Returns
    -------
    y : ndarray or LazyArray
        This is the decimated array. An axis of m points gives m/q, rounded upwards.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    resample_poly : Change the rate by any ratio of integers.
    sosfiltfilt : Apply a filter of your own, and keep every sample.

    Notes
    -----
    The filter's arithmetic is always in double precision. Data in single precision give a result
    in single precision, unless ``precision="double"`` is given.

    A filter whose response lasts longer than the budget can hold is just as exact, but takes
    another read of the input for each direction.

    Examples
    --------
    >>> np.save("raw.npy", np.ones((30_000, 4), np.int16))
    >>> slow = bigfft.decimate("raw.npy", 12, axis=0, out="slow.npy", memory="4MiB")
    >>> slow.shape, float(slow[0, 0].round(3))
    ((2500, 4), 0.989)
    """

@overload
def resample_poly(
    x: Deferred, up: Integer, down: Integer, axis: AxisLike = 0, window: WindowLike = ('kaiser', 5.0),
    padtype: Extension | Background = 'constant', cval: Number | None = None, *, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> Deferred: ...
@overload
def resample_poly(
    x: Source, up: Integer, down: Integer, axis: AxisLike = 0, window: WindowLike = ('kaiser', 5.0),
    padtype: Extension | Background = 'constant', cval: Number | None = None, *, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> NDArray[Any]: ...
@overload
def resample_poly(
    x: Source, up: Integer, down: Integer, axis: AxisLike = 0, window: WindowLike = ('kaiser', 5.0),
    padtype: Extension | Background = 'constant', cval: Number | None = None, *, out: PathName,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> LazyArray: ...
@overload
def resample_poly(
    x: Source, up: Integer, down: Integer, axis: AxisLike = 0, window: WindowLike = ('kaiser', 5.0),
    padtype: Extension | Background = 'constant', cval: Number | None = None, *, out: _Out,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> _Out:
    """Change the sampling rate by the ratio up/down, with a polyphase filter.

    The result is that of `scipy.signal.resample_poly`. The first sample stays where it is, and the
    ends are not taken to be periodic. The job normally takes one pass, at any length.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    up : int
        The rate is multiplied by this factor.
    down : int
        The rate is divided by this factor.
    axis : int or str, optional
        This is the time axis, given by its number or its name. The default is the first axis.
    window : str, tuple or array_like, optional
        A name or a tuple that `scipy.signal.get_window` knows gives a low-pass filter with that
        window, and with 20·max(up, down) + 1 taps. An array holds the filter's coefficients at the
        raised rate, and gives a result in double precision if it is in that, as in SciPy. The
        default is ``("kaiser", 5.0)``.
    padtype : str, optional
        This says what lies beyond the ends. The default, "constant", is the value `cval`.

        - "line" continues the line through the two end points, which suits a signal that drifts.
        - "edge", "symmetric", "reflect", "wrap", "smooth", "antisymmetric" and "antireflect" are
          the modes of `scipy.signal.upfirdn`.
        - "mean", "minimum", "maximum" and "median" take that value of each line, which costs a
          second read. For the median, a whole line must fit in memory.
    cval : float, optional
        This is the value beyond the ends, if `padtype` is "constant". The default is zero.

    Returns
    -------
    y : ndarray or LazyArray
        This is the resampled array. An axis of n points gives n·up/down, rounded upwards.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    decimate : Lower the rate by a whole factor, with a recursive filter.
    resample : Resample a periodic array by the Fourier method.

    Examples
    --------
    This takes a recording from 44.1 kHz to 48 kHz:

    >>> np.save("sound.npy", np.ones((44_100, 2), np.float32))
    >>> bigfft.resample_poly("sound.npy", 48_000, 44_100, out="new.npy", memory="1MiB").shape
    (48000, 2)
    """

@overload
def stft(
    x: Deferred, fs: Rate = 1.0, window: WindowLike = 'hann', nperseg: Number | None = 256,
    noverlap: Number | None = None, nfft: Number | None = None, detrend: Detrending = False,
    return_onesided: bool = True, boundary: StftBoundary | None = 'zeros', padded: bool = True, axis: AxisLike = -1,
    scaling: StftScaling = 'spectrum', *, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], NDArray[Any], Deferred]: ...
@overload
def stft(
    x: Source, fs: Rate = 1.0, window: WindowLike = 'hann', nperseg: Number | None = 256,
    noverlap: Number | None = None, nfft: Number | None = None, detrend: Detrending = False,
    return_onesided: bool = True, boundary: StftBoundary | None = 'zeros', padded: bool = True, axis: AxisLike = -1,
    scaling: StftScaling = 'spectrum', *, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]: ...
@overload
def stft(
    x: Source, fs: Rate = 1.0, window: WindowLike = 'hann', nperseg: Number | None = 256,
    noverlap: Number | None = None, nfft: Number | None = None, detrend: Detrending = False,
    return_onesided: bool = True, boundary: StftBoundary | None = 'zeros', padded: bool = True, axis: AxisLike = -1,
    scaling: StftScaling = 'spectrum', *, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any] | LazyVector, NDArray[Any] | LazyVector, LazyArray]: ...
@overload
def stft(
    x: Source, fs: Rate = 1.0, window: WindowLike = 'hann', nperseg: Number | None = 256,
    noverlap: Number | None = None, nfft: Number | None = None, detrend: Detrending = False,
    return_onesided: bool = True, boundary: StftBoundary | None = 'zeros', padded: bool = True, axis: AxisLike = -1,
    scaling: StftScaling = 'spectrum', *, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any] | LazyVector, NDArray[Any] | LazyVector, _Out]:
    """Compute the short-time Fourier transform: the complex spectra of overlapping segments.

    The result is that of `scipy.signal.stft`, and `istft` undoes it. The job normally takes one
    pass, and more for many channels at a small budget. If `x` is deferred, a mask and `istft` can
    follow in the same pass, and no spectra are stored.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    fs : float or "auto", optional
        This is the sampling rate, which sets the unit of the frequencies. With "auto" it is taken
        from the coordinates of `x`, such as the rate of a WAV file. The default is 1.
    window : str, tuple or array_like, optional
        Each segment is multiplied by this window. Give a name or a tuple that
        `scipy.signal.get_window` knows, or an array of `nperseg` weights. The default is "hann".
    nperseg : int, optional
        This is the number of points in a segment. The default is 256. With a named window, a
        segment that is longer than the data is shortened to fit, with a warning.
    noverlap : int, optional
        Each segment shares this many points with the next. The default is ``nperseg // 2``.
    nfft : int, optional
        Each segment is padded with zeros to this length before it is transformed. It must be at
        least `nperseg`, which is the default.
    detrend : {False, "constant", "linear"} or callable, optional
        This trend is removed from each segment, as in `spectrogram`. By default nothing is.
    return_onesided : bool, optional
        If True, the default, real input gives only the frequencies from zero upwards. If False, or
        if the input is complex, all frequencies are given, in the order of `fftfreq`.
    boundary : {"zeros", "even", "odd", "constant", None}, optional
        The signal is continued by half a segment at each end, so that the first segment is centred
        on the first sample. The default adds zeros. "even" mirrors the signal, "odd" turns it about
        its end point, "constant" repeats that point, and None adds nothing.
    padded : bool, optional
        If True, the default, zeros complete the last segment. If False, that segment is dropped.
    axis : int or str, optional
        This is the time axis, given by its number or its name. The default is the last axis. A WAV
        file or a text table has its channels there, so give 0 or "time" for one with several
        channels.
    scaling : {"spectrum", "psd"}, optional
        With "spectrum", the default, each transform is divided by the sum of the window. With
        "psd" it is scaled so that its squared magnitude is a two-sided power density.

    Returns
    -------
    frequencies : ndarray or LazyVector
        These are the frequencies, in the unit of `fs`. They are a `LazyVector`, which computes them
        as it is sliced, only if `out` is given and they would take over an eighth of the memory
        budget.
    times : ndarray or LazyVector
        These are the times of the middle of each segment, counted from the first sample, in the
        unit of 1/fs. They are a `LazyVector` under the same condition as the frequencies.
    Zxx : ndarray or LazyArray
        These are the spectra, with the frequencies along `axis` and the times along a new last
        axis. This is the array that `out` receives.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    istft : Get the signal back.
    spectrogram : Compute the power of each segment.

    Examples
    --------
    This removes everything above 100 Hz from a file, in one pass:

    >>> np.save("sound.npy", np.random.default_rng(0).standard_normal(128_000))
    >>> f, t, Z = bigfft.stft(bigfft.defer("sound.npy"), fs=1000)
    >>> t, low = bigfft.istft(Z * (f < 100)[:, None], fs=1000, out="low.npy", memory="1MiB")
    >>> low.shape
    (128000,)
    """

@overload
def istft(
    Zxx: Deferred, fs: Rate = 1.0, window: WindowLike = 'hann', nperseg: Number | None = None,
    noverlap: Number | None = None, nfft: Number | None = None, input_onesided: bool = True, boundary: bool = True,
    time_axis: AxisLike = -1, freq_axis: AxisLike = -2, scaling: StftScaling = 'spectrum', *,
    restore_axis: bool = False, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], Deferred]: ...
@overload
def istft(
    Zxx: Source, fs: Rate = 1.0, window: WindowLike = 'hann', nperseg: Number | None = None,
    noverlap: Number | None = None, nfft: Number | None = None, input_onesided: bool = True, boundary: bool = True,
    time_axis: AxisLike = -1, freq_axis: AxisLike = -2, scaling: StftScaling = 'spectrum', *,
    restore_axis: bool = False, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], NDArray[Any]]: ...
@overload
def istft(
    Zxx: Source, fs: Rate = 1.0, window: WindowLike = 'hann', nperseg: Number | None = None,
    noverlap: Number | None = None, nfft: Number | None = None, input_onesided: bool = True, boundary: bool = True,
    time_axis: AxisLike = -1, freq_axis: AxisLike = -2, scaling: StftScaling = 'spectrum', *,
    restore_axis: bool = False, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any] | LazyVector, LazyArray]: ...
@overload
def istft(
    Zxx: Source, fs: Rate = 1.0, window: WindowLike = 'hann', nperseg: Number | None = None,
    noverlap: Number | None = None, nfft: Number | None = None, input_onesided: bool = True, boundary: bool = True,
    time_axis: AxisLike = -1, freq_axis: AxisLike = -2, scaling: StftScaling = 'spectrum', *,
    restore_axis: bool = False, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any] | LazyVector, _Out]:
    """Compute a signal from its short-time Fourier transform.

    The result is that of `scipy.signal.istft`. Each spectrum is transformed back and multiplied by
    the window, and the overlapping segments are added. The job normally takes one pass. Give the
    same settings as to `stft`.

    Parameters
    ----------
    Zxx : array_like or path
        These are the spectra, as `stft` gives them. They may be an array in memory, the path of a
        file, a lazy array from `open`, or a deferred array.
    fs : float or "auto", optional
        This is the sampling rate of the signal. With "auto" it follows from the times of `Zxx`.
        The default is 1.
    window : str, tuple or array_like, optional
        This is the window of the forward transform. The default is "hann".
    nperseg : int, optional
        This is the number of points in a segment. By default it follows from the number of
        frequencies, so give it if it is odd, or if the segments were padded.
    noverlap : int, optional
        Each segment shares this many points with the next. The default is ``nperseg // 2``.
    nfft : int, optional
        This is the length of each transform. By default it follows from the number of frequencies.
    input_onesided : bool, optional
        If True, the default, `Zxx` has only the frequencies from zero upwards, and the signal is
        real. If False, it has all frequencies, and the signal is complex.
    boundary : bool, optional
        If True, the default, the half segment that `stft` added at each end is removed.
    time_axis : int or str, optional
        This axis of `Zxx` numbers the segments. The default is the last.
    freq_axis : int or str, optional
        This axis of `Zxx` holds the frequencies. The default is the last but one. It is the `axis`
        that was given to `stft`, counted from the first.
    scaling : {"spectrum", "psd"}, optional
        This is the scaling of the forward transform. The default is "spectrum".
    restore_axis : bool, optional
        If True, the samples take the place of `freq_axis`, which is where `stft` found them. By
        default they take the place of `time_axis`, as in SciPy.

    Returns
    -------
    times : ndarray or LazyVector
        These are the times of the samples, in the unit of 1/fs. They are a `LazyVector`, which
        computes them as it is sliced, if they would take over an eighth of the memory budget and
        the result is not in memory.
    x : ndarray or LazyArray
        This is the signal, which has one axis fewer than `Zxx`. It ends with any zeros that
        completed the last segment. This is the array that `out` receives.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    Warns
    -----
    UserWarning
        The windows leave some samples with no weight, so those cannot be restored. Or `Zxx` records
        other settings than were given.

    See Also
    --------
    stft : Compute the spectra.

    Examples
    --------
    >>> x = np.random.default_rng(0).standard_normal(1024)
    >>> f, t, Z = bigfft.stft(x)
    >>> t, y = bigfft.istft(Z)
    >>> np.allclose(x, y)
    True
    """

@overload
def zoom_fft(
    x: Deferred, fn: Numbers | Sequence[Numbers], m: Integers | None = None, *, fs: Spacings = 2,
    endpoint: bool = False, axis: AxesLike = -1, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> Deferred: ...
@overload
def zoom_fft(
    x: Source, fn: Numbers | Sequence[Numbers], m: Integers | None = None, *, fs: Spacings = 2, endpoint: bool = False,
    axis: AxesLike = -1, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> NDArray[Any]: ...
@overload
def zoom_fft(
    x: Source, fn: Numbers | Sequence[Numbers], m: Integers | None = None, *, fs: Spacings = 2, endpoint: bool = False,
    axis: AxesLike = -1, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> LazyArray: ...
@overload
def zoom_fft(
    x: Source, fn: Numbers | Sequence[Numbers], m: Integers | None = None, *, fs: Spacings = 2, endpoint: bool = False,
    axis: AxesLike = -1, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> _Out:
    """Compute the Fourier transform at m evenly spaced frequencies within a band.

    The result is X[k] = Σ x[j]·exp(-2πi·j·f[k]/fs), where f is
    ``np.linspace(f1, f2, m, endpoint=endpoint)``, as in `scipy.signal.zoom_fft`. If the budget has
    about 2 KiB for each frequency, the job reads the input once, and stores only partial sums.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    fn : float or sequence
        This is the band, as ``(f1, f2)``, or as f2 alone for a band from zero. If `axis` is a
        tuple, give one band for each of its axes.
    m : int or sequence of int, optional
        This is the number of frequencies, for all axes or for each. The default is the length of
        the axis, so give a smaller number for a long recording.
    fs : float, "auto" or sequence of them, optional
        This is the sampling rate, for all axes or for each. With "auto" it is taken from the
        coordinates of `x`. The default is 2, so that `fn` is in units of the Nyquist frequency.
    endpoint : bool, optional
        If True, the last frequency is f2. If False, the default, it is one step before that.
    axis : int, str or tuple of them, optional
        These axes are transformed, and are given by their numbers or names. The default is the
        last axis.

    Returns
    -------
    X : ndarray or LazyArray
        This is the complex spectrum, with m points along each transformed axis.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    fft : Compute the transform at all frequencies.

    Examples
    --------
    This finds a tone to a thousandth of a hertz:

    >>> np.save("tone.npy", np.cos(2 * np.pi * 50.123 * np.arange(200_000) / 1000))
    >>> X = bigfft.zoom_fft("tone.npy", (50, 50.2), 200, fs=1000, memory="1MiB")
    >>> int(abs(X).argmax())
    123

    This is the middle of a square aperture's focal spot:

    >>> bigfft.zoom_fft(np.ones((64, 64)), [(-0.1, 0.1)] * 2, 40, fs=1, axis=(0, 1)).shape
    (40, 40)
    """

@overload
def poisson(
    f: Deferred, spacing: Spacings = 1.0, boundary: Boundary | Sequence[Boundary] = 'periodic',
    scheme: Scheme = 'spectral', grid: Centring = 'cell', factor: Number = 1.0, *, screening: Number = 0.0,
    walls: Walls | None = None, gradient: bool = False, axes: AxesLike | None = None, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> Deferred: ...
@overload
def poisson(
    f: Source, spacing: Spacings = 1.0, boundary: Boundary | Sequence[Boundary] = 'periodic',
    scheme: Scheme = 'spectral', grid: Centring = 'cell', factor: Number = 1.0, *, screening: Number = 0.0,
    walls: Walls | None = None, gradient: bool = False, axes: AxesLike | None = None, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> NDArray[Any]: ...
@overload
def poisson(
    f: Source, spacing: Spacings = 1.0, boundary: Boundary | Sequence[Boundary] = 'periodic',
    scheme: Scheme = 'spectral', grid: Centring = 'cell', factor: Number = 1.0, *, screening: Number = 0.0,
    walls: Walls | None = None, gradient: bool = False, axes: AxesLike | None = None, out: PathName,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> LazyArray: ...
@overload
def poisson(
    f: Source, spacing: Spacings = 1.0, boundary: Boundary | Sequence[Boundary] = 'periodic',
    scheme: Scheme = 'spectral', grid: Centring = 'cell', factor: Number = 1.0, *, screening: Number = 0.0,
    walls: Walls | None = None, gradient: bool = False, axes: AxesLike | None = None, out: _Out,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> _Out:
    """Solve Poisson's equation, with or without screening, in one to three dimensions.

    The equation is (∇² - κ²)φ = factor·f, where κ is `screening`. The box may have any mix of
    periodic axes, walls and open sides. If all sides are open and κ is zero, φ is factor·f
    convolved with -1/(4πr) in three dimensions, with ln(r)/(2π) in two, and with r/2 in one.

    Parameters
    ----------
    f : array_like or path
        This is the source term, which may be real or complex. It may be an array in memory, the
        path of a file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask
        or xarray array.
    spacing : float, "auto" or sequence of them, optional
        This is the distance between grid points, for all of `axes` or for each. With "auto" it is
        taken from the coordinates of `f`. The default is 1.
    boundary : str or sequence of str, optional
        This is the boundary condition, for all of `axes` or for each. One word names both sides of
        an axis, and a text such as "dirichlet/free" names its low and its high side.

        - "periodic", the default, makes the axis repeat. It must apply to both sides.
        - "dirichlet" is a wall on which φ is zero, or is given by `walls`.
        - "neumann" is a wall on which the normal derivative of φ is zero, or is given by `walls`.
        - "free" is an open side, with no source beyond it.
    scheme : {"spectral", "second-order"}, optional
        The default, "spectral", is the most accurate for a smooth source that the grid resolves,
        but it rings around sharp features. The "second-order" scheme follows the three-point
        stencil, and its error falls as the square of the spacing. Choose it for point charges,
        sharp edges, or values on walls.
    grid : {"cell", "node"}, optional
        This says where the walls lie. With "cell", the default, they lie half a spacing outside the
        data. With "node", a Neumann wall lies on the outermost points of the data, and a Dirichlet
        wall lies one spacing outside them.
    factor : float, optional
        The source is multiplied by this number, such as 4πG for gravity. The default is 1.
    screening : float, optional
        This is κ, the inverse of the Debye or Yukawa length. It must not be negative, and the
        default is 0.
    walls : dict, optional
        This maps ``(axis, "low")`` or ``(axis, "high")`` to the value of φ on a Dirichlet wall, or
        to its outward derivative on a Neumann wall. Each value is a number, or an array or a path
        with the shape of that face. Values other than zero need the second-order scheme. By default
        all values are zero.
    gradient : bool, optional
        If True, the result is ∇φ instead of φ. Each component is the derivative towards higher
        indices. The default is False.
    axes : int, str or sequence of them, optional
        The equation is solved along these one to three axes, which are given by their numbers or
        names. The other axes are a batch of separate problems, such as the steps of a time series.
        An array on a wall may have those axes too, or leave them all out. The default is all axes.

    Returns
    -------
    phi : ndarray or LazyArray
        This is the potential φ, with the shape of `f`. With `gradient` it is ∇φ, with a new first
        axis that has one component for each of `axes`, in their order.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    Warns
    -----
    UserWarning
        The source has a mean, which was removed. If all sides are periodic or Neumann walls and κ
        is zero, there is a solution only for a source whose mean is zero, or balances the flux
        through the walls. The mean of φ is then zero. Nodes on a Neumann wall count half in these
        means.

    See Also
    --------
    spectral_filter : Apply any other operator in a periodic box.
    convolve : Convolve a source with a kernel of your own.

    Examples
    --------
    >>> x = np.arange(16) * 2 * np.pi / 16
    >>> np.allclose(bigfft.poisson(np.sin(x), spacing=x[1]), -np.sin(x))
    True
    >>> walls = {(0, "high"): 4}
    >>> bigfft.poisson(np.zeros(3), 1, "dirichlet", "second-order", "node", walls=walls).round(9)
    array([1., 2., 3.])

    This solves for a slab in a file, which is periodic along two axes and open along the third:

    >>> np.save("density.npy", np.ones((64, 64, 32)))
    >>> sides = "periodic", "periodic", "free"
    >>> bigfft.poisson("density.npy", 0.5, sides, out="potential.h5", memory="1MiB").shape
    (64, 64, 32)
    """

@overload
def periodogram(
    x: Deferred, fs: Rate = 1.0, window: WindowLike | None = 'boxcar', nfft: Number | None = None,
    detrend: Detrending = 'constant', return_onesided: bool = True, scaling: Scaling = 'density', axis: AxisLike = -1,
    *, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], Deferred]: ...
@overload
def periodogram(
    x: Source, fs: Rate = 1.0, window: WindowLike | None = 'boxcar', nfft: Number | None = None,
    detrend: Detrending = 'constant', return_onesided: bool = True, scaling: Scaling = 'density', axis: AxisLike = -1,
    *, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], NDArray[Any]]: ...
@overload
def periodogram(
    x: Source, fs: Rate = 1.0, window: WindowLike | None = 'boxcar', nfft: Number | None = None,
    detrend: Detrending = 'constant', return_onesided: bool = True, scaling: Scaling = 'density', axis: AxisLike = -1,
    *, out: PathName, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[NDArray[Any] | LazyVector, LazyArray]: ...
@overload
def periodogram(
    x: Source, fs: Rate = 1.0, window: WindowLike | None = 'boxcar', nfft: Number | None = None,
    detrend: Detrending = 'constant', return_onesided: bool = True, scaling: Scaling = 'density', axis: AxisLike = -1,
    *, out: _Out, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[NDArray[Any] | LazyVector, _Out]:
    """Estimate the power spectrum of a recording from one transform of its whole length.

    For a window w, the density is P[k] = ``|Σ w[j]·x[j]·exp(-2πi·jk/nfft)|²`` / (fs·Σw²), as in
    `scipy.signal.periodogram`. With ``scaling="spectrum"`` the divisor is (Σw)² instead. The whole
    recording is a single segment, which gives the finest resolution in frequency, but does not
    average the noise down.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    fs : float or "auto", optional
        This is the sampling rate, which sets the unit of the frequencies. With "auto" it is taken
        from the coordinates of `x`, such as the rate of a WAV file. The default is 1.
    window : str, tuple or array_like, optional
        The recording is multiplied by this window. Give a name or a tuple that
        `scipy.signal.get_window` knows, for the periodic form of that window, or give an array of
        weights. The default is "boxcar", which changes nothing, and None means the same. A window
        that is too long for memory must be "boxcar", "hann", "hamming", "blackman", "nuttall",
        "blackmanharris", "flattop", or a Tukey or Kaiser window.
    nfft : int, optional
        This is the length of the transform. A longer recording is cropped before the window is
        applied, and a shorter one is padded with zeros afterwards. The default is the length of the
        recording.
    detrend : {"constant", "linear", False} or callable, optional
        This trend is removed from each segment before the window is applied. The default,
        "constant", removes the mean, "linear" removes a least-squares line, and False removes
        nothing. A function is given one segment at a time, and must return it without its trend.
    return_onesided : bool, optional
        If True, the default, real input gives only the frequencies from zero upwards, and the power
        at each is doubled, except at zero and at the Nyquist frequency. If False, or if the input
        is complex, all frequencies are given, in the order of `fftfreq`.
    scaling : {"density", "spectrum"}, optional
        With "density", the default, the result is a power per unit of frequency, such as V²/Hz.
        With "spectrum" it is a power, such as V², so that the peak of a sinusoid shows its mean
        square.
    axis : int or str, optional
        This is the time axis, given by its number or its name. The default is the last axis. A WAV
        file or a text table has its channels there, so give 0 or "time" for one with several
        channels.

    Returns
    -------
    frequencies : ndarray or LazyVector
        These are the frequencies, in the unit of `fs`. They are a `LazyVector`, which computes them
        as it is sliced, only if `out` is given and they would take over an eighth of the memory
        budget.
    power : ndarray or LazyArray
        This is the power, with the frequencies along `axis`. It is the array that `out` receives.
        If `out` ends in ``.csv``, ``.tsv``, ``.txt`` or ``.dat``, a text table is written with the
        frequencies in its first column.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    welch : Average the periodograms of segments, for a less noisy estimate.
    spectrogram : Follow the spectrum through time.
    radial_spectrum : Average the power of a field over directions.

    Examples
    --------
    >>> f, power = bigfft.periodogram(np.sin(2 * np.pi * 50 * np.arange(1000) / 1000), fs=1000)
    >>> float(f[power.argmax()])
    50.0

    With a file as `out`, only the part of the spectrum that is sliced is read:

    >>> np.save("tone.npy", np.sin(2 * np.pi * 50 * np.arange(2**17) / 1024))
    >>> f, power = bigfft.periodogram("tone.npy", fs=1024, out="power.npy", memory="1MiB")
    >>> float(f[power[:10_000].argmax()])
    50.0
    """

@overload
def welch(
    x: Source, fs: Rate = 1.0, window: WindowLike = 'hann', nperseg: Number | None = None,
    noverlap: Number | None = None, nfft: Number | None = None, detrend: Detrending = 'constant',
    return_onesided: bool = True, scaling: Scaling = 'density', axis: AxisLike = -1, average: Average = 'mean', *,
    out: None = None, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[NDArray[Any], NDArray[Any]]: ...
@overload
def welch(
    x: Source, fs: Rate = 1.0, window: WindowLike = 'hann', nperseg: Number | None = None,
    noverlap: Number | None = None, nfft: Number | None = None, detrend: Detrending = 'constant',
    return_onesided: bool = True, scaling: Scaling = 'density', axis: AxisLike = -1, average: Average = 'mean', *,
    out: PathName, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[NDArray[Any] | LazyVector, LazyArray]: ...
@overload
def welch(
    x: Source, fs: Rate = 1.0, window: WindowLike = 'hann', nperseg: Number | None = None,
    noverlap: Number | None = None, nfft: Number | None = None, detrend: Detrending = 'constant',
    return_onesided: bool = True, scaling: Scaling = 'density', axis: AxisLike = -1, average: Average = 'mean', *,
    out: _Out, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[NDArray[Any] | LazyVector, _Out]:
    """Estimate the power spectrum of a recording by averaging over segments (Welch's method).

    The recording is cut into overlapping segments, and points after the last whole segment are
    dropped. Each segment is detrended, multiplied by the window w and transformed to X. The density
    is the average of ``|X|²`` / (fs·Σw²), as in `scipy.signal.welch`. With ``scaling="spectrum"``
    the divisor is (Σw)² instead.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    fs : float or "auto", optional
        This is the sampling rate, which sets the unit of the frequencies. With "auto" it is taken
        from the coordinates of `x`, such as the rate of a WAV file. The default is 1.
    window : str, tuple or array_like, optional
        Each segment is multiplied by this window. Give a name or a tuple that
        `scipy.signal.get_window` knows, for the periodic form of that window, or give an array of
        `nperseg` weights. The default is "hann".
    nperseg : int, optional
        This is the number of points in a segment. The default is 256, or the length of `window` if
        that is an array. With a named window, a segment that is longer than the data is shortened
        to fit, with a warning.
    noverlap : int, optional
        Each segment shares this many points with the next. It must be less than `nperseg`, and the
        default is ``nperseg // 2``.
    nfft : int, optional
        Each segment is padded with zeros to this length before it is transformed. It must be at
        least `nperseg`, which is the default.
    detrend : {"constant", "linear", False} or callable, optional
        This trend is removed from each segment before the window is applied. The default,
        "constant", removes the mean, "linear" removes a least-squares line, and False removes
        nothing. A function is given one segment at a time, and must return it without its trend.
    return_onesided : bool, optional
        If True, the default, real input gives only the frequencies from zero upwards, and the power
        at each is doubled, except at zero and at the Nyquist frequency. If False, or if the input
        is complex, all frequencies are given, in the order of `fftfreq`.
    scaling : {"density", "spectrum"}, optional
        With "density", the default, the result is a power per unit of frequency, such as V²/Hz.
        With "spectrum" it is a power, such as V², so that the peak of a sinusoid shows its mean
        square.
    axis : int or str, optional
        This is the time axis, given by its number or its name. The default is the last axis. A WAV
        file or a text table has its channels there, so give 0 or "time" for one with several
        channels.
    average : {"mean", "median"}, optional
        The segments are averaged in this way. The default, "mean", normally takes one read of the
        data and stores no spectra. The median resists outliers and is corrected for its bias, but
        the spectra of all segments have to be stored on the way.

    Returns
    -------
    frequencies : ndarray or LazyVector
        These are the frequencies, in the unit of `fs`. They are a `LazyVector`, which computes them
        as it is sliced, only if `out` is given and they would take over an eighth of the memory
        budget.
    power : ndarray or LazyArray
        This is the power, with the frequencies along `axis`. It is the array that `out` receives.
        If `out` ends in ``.csv``, ``.tsv``, ``.txt`` or ``.dat``, a text table is written with the
        frequencies in its first column.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    periodogram : Transform the whole length at once, for the finest resolution.
    spectrogram : Keep the spectrum of each segment.
    csd : Estimate the cross spectrum of two recordings.

    Examples
    --------
    >>> f, power = bigfft.welch(np.sin(2 * np.pi * 125 * np.arange(10000) / 1000), fs=1000)
    >>> float(f[power.argmax()])
    125.0

    This reads a recording from a file, and writes its spectrum as a text table:

    >>> np.save("tone.npy", np.sin(2 * np.pi * 125 * np.arange(200_000) / 1000))
    >>> f, power = bigfft.welch("tone.npy", fs=1000, out="power.csv", memory="1MiB")
    >>> np.loadtxt("power.csv", delimiter=",", skiprows=1).shape
    (129, 2)
    """

@overload
def csd(
    x: Source, y: Source, fs: Rate = 1.0, window: WindowLike = 'hann', nperseg: Number | None = None,
    noverlap: Number | None = None, nfft: Number | None = None, detrend: Detrending = 'constant',
    return_onesided: bool = True, scaling: Scaling = 'density', axis: AxisLike = -1, average: Average = 'mean', *,
    out: None = None, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[NDArray[Any], NDArray[Any]]: ...
@overload
def csd(
    x: Source, y: Source, fs: Rate = 1.0, window: WindowLike = 'hann', nperseg: Number | None = None,
    noverlap: Number | None = None, nfft: Number | None = None, detrend: Detrending = 'constant',
    return_onesided: bool = True, scaling: Scaling = 'density', axis: AxisLike = -1, average: Average = 'mean', *,
    out: PathName, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[NDArray[Any] | LazyVector, LazyArray]: ...
@overload
def csd(
    x: Source, y: Source, fs: Rate = 1.0, window: WindowLike = 'hann', nperseg: Number | None = None,
    noverlap: Number | None = None, nfft: Number | None = None, detrend: Detrending = 'constant',
    return_onesided: bool = True, scaling: Scaling = 'density', axis: AxisLike = -1, average: Average = 'mean', *,
    out: _Out, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[NDArray[Any] | LazyVector, _Out]:
    """Estimate the cross spectral density of two recordings by Welch's method.

    Both recordings are cut into overlapping segments, which are detrended, multiplied by the window
    w and transformed to X and Y. The density is the average of conj(X)·Y / (fs·Σw²), as in
    `scipy.signal.csd`. With ``scaling="spectrum"`` the divisor is (Σw)² instead. Its angle is the
    phase by which `y` leads `x`.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    y : array_like or path
        This is the second recording, which may differ from `x` in format, type and length, but not
        in sampling rate. The shorter recording is padded with zeros. The other axes broadcast, so
        one reference can serve many channels.
    fs : float or "auto", optional
        This is the sampling rate, which sets the unit of the frequencies. With "auto" it is taken
        from the coordinates of `x`, such as the rate of a WAV file. The default is 1.
    window : str, tuple or array_like, optional
        Each segment is multiplied by this window. Give a name or a tuple that
        `scipy.signal.get_window` knows, for the periodic form of that window, or give an array of
        `nperseg` weights. The default is "hann".
    nperseg : int, optional
        This is the number of points in a segment. The default is 256, or the length of `window` if
        that is an array. With a named window, a segment that is longer than the data is shortened
        to fit, with a warning.
    noverlap : int, optional
        Each segment shares this many points with the next. It must be less than `nperseg`, and the
        default is ``nperseg // 2``.
    nfft : int, optional
        Each segment is padded with zeros to this length before it is transformed. It must be at
        least `nperseg`, which is the default.
    detrend : {"constant", "linear", False} or callable, optional
        This trend is removed from each segment before the window is applied. The default,
        "constant", removes the mean, "linear" removes a least-squares line, and False removes
        nothing. A function is given one segment at a time, and must return it without its trend.
    return_onesided : bool, optional
        If True, the default, real input gives only the frequencies from zero upwards, and the power
        at each is doubled, except at zero and at the Nyquist frequency. If False, or if the input
        is complex, all frequencies are given, in the order of `fftfreq`.
    scaling : {"density", "spectrum"}, optional
        With "density", the default, the result is a power per unit of frequency, such as V²/Hz.
        With "spectrum" it is a power, such as V², so that the peak of a sinusoid shows its mean
        square.
    axis : int or str, optional
        This is the time axis, given by its number or its name. The default is the last axis. A WAV
        file or a text table has its channels there, so give 0 or "time" for one with several
        channels.
    average : {"mean", "median"}, optional
        The segments are averaged in this way. The default, "mean", normally takes one read of the
        data and stores no spectra. The median resists outliers and is corrected for its bias, but
        the spectra of all segments have to be stored on the way.

    Returns
    -------
    frequencies : ndarray or LazyVector
        These are the frequencies, in the unit of `fs`. They are a `LazyVector`, which computes them
        as it is sliced, only if `out` is given and they would take over an eighth of the memory
        budget.
    cross_power : ndarray or LazyArray
        This is the cross spectrum, with the frequencies along `axis`. It is complex, unless `x` and
        `y` are the same array object. It is the array that `out` receives. If `out` ends in
        ``.csv``, ``.tsv``, ``.txt`` or ``.dat``, a text table is written with the frequencies in
        its first column.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    coherence : Normalise the cross spectrum by the power of both recordings.
    welch : Estimate the power spectrum of one recording.
    correlate : Compare two recordings lag by lag.

    Examples
    --------
    >>> angle = 2 * np.pi * 125 * np.arange(10000) / 1000
    >>> f, cross = bigfft.csd(np.cos(angle), np.cos(angle + 0.5), fs=1000)
    >>> round(float(np.angle(cross[f == 125][0])), 6)
    0.5

    Here one reference serves all four channels of a file:

    >>> np.save("channels.npy", np.random.default_rng(0).standard_normal((4, 10000)))
    >>> f, cross = bigfft.csd(np.cos(angle), "channels.npy", out="cross.h5", memory="1MiB")
    >>> cross.shape
    (4, 129)
    """

@overload
def coherence(
    x: Source, y: Source, fs: Rate = 1.0, window: WindowLike = 'hann', nperseg: Number | None = None,
    noverlap: Number | None = None, nfft: Number | None = None, detrend: Detrending = 'constant', axis: AxisLike = -1,
    *, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], NDArray[Any]]: ...
@overload
def coherence(
    x: Source, y: Source, fs: Rate = 1.0, window: WindowLike = 'hann', nperseg: Number | None = None,
    noverlap: Number | None = None, nfft: Number | None = None, detrend: Detrending = 'constant', axis: AxisLike = -1,
    *, out: PathName, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[NDArray[Any] | LazyVector, LazyArray]: ...
@overload
def coherence(
    x: Source, y: Source, fs: Rate = 1.0, window: WindowLike = 'hann', nperseg: Number | None = None,
    noverlap: Number | None = None, nfft: Number | None = None, detrend: Detrending = 'constant', axis: AxisLike = -1,
    *, out: _Out, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[NDArray[Any] | LazyVector, _Out]:
    """Estimate the squared coherence of two recordings by Welch's method.

    The result is ``|Pxy|² / (Pxx·Pyy)``, as in `scipy.signal.coherence`. Here Pxy is the cross
    spectrum, and Pxx and Pyy are the power spectra, each averaged over overlapping segments. It is
    near 1 at frequencies where one recording is a linearly filtered copy of the other, and near 0
    where they are unrelated. Each recording must be at least one segment long.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    y : array_like or path
        This is the second recording, which may differ from `x` in format, type and length, but not
        in sampling rate. The shorter recording is padded with zeros. The other axes broadcast, so
        one reference can serve many channels.
    fs : float or "auto", optional
        This is the sampling rate, which sets the unit of the frequencies. With "auto" it is taken
        from the coordinates of `x`, such as the rate of a WAV file. The default is 1.
    window : str, tuple or array_like, optional
        Each segment is multiplied by this window. Give a name or a tuple that
        `scipy.signal.get_window` knows, for the periodic form of that window, or give an array of
        `nperseg` weights. The default is "hann".
    nperseg : int, optional
        This is the number of points in a segment. The default is 256, or the length of `window` if
        that is an array. With a named window, a segment that is longer than the data is shortened
        to fit, with a warning.
    noverlap : int, optional
        Each segment shares this many points with the next. It must be less than `nperseg`, and the
        default is ``nperseg // 2``.
    nfft : int, optional
        Each segment is padded with zeros to this length before it is transformed. It must be at
        least `nperseg`, which is the default.
    detrend : {"constant", "linear", False} or callable, optional
        This trend is removed from each segment before the window is applied. The default,
        "constant", removes the mean, "linear" removes a least-squares line, and False removes
        nothing. A function is given one segment at a time, and must return it without its trend.
    axis : int or str, optional
        This is the time axis, given by its number or its name. The default is the last axis. A WAV
        file or a text table has its channels there, so give 0 or "time" for one with several
        channels.

    Returns
    -------
    frequencies : ndarray or LazyVector
        These are the frequencies, in the unit of `fs`. They are a `LazyVector`, which computes them
        as it is sliced, only if `out` is given and they would take over an eighth of the memory
        budget.
    coherence : ndarray or LazyArray
        This is the real, squared coherence, with the frequencies along `axis`. They run from zero
        upwards if both recordings are real, and are otherwise in the order of `fftfreq`. It is NaN
        where either recording has no power. It is the array that `out` receives. If `out` ends in
        ``.csv``, ``.tsv``, ``.txt`` or ``.dat``, a text table is written with the frequencies in
        its first column.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    csd : Estimate the cross spectrum, which also holds the phase.
    welch : Estimate the power spectrum of one recording.

    Examples
    --------
    >>> x = np.random.default_rng(0).standard_normal(10000)
    >>> np.allclose(bigfft.coherence(x, -3 * x)[1], 1)
    True
    """

@overload
def spectrogram(
    x: Deferred, fs: Rate = 1.0, window: WindowLike = ('tukey', 0.25), nperseg: Number | None = None,
    noverlap: Number | None = None, nfft: Number | None = None, detrend: Detrending = 'constant',
    return_onesided: bool = True, scaling: Scaling = 'density', axis: AxisLike = -1, mode: SpectrogramMode = 'psd', *,
    average: Integer = 1, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], NDArray[Any], Deferred]: ...
@overload
def spectrogram(
    x: Source, fs: Rate = 1.0, window: WindowLike = ('tukey', 0.25), nperseg: Number | None = None,
    noverlap: Number | None = None, nfft: Number | None = None, detrend: Detrending = 'constant',
    return_onesided: bool = True, scaling: Scaling = 'density', axis: AxisLike = -1, mode: SpectrogramMode = 'psd', *,
    average: Integer = 1, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]: ...
@overload
def spectrogram(
    x: Source, fs: Rate = 1.0, window: WindowLike = ('tukey', 0.25), nperseg: Number | None = None,
    noverlap: Number | None = None, nfft: Number | None = None, detrend: Detrending = 'constant',
    return_onesided: bool = True, scaling: Scaling = 'density', axis: AxisLike = -1, mode: SpectrogramMode = 'psd', *,
    average: Integer = 1, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any] | LazyVector, NDArray[Any] | LazyVector, LazyArray]: ...
@overload
def spectrogram(
    x: Source, fs: Rate = 1.0, window: WindowLike = ('tukey', 0.25), nperseg: Number | None = None,
    noverlap: Number | None = None, nfft: Number | None = None, detrend: Detrending = 'constant',
    return_onesided: bool = True, scaling: Scaling = 'density', axis: AxisLike = -1, mode: SpectrogramMode = 'psd', *,
    average: Integer = 1, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any] | LazyVector, NDArray[Any] | LazyVector, _Out]:
    """Compute the spectra of successive segments of a recording.

    Each segment is detrended, multiplied by the window w and transformed to X. Its power density is
    ``|X|²`` / (fs·Σw²), as in `scipy.signal.spectrogram`. With ``scaling="spectrum"`` the divisor
    is (Σw)² instead. Points after the last whole segment are dropped.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    fs : float or "auto", optional
        This is the sampling rate, which sets the unit of the frequencies. With "auto" it is taken
        from the coordinates of `x`, such as the rate of a WAV file. The default is 1.
    window : str, tuple or array_like, optional
        Each segment is multiplied by this window. Give a name or a tuple that
        `scipy.signal.get_window` knows, for the periodic form of that window, or give an array of
        `nperseg` weights. The default is ``("tukey", 0.25)``.
    nperseg : int, optional
        This is the number of points in a segment. The default is 256, or the length of `window` if
        that is an array. With a named window, a segment that is longer than the data is shortened
        to fit, with a warning.
    noverlap : int, optional
        Each segment shares this many points with the next. It must be less than `nperseg`, and the
        default is ``nperseg // 8``.
    nfft : int, optional
        Each segment is padded with zeros to this length before it is transformed. It must be at
        least `nperseg`, which is the default.
    detrend : {"constant", "linear", False} or callable, optional
        This trend is removed from each segment before the window is applied. The default,
        "constant", removes the mean, "linear" removes a least-squares line, and False removes
        nothing. A function is given one segment at a time, and must return it without its trend.
    return_onesided : bool, optional
        If True, the default, real input gives only the frequencies from zero upwards, and the power
        at each is doubled, except at zero and at the Nyquist frequency. If False, or if the input
        is complex, all frequencies are given, in the order of `fftfreq`.
    scaling : {"density", "spectrum"}, optional
        With "density", the default, the result is a power per unit of frequency, such as V²/Hz.
        With "spectrum" it is a power, such as V², so that the peak of a sinusoid shows its mean
        square.
    axis : int or str, optional
        This is the time axis, given by its number or its name. The default is the last axis. A WAV
        file or a text table has its channels there, so give 0 or "time" for one with several
        channels.
    mode : {"psd", "complex", "magnitude", "angle", "phase"}, optional
        This chooses what is kept of each segment's spectrum X.

        - "psd", the default, gives the power.
        - "complex" gives X, divided by the square root of the power's divisor. It is never doubled.
        - "magnitude" gives the absolute value of the "complex" result.
        - "angle" gives the angle of X, from -π to π.
        - "phase" gives that angle, unwrapped along the frequencies.
    average : int, optional
        The power is averaged over groups of this many successive segments, and a shorter last group
        is dropped. The default is 1, and a larger value needs the mode "psd".

    Returns
    -------
    frequencies : ndarray or LazyVector
        These are the frequencies, in the unit of `fs`. They are a `LazyVector`, which computes them
        as it is sliced, only if `out` is given and they would take over an eighth of the memory
        budget.
    times : ndarray or LazyVector
        These are the times of the middle of each segment or group, counted from the first sample,
        in the unit of 1/fs. They are a `LazyVector` under the same condition as the frequencies.
    spectrogram : ndarray or LazyArray
        These are the spectra, with the frequencies along `axis` and the times along a new last
        axis. They are real, except in the mode "complex". This is the array that `out` receives.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    welch : Average the power over all segments.
    hilbert : Compute the envelope and the instantaneous phase.

    Examples
    --------
    >>> t = np.arange(8000) / 1000
    >>> two_tones = np.sin(2 * np.pi * 125 * (1 + (t > 4)) * t)
    >>> f, times, power = bigfft.spectrogram(two_tones, 1000, average=8)
    >>> f[power.argmax(0)]
    array([125., 125., 250., 250.])

    An HDF5 result stores the frequencies and the times as its coordinates:

    >>> np.save("noise.npy", np.random.default_rng(0).standard_normal(200_000))
    >>> f, times, power = bigfft.spectrogram("noise.npy", 1000, out="power.h5", memory="1MiB")
    >>> power.shape
    (129, 892)
    """

@overload
def hilbert(
    x: Deferred, N: Integer | None = None, axis: AxisLike = -1, *, part: Part | None = None, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> Deferred: ...
@overload
def hilbert(
    x: Source, N: Integer | None = None, axis: AxisLike = -1, *, part: Part | None = None, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> NDArray[Any]: ...
@overload
def hilbert(
    x: Source, N: Integer | None = None, axis: AxisLike = -1, *, part: Part | None = None, out: PathName,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> LazyArray: ...
@overload
def hilbert(
    x: Source, N: Integer | None = None, axis: AxisLike = -1, *, part: Part | None = None, out: _Out,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> _Out:
    """Compute the analytic signal of real data, or its envelope or phase.

    The analytic signal is x + i·H(x), where H is the Hilbert transform, as in
    `scipy.signal.hilbert`. Its spectrum is that of x, doubled at positive frequencies and zero at
    negative ones. The whole length is transformed at once, so the result has no seams, and the ends
    are taken to be periodic.

    Parameters
    ----------
    x : array_like or path
        This is the input, which must be real. It may be an array in memory, the path of a file such
        as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray array.
    N : int, optional
        The input is cropped to this length, or padded with zeros at its end. The default is the
        length of the input along `axis`. A length from `next_fast_len` can save passes.
    axis : int or str, optional
        This is the time axis, given by its number or its name. The default is the last axis. A WAV
        file or a text table has its channels there, so give 0 or "time" for one with several
        channels.
    part : {"magnitude", "phase", "power"}, optional
        Only this part of the analytic signal is kept: the envelope, the instantaneous phase from -π
        to π, or the square of the envelope. By default the complex signal is kept.

    Returns
    -------
    analytic : ndarray or LazyArray
        This is the analytic signal, with `N` points along `axis`. It is complex, unless `part` is
        given.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    spectral_filter : Pick out a band before taking its envelope.
    spectrogram : Follow the power at each frequency through time.

    Examples
    --------
    >>> bigfft.hilbert(3 * np.cos(np.pi * np.arange(4) / 2), part="magnitude").round(9)
    array([3., 3., 3., 3.])

    This writes the envelope of a recording in a file:

    >>> np.save("tone.npy", 3 * np.cos(np.pi * np.arange(2**17) / 8))
    >>> envelope = bigfft.hilbert("tone.npy", part="magnitude", out="envelope.npy", memory="1MiB")
    >>> envelope[:3].round(6)
    array([3., 3., 3.])
    """

@overload
def resample(
    x: Deferred, num: Integers, t: None = None, axis: AxesLike = 0,
    window: WindowLike | Callable[..., Any] | None = None, domain: Domain = 'time', *, edges: PeriodicEdges = 'wrap',
    out: None = None, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> Deferred: ...
@overload
def resample(
    x: Source, num: Integers, t: None = None, axis: AxesLike = 0, window: WindowLike | Callable[..., Any] | None = None,
    domain: Domain = 'time', *, edges: PeriodicEdges = 'wrap', out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> NDArray[Any]: ...
@overload
def resample(
    x: Source, num: Integers, t: None = None, axis: AxesLike = 0, window: WindowLike | Callable[..., Any] | None = None,
    domain: Domain = 'time', *, edges: PeriodicEdges = 'wrap', out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> LazyArray: ...
@overload
def resample(
    x: Source, num: Integers, t: None = None, axis: AxesLike = 0, window: WindowLike | Callable[..., Any] | None = None,
    domain: Domain = 'time', *, edges: PeriodicEdges = 'wrap', out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> _Out: ...
@overload
def resample(
    x: Deferred, num: Integers, t: Source = ..., axis: AxesLike = 0,
    window: WindowLike | Callable[..., Any] | None = None, domain: Domain = 'time', *, edges: PeriodicEdges = 'wrap',
    out: None = None, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[Deferred, NDArray[Any]]: ...
@overload
def resample(
    x: Source, num: Integers, t: Source = ..., axis: AxesLike = 0,
    window: WindowLike | Callable[..., Any] | None = None, domain: Domain = 'time', *, edges: PeriodicEdges = 'wrap',
    out: None = None, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[NDArray[Any], NDArray[Any]]: ...
@overload
def resample(
    x: Source, num: Integers, t: Source = ..., axis: AxesLike = 0,
    window: WindowLike | Callable[..., Any] | None = None, domain: Domain = 'time', *, edges: PeriodicEdges = 'wrap',
    out: PathName, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[LazyArray, NDArray[Any] | LazyVector]: ...
@overload
def resample(
    x: Source, num: Integers, t: Source = ..., axis: AxesLike = 0,
    window: WindowLike | Callable[..., Any] | None = None, domain: Domain = 'time', *, edges: PeriodicEdges = 'wrap',
    out: _Out, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[_Out, NDArray[Any] | LazyVector]:
    """Resample an array to a new number of points by the Fourier method.

    The result is the Fourier series of `x`, evaluated at `num` evenly spaced points over the same
    period, as in `scipy.signal.resample`. The first point stays where it is, and the ends are periodic
    by default. Frequencies that the new points cannot hold are dropped.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    num : int or sequence of int
        This is the new number of points. Give one number for all the axes in `axis`, or one for
        each.
    t : array_like, optional
        These are the evenly spaced times of the samples, of which only the first two are read. They
        can be given only if a single axis is resampled. By default no times are returned.
    axis : int, str or sequence of them, optional
        This axis is resampled, and is given by its number or its name. The default is the first
        axis. With several axes, the result is as if each were resampled in turn.
    window : str, tuple, array_like or callable, optional
        The spectrum along each axis is multiplied by this window. A name or a tuple that
        `scipy.signal.get_window` knows gives that window, centred on the zero frequency. An array
        has a weight for each frequency of the input, in the order of `fftfreq`. A function is given
        an array of frequencies in cycles per sample, and must return their weights. By default
        there is no window.
    domain : {"time", "freq"}, optional
        With "time", the default, `x` holds samples. With "freq" it holds their spectrum, as `fft`
        gives it. The result holds samples in both cases.
    edges : {"wrap", "reflect", "zero"}, optional
        This says what lies beyond the ends. With the default, "wrap", the array is periodic, so each
        end affects the other. "reflect" appends the mirror image of each transformed axis, and "zero"
        appends as many zeros. The first half of the result is then kept. Both double the work for
        each axis.

    Returns
    -------
    y : ndarray or LazyArray
        This is the resampled array, with `num` points along `axis`. It is real if `x` holds real
        samples. If `t` is given, the call returns the pair ``(y, new_times)``. The new times are an
        ndarray, or a `LazyVector` if `out` is given and they would take over an eighth of the
        memory budget.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    spectral_filter : Remove frequencies and keep the number of points.
    resample_poly : Resample a recording in one pass, with true ends.

    Examples
    --------
    >>> bigfft.resample([0.0, 1.0, 0.0, -1.0], 8)[1:4].round(6)
    array([0.707107, 1.      , 0.707107])
    >>> bigfft.resample(np.ones((12, 12, 12)), 4, axis=(0, 1, 2)).shape
    (4, 4, 4)

    This makes a coarser copy of a mesh in a file:

    >>> np.save("mesh.npy", np.ones((64, 64, 64), np.float32))
    >>> bigfft.resample("mesh.npy", 16, axis=(0, 1, 2), out="coarse.npy", memory="1MiB").shape
    (16, 16, 16)
    """

@overload
def radial_spectrum(
    x: Source, spacing: Spacings = 1.0, other: Source | None = None, bins: Numbers | None = None, *,
    axes: AxesLike | None = None, window: WindowLike | None = None, compensate: Compensation | None = None,
    ells: Integers | None = None, mu_bins: Integer | None = None, line_of_sight: AxisLike = -1, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]: ...
@overload
def radial_spectrum(
    x: Source, spacing: Spacings = 1.0, other: Source | None = None, bins: Numbers | None = None, *,
    axes: AxesLike | None = None, window: WindowLike | None = None, compensate: Compensation | None = None,
    ells: Integers | None = None, mu_bins: Integer | None = None, line_of_sight: AxisLike = -1, out: PathName,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[NDArray[Any] | LazyVector, NDArray[Any] | LazyArray | LazyVector, NDArray[Any] | LazyVector]: ...
@overload
def radial_spectrum(
    x: Source, spacing: Spacings = 1.0, other: Source | None = None, bins: Numbers | None = None, *,
    axes: AxesLike | None = None, window: WindowLike | None = None, compensate: Compensation | None = None,
    ells: Integers | None = None, mu_bins: Integer | None = None, line_of_sight: AxisLike = -1, out: _Writable,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[NDArray[Any] | LazyVector, NDArray[Any] | LazyArray | LazyVector, NDArray[Any] | LazyVector]:
    """Compute the power spectrum of a field, averaged over shells of equal wavenumber.

    For a box of volume V and N points whose Fourier transform is F, the power of a mode is
    P = V·``|F/N|²``. Wavenumbers are angular, so k = 2πf. The power is summed into the bins during
    the last pass, so the full spectrum is never written. A cross spectrum does store the spectrum
    of `other` on the way.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    spacing : float, "auto" or sequence of them, optional
        This is the distance between grid points, for all of `axes` or for each. With "auto" it is
        taken from the coordinates of `x`. The default is 1.
    other : array_like or path, optional
        This is a second field with the shape of `x`. The result is then the cross spectrum
        V·Re(F·conj G)/N², where G is the transform of `other`. By default the power of `x` itself
        is computed.
    bins : int or sequence of float, optional
        A sequence gives the rising edges of the bins in k, and each bin includes its lower edge. An
        integer gives that many equal bins from the fundamental wavenumber, 2π/(longest side), to
        the smallest Nyquist wavenumber. By default the edges are the multiples of the fundamental
        in that range.
    axes : int, str or sequence of them, optional
        These axes span the box. The default is all axes. Any other axes are a batch, such as time
        steps, and each item of the batch gets its own spectrum.
    window : str, tuple or array_like, optional
        A box that is not periodic can be multiplied by this window along each of `axes`. Give a
        name or a tuple that `scipy.signal.get_window` knows, or an array of weights. The mean is
        removed first, which takes one more read, and the power is divided by the mean square of the
        window. By default there is no window.
    compensate : str, optional
        This undoes the smoothing from assigning particles to the mesh. The schemes "ngp", "cic",
        "tsc" and "pcs" divide F by Π sinc(k·h/2)^p over the axes, where h is the spacing, sinc(t)
        is sin(t)/t, and p is 1, 2, 3 and 4. With "-aliased" appended, as in "cic-aliased", the
        power is divided by the square of that product summed over its aliases, which suits shot
        noise. By default nothing is compensated.
    ells : int or sequence of int, optional
        The multipoles of these even orders ℓ are computed. Each is (2ℓ+1)·mean(L_ℓ(μ)·P), where L_ℓ
        is a Legendre polynomial. By default only the plain mean is computed.
    mu_bins : int, optional
        Each shell is divided into this many equal bins of μ from 0 to 1. This cannot be combined
        with `ells`. By default the shells are not divided.
    line_of_sight : int or str, optional
        For `ells` and `mu_bins`, μ is the absolute cosine of the angle between the wave vector and
        this axis, which must be one of `axes`. The default is the highest of `axes`.

    Returns
    -------
    k : ndarray or LazyVector
        This is the mean wavenumber of the modes in each bin, or the centre of a bin that has none.
        With `mu_bins` it has a second axis for μ.
    power : ndarray, LazyArray or LazyVector
        This is the mean power in each bin, or NaN if the bin has no modes. Its axes are those of
        any batch, then the bins, and then the multipoles or the bins of μ if there are any. If the
        result of a batch goes to a file and is larger than the memory budget, this is a
        `LazyArray`.
    modes : ndarray or LazyVector
        This is the number of modes in each bin, with the shape of `k`. The wave vectors k and -k
        count as two. If a plain one-dimensional spectrum goes to `out` and is larger than the
        memory budget, all three results are of the class `LazyVector`.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    radial_correlation : Compute the correlation function of a field.
    gaussian_field : Make a random field with a given spectrum.
    pk_to_xi : Turn a power spectrum into a correlation function.
    welch : Estimate the power spectrum along one axis.

    Notes
    -----
    `out` receives all three results as one array, whose last axis holds the columns: k, the power
    or each multipole, and the number of modes. If `out` ends in ``.csv``, ``.tsv``, ``.txt`` or
    ``.dat``, a text table is written instead.

    Examples
    --------
    >>> wave = np.cos(np.arange(8) * np.pi / 2) * np.ones((8, 8, 1))
    >>> k, power, modes = bigfft.radial_spectrum(wave)
    >>> power.round(2), modes
    (array([0.  , 3.88, 0.  ]), array([ 26,  66, 158]))
    >>> bigfft.radial_spectrum(np.ones((5, 8, 8, 8)), axes=(1, 2, 3), ells=(0, 2))[1].shape
    (5, 3, 2)

    This reads a field from a file, and writes its spectrum as a text table:

    >>> np.save("field.npy", np.random.default_rng(0).standard_normal((64, 64, 64)))
    >>> k, power, modes = bigfft.radial_spectrum("field.npy", 2.0, out="power.csv", memory="1MiB")
    >>> np.loadtxt("power.csv", delimiter=",", skiprows=1).shape
    (31, 3)
    """

@overload
def radial_correlation(
    x: Source, spacing: Spacings = 1.0, other: Source | None = None, bins: Numbers | None = None, *,
    ells: Integers | None = None, line_of_sight: AxisLike = -1, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]: ...
@overload
def radial_correlation(
    x: Source, spacing: Spacings = 1.0, other: Source | None = None, bins: Numbers | None = None, *,
    ells: Integers | None = None, line_of_sight: AxisLike = -1, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]: ...
@overload
def radial_correlation(
    x: Source, spacing: Spacings = 1.0, other: Source | None = None, bins: Numbers | None = None, *,
    ells: Integers | None = None, line_of_sight: AxisLike = -1, out: _Writable, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """Compute the correlation function of a periodic field, averaged over shells of distance.

    The correlation at a separation r is ξ(r) = ⟨δx(p + r)·conj δy(p)⟩, averaged over all points p.
    Here δ is a field minus its mean, and y is `other` if that is given, or else `x`. Each
    separation counts as its nearest periodic image. All axes belong to the box. The values are
    summed into the bins during the last pass, so ξ is normally not stored on the full mesh.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    spacing : float, "auto" or sequence of them, optional
        This is the distance between grid points, for all axes or for each. With "auto" it is taken
        from the coordinates of `x`. The default is 1.
    other : array_like or path, optional
        This is a second field with the shape of `x`, for a cross-correlation. By default `x` is
        correlated with itself.
    bins : int or sequence of float, optional
        A sequence gives the rising edges of the bins in r, and each bin includes its lower edge. An
        integer gives that many equal bins from the smallest spacing to half the shortest side. By
        default the edges are the multiples of the smallest spacing in that range.
    ells : int or sequence of int, optional
        The multipoles of these even orders ℓ are computed. Each is (2ℓ+1)·mean(L_ℓ(μ)·ξ), where L_ℓ
        is a Legendre polynomial. By default only the plain mean is computed.
    line_of_sight : int or str, optional
        For `ells`, μ is the absolute cosine of the angle between the separation and this axis. The
        default is the last axis.

    Returns
    -------
    r : ndarray
        This is the mean distance of the separations in each bin, or the centre of a bin that has
        none.
    xi : ndarray
        This is the real part of the mean correlation in each bin, or NaN if the bin is empty. With
        `ells` it has a second axis for the multipoles.
    pairs : ndarray
        This is the number of separations in each bin, which is the number of partners that any one
        point has at that distance.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    radial_spectrum : Compute the power spectrum of a field.
    xi_to_pk : Turn a correlation function into a power spectrum.
    correlate : Compute the correlation at every separation.

    Notes
    -----
    `out` receives all three results as one array, whose last axis holds the columns: r, ξ or each
    multipole, and the number of pairs. If `out` ends in ``.csv``, ``.tsv``, ``.txt`` or ``.dat``, a
    text table is written instead. The bins must fit in the memory budget, so the results are arrays
    in memory even with `out`.

    Examples
    --------
    >>> r, xi, pairs = bigfft.radial_correlation(np.cos(np.arange(12) * np.pi / 3))
    >>> xi.round(6), pairs
    (array([ 0.25, -0.25, -0.5 , -0.25,  0.25]), array([2, 2, 2, 2, 2]))

    This reads a field from a file, and writes eight bins as a text table:

    >>> np.save("field.npy", np.random.default_rng(0).standard_normal((64, 64, 64)))
    >>> r, xi, pairs = bigfft.radial_correlation("field.npy", bins=8, out="xi.csv", memory="1MiB")
    >>> xi.shape
    (8,)
    """

@overload
def gaussian_field(
    shape: Integers, spectrum: Callable[..., Any] | GridLike, spacing: Numbers = 1.0, *, seed: Integer,
    fixed_amplitude: bool = False, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> NDArray[Any]: ...
@overload
def gaussian_field(
    shape: Integers, spectrum: Callable[..., Any] | GridLike, spacing: Numbers = 1.0, *, seed: Integer,
    fixed_amplitude: bool = False, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> LazyArray: ...
@overload
def gaussian_field(
    shape: Integers, spectrum: Callable[..., Any] | GridLike, spacing: Numbers = 1.0, *, seed: Integer,
    fixed_amplitude: bool = False, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> _Out:
    """Make a real, periodic Gaussian random field with a given power spectrum.

    For a box of volume V and N points, the Fourier modes F of the field are such that F/N is
    √(P(k)/V) times Hermitian noise of unit variance. So the `radial_spectrum` of the field is P on
    average. The mean of the field is zero. The modes are drawn as the first pass needs them, so the
    field may be larger than memory.

    Parameters
    ----------
    shape : int or sequence of int
        This is the number of grid points along each axis.
    spectrum : callable, pair of array_like, or path
        This is the power P as a function of the angular wavenumber k = 2πf. It must be finite and
        not negative. A function is given an array of k, and must return the power at each. A pair
        ``(k, power)`` is a table. A path names a file with those two columns, or a result of
        `radial_spectrum` in a text table or an HDF5 or Zarr file. A table is interpolated by power
        laws. It must reach from the lowest mode to the corner of the mesh, which in a cube is √3
        times the Nyquist wavenumber.
    spacing : float or sequence of float, optional
        This is the distance between grid points, for all axes or for each. The default is 1.
    seed : int
        This number, which must not be negative, chooses the noise. The same seed gives the same
        field, apart from round-off, whatever the memory budget or the cluster. A finer mesh of the
        same box has the same modes below the Nyquist frequency of the coarser one.
    fixed_amplitude : bool, optional
        If True, each mode has exactly the power P(k), and only its phase is random. The phases are
        the same as without this option. The default is False.

    Returns
    -------
    field : ndarray or LazyArray
        This is the real field, in double precision unless `precision` says otherwise. A result in a
        file has coordinates that start at 0, which are named z, y and x for three axes.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    radial_spectrum : Measure the power spectrum of a field.
    poisson : Compute the potential of a field.

    Notes
    -----
    The default bins of `radial_spectrum` end at the Nyquist wavenumber, and the mean k of the first
    bin lies above the lowest mode. So a measured spectrum does not cover the mesh that it came
    from, unless its bins were chosen for that. It does cover a smaller box with a wider spacing.

    Examples
    --------
    >>> field = bigfft.gaussian_field((16, 16, 16), lambda k: 5.0, seed=1, fixed_amplitude=True)
    >>> bigfft.radial_spectrum(field)[1][:3].round(9)
    array([5., 5., 5.])

    This takes the spectrum from a text table, and writes the field to a file:

    >>> k = np.geomspace(1e-3, 10, 100)
    >>> np.savetxt("pk.dat", np.c_[k, k**-2])
    >>> bigfft.gaussian_field((64, 64, 64), "pk.dat", seed=1, out="field.h5", memory="1MiB").shape
    (64, 64, 64)
    """

@overload
def fht(
    a: Deferred, dln: Numbers, mu: Numbers, offset: Numbers = 0.0, bias: Numbers = 0.0, axis: AxesLike = -1, *,
    prebiased: bool = False, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> Deferred: ...
@overload
def fht(
    a: Source, dln: Numbers, mu: Numbers, offset: Numbers = 0.0, bias: Numbers = 0.0, axis: AxesLike = -1, *,
    prebiased: bool = False, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> NDArray[Any]: ...
@overload
def fht(
    a: Source, dln: Numbers, mu: Numbers, offset: Numbers = 0.0, bias: Numbers = 0.0, axis: AxesLike = -1, *,
    prebiased: bool = False, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> LazyArray: ...
@overload
def fht(
    a: Source, dln: Numbers, mu: Numbers, offset: Numbers = 0.0, bias: Numbers = 0.0, axis: AxesLike = -1, *,
    prebiased: bool = False, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> _Out:
    """Compute the fast Hankel transform of a sequence on a logarithmic grid (FFTLog).

    The transform is the discrete form of A(k) = ∫ a(r)·J_μ(kr)·k dr, as in `scipy.fft.fht`. The
    result lies at ``k = exp(offset) / r[::-1]``. Once the bias is divided out, the input is taken
    to be periodic in ln r. Nothing is padded or extrapolated, so a step between the two ends rings
    through the result.

    Parameters
    ----------
    a : array_like or path
        This is the function, real or complex, at points that are evenly spaced in ln r. It may be
        an array in memory, the path of a file such as ``"run.h5:/field"``, a lazy array from
        `open`, or an HDF5, Zarr, Dask or xarray array.
    dln : float or tuple of float
        This is the step of the grid in ln r, which is ``log(r[1] / r[0])``. It must not be zero.
    mu : float or tuple of float
        This is the order μ of the Bessel function, which may be any real number.
    offset : float or tuple of float, optional
        This is ln(k·r) at the centres of the two grids. The default is 0. `fhtoffset` gives a
        nearby value that reduces ringing.
    bias : float or tuple of float, optional
        The sequence that is treated as periodic is a(r)·r^-bias. The default is 0.
    axis : int, str or tuple of them, optional
        The transform runs along this axis, which is given by its number or its name. The default is
        the last axis. With a tuple, each axis is transformed in turn, and each of `dln`, `mu`,
        `offset` and `bias` may be a tuple with one entry for each axis.
    prebiased : bool, optional
        If True, the power laws of the bias are not applied before and after the transform, so the
        input and the result are the periodic sequences themselves. The default is False.

    Returns
    -------
    A : ndarray or LazyArray
        This is the transform, with the shape of `a`. If `out` ends in ``.csv``, ``.tsv``, ``.txt``
        or ``.dat``, a text table is written, whose first column is k for a grid of r that is
        centred on 1.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    Warns
    -----
    UserWarning
        The constant term of the transform is infinite for this order and bias, and was dropped.
        Choose another bias.

    See Also
    --------
    ifht : Undo this transform.
    fhtoffset : Find an offset that reduces ringing.
    hankel : Transform a function with padding and extrapolation, and get the grid too.

    Examples
    --------
    >>> r = np.logspace(-8, 8, 257)
    >>> a = r * np.exp(-r**2 / 2)  # its own transform
    >>> np.allclose(bigfft.fht(a, np.log(r[1] / r[0]), mu=0), a, atol=1e-6)
    True

    This transforms both sides of a matrix in a file:

    >>> np.save("matrix.npy", np.eye(512))
    >>> bigfft.fht("matrix.npy", 0.05, 0.5, axis=(0, 1), out="both.npy", memory="1MiB").shape
    (512, 512)
    """

@overload
def ifht(
    A: Deferred, dln: Numbers, mu: Numbers, offset: Numbers = 0.0, bias: Numbers = 0.0, axis: AxesLike = -1, *,
    prebiased: bool = False, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> Deferred: ...
@overload
def ifht(
    A: Source, dln: Numbers, mu: Numbers, offset: Numbers = 0.0, bias: Numbers = 0.0, axis: AxesLike = -1, *,
    prebiased: bool = False, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> NDArray[Any]: ...
@overload
def ifht(
    A: Source, dln: Numbers, mu: Numbers, offset: Numbers = 0.0, bias: Numbers = 0.0, axis: AxesLike = -1, *,
    prebiased: bool = False, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> LazyArray: ...
@overload
def ifht(
    A: Source, dln: Numbers, mu: Numbers, offset: Numbers = 0.0, bias: Numbers = 0.0, axis: AxesLike = -1, *,
    prebiased: bool = False, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> _Out:
    """Compute the inverse fast Hankel transform of a sequence on a logarithmic grid.

    The transform is the discrete form of a(r) = ∫ A(k)·J_μ(kr)·r dk, as in `scipy.fft.ifht`. It is
    the exact inverse of `fht` with the same settings, and the result lies at
    ``r = exp(offset) / k[::-1]``. Nothing is padded or extrapolated.

    Parameters
    ----------
    A : array_like or path
        This is the function, real or complex, at points that are evenly spaced in ln k. It may be
        an array in memory, the path of a file such as ``"run.h5:/field"``, a lazy array from
        `open`, or an HDF5, Zarr, Dask or xarray array.
    dln : float or tuple of float
        This is the step of the grid in ln r, which is ``log(r[1] / r[0])``. It must not be zero.
    mu : float or tuple of float
        This is the order μ of the Bessel function, which may be any real number.
    offset : float or tuple of float, optional
        This is ln(k·r) at the centres of the two grids. The default is 0. `fhtoffset` gives a
        nearby value that reduces ringing.
    bias : float or tuple of float, optional
        The sequence that is treated as periodic is a(r)·r^-bias. The default is 0.
    axis : int, str or tuple of them, optional
        The transform runs along this axis, which is given by its number or its name. The default is
        the last axis. With a tuple, each axis is transformed in turn, and each of `dln`, `mu`,
        `offset` and `bias` may be a tuple with one entry for each axis.
    prebiased : bool, optional
        If True, the power laws of the bias are not applied before and after the transform, so the
        input and the result are the periodic sequences themselves. The default is False.

    Returns
    -------
    a : ndarray or LazyArray
        This is the inverse transform, with the shape of `A`. If `out` ends in ``.csv``, ``.tsv``,
        ``.txt`` or ``.dat``, a text table is written, whose first column is r for a grid of k that
        is centred on 1.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    Warns
    -----
    UserWarning
        The inverse is singular for this bias, or nearly singular for this offset. A warning is also
        given if the input's file records other settings than those of this call.

    See Also
    --------
    fht : Compute the forward transform.
    fhtoffset : Find an offset that reduces ringing.
    hankel : Transform a function with padding and extrapolation, and get the grid too.

    Examples
    --------
    >>> a = np.arange(5.0)
    >>> np.allclose(bigfft.ifht(bigfft.fht(a, 0.1, 0.5, bias=0.3), 0.1, 0.5, bias=0.3), a)
    True
    """

@overload
def hankel(
    f: Deferred, r: GridLike | None = None, mu: Numbers = 0, kind: HankelKind = 'bessel', axis: AxisLike = -1,
    inverse: bool = False, bias: Number = 0.0, lowring: bool = True, pad: Integer | None = None,
    extrapolate: bool = True, taper: Number | None = None, *, at: GridLike | None = None, points: Integer | None = None,
    out: None = None, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[NDArray[Any], Deferred]: ...
@overload
def hankel(
    f: Source, r: GridLike | None = None, mu: Numbers = 0, kind: HankelKind = 'bessel', axis: AxisLike = -1,
    inverse: bool = False, bias: Number = 0.0, lowring: bool = True, pad: Integer | None = None,
    extrapolate: bool = True, taper: Number | None = None, *, at: GridLike | None = None, points: Integer | None = None,
    out: None = None, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[NDArray[Any], NDArray[Any]]: ...
@overload
def hankel(
    f: Source, r: GridLike | None = None, mu: Numbers = 0, kind: HankelKind = 'bessel', axis: AxisLike = -1,
    inverse: bool = False, bias: Number = 0.0, lowring: bool = True, pad: Integer | None = None,
    extrapolate: bool = True, taper: Number | None = None, *, at: GridLike | None = None, points: Integer | None = None,
    out: PathName, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[NDArray[Any], LazyArray]: ...
@overload
def hankel(
    f: Source, r: GridLike | None = None, mu: Numbers = 0, kind: HankelKind = 'bessel', axis: AxisLike = -1,
    inverse: bool = False, bias: Number = 0.0, lowring: bool = True, pad: Integer | None = None,
    extrapolate: bool = True, taper: Number | None = None, *, at: GridLike | None = None, points: Integer | None = None,
    out: _Out, memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[NDArray[Any], _Out]: ...
@overload
def hankel(
    f: Deferred, r: GridLike | None = None, mu: Numbers = 0, kind: HankelKind = 'bessel',
    axis: tuple[AxisLike, ...] | list[int] | list[str] = ..., inverse: bool = False, bias: Number = 0.0,
    lowring: bool = True, pad: Integer | None = None, extrapolate: bool = True, taper: Number | None = None, *,
    at: GridLike | None = None, points: Integer | None = None, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[tuple[NDArray[Any], ...], Deferred]: ...
@overload
def hankel(
    f: Source, r: GridLike | None = None, mu: Numbers = 0, kind: HankelKind = 'bessel',
    axis: tuple[AxisLike, ...] | list[int] | list[str] = ..., inverse: bool = False, bias: Number = 0.0,
    lowring: bool = True, pad: Integer | None = None, extrapolate: bool = True, taper: Number | None = None, *,
    at: GridLike | None = None, points: Integer | None = None, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[tuple[NDArray[Any], ...], NDArray[Any]]: ...
@overload
def hankel(
    f: Source, r: GridLike | None = None, mu: Numbers = 0, kind: HankelKind = 'bessel',
    axis: tuple[AxisLike, ...] | list[int] | list[str] = ..., inverse: bool = False, bias: Number = 0.0,
    lowring: bool = True, pad: Integer | None = None, extrapolate: bool = True, taper: Number | None = None, *,
    at: GridLike | None = None, points: Integer | None = None, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[tuple[NDArray[Any], ...], LazyArray]: ...
@overload
def hankel(
    f: Source, r: GridLike | None = None, mu: Numbers = 0, kind: HankelKind = 'bessel',
    axis: tuple[AxisLike, ...] | list[int] | list[str] = ..., inverse: bool = False, bias: Number = 0.0,
    lowring: bool = True, pad: Integer | None = None, extrapolate: bool = True, taper: Number | None = None, *,
    at: GridLike | None = None, points: Integer | None = None, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[tuple[NDArray[Any], ...], _Out]:
    """Compute a Hankel transform of a function that is sampled over many decades.

    The method is FFTLog, with padding and extrapolation against ringing and aliasing. The outermost
    points of the result are the least accurate. There are four kinds, and each is its own inverse:

    - "bessel": g(k) = ∫ f(r)·J_μ(kr)·r dr
    - "spherical": g(k) = √(2/π)·∫ f(r)·j_μ(kr)·r² dr
    - "sine": g(k) = √(2/π)·∫ f(r)·sin(kr) dr
    - "cosine": g(k) = √(2/π)·∫ f(r)·cos(kr) dr

    FFTLog needs a grid that is evenly spaced in its logarithm, as from `numpy.geomspace`. Input on
    any other grid, such as the k of `radial_spectrum`, is first resampled with cubic splines. That
    is done in memory, and is reported to the logger "bigfft". It leaves out a point at zero, and
    points at which all values are NaN.

    The grid may be left out if the input holds it. That is so for a text table whose first column
    is the grid, for a result of `radial_spectrum` or `radial_correlation` in a text table or an
    HDF5 or Zarr file, for an array with coordinates along `axis` whose steps are not all 1, and for
    an HDF5 or Zarr result of a Hankel transform that stores its grid. A table is transformed along
    its rows. If it has several multipoles, `pk_to_xi` and `xi_to_pk` take the one of order `ell`.

    Parameters
    ----------
    f : array_like or path
        This is the function at the points `r`, which may be real or complex. It may be an array in
        memory, the path of a file such as ``"run.h5:/field"``, a lazy array from `open`, or an
        HDF5, Zarr, Dask or xarray array.
    r : array_like, path or tuple of them, optional
        This is the grid, with a radius for each point along `axis`. It may rise or fall. By default
        it is taken from the input, as described above.
    mu : float or tuple of float, optional
        This is the order μ of the Bessel function. The default is 0, and the sine and cosine kinds
        take no other value.
    kind : {"bessel", "spherical", "sine", "cosine"}, optional
        This chooses one of the integrals above. The default is "bessel".
    axis : int, str or tuple of them, optional
        The transform runs along this axis, which is given by its number or its name. The default is
        the last axis. With a tuple, each axis is transformed in turn, as for the two sides of a
        covariance matrix. The grid, the order and `at` may then be tuples too, with one entry for
        each axis. An end at which a matrix has a sharp diagonal is not extrapolated.
    inverse : bool, optional
        If True, the discrete transform with the same settings is inverted. With ``pad=0`` both
        ways, that gives the original back exactly, whatever the bias. The default is False.
    bias : float, optional
        The function is divided by its grid to this power before the transform, and the result is
        corrected for that. A bias helps with a tail that does not fall. The default is 0.
    lowring : bool, optional
        If True, the default, the grid of the result is moved by less than half a step, to where
        ringing is least. Each order then has a grid of its own.
    pad : int, optional
        This many points are added at each end, against aliasing, and are cropped from the result.
        The default is about half the length of the grid, or enough points for 12 factors of e if
        that is more, up to about four times the length.
    extrapolate : bool, optional
        If True, the default, the padding continues the power law of each end of the function. An
        end that is zero or changes sign gets zeros, and no end grows more than tenfold. If False,
        the padding is all zeros, which is right for a function that vanishes beyond its grid.
    taper : float, optional
        This fraction of the range, from 0 to 0.5, is rolled off smoothly at each end, against
        ringing. The range includes any extrapolated points. By default the outer half of the
        extrapolation is rolled off, and the given values are left as they are.
    at : array_like or path, optional
        The result is given only at these points, by interpolation. They must lie between the
        reciprocals of the two ends of the input's grid. By default the result is given on a
        logarithmic grid over that range.
    points : int, optional
        The input is resampled onto this many points, evenly spaced in the logarithm over the range
        of its grid. By default a grid that is already spaced like that is kept. Any other grid gets
        from 256 to 8192 points, depending on its finest steps, but never fewer than it has.

    Returns
    -------
    k : ndarray
        This is the grid of the result, or the points `at` if they are given. It is a tuple of grids
        if `axis` is a tuple.
    g : ndarray or LazyArray
        This is the transform at the points `k`. It is the array that `out` receives. An HDF5 or
        netCDF result stores the grid with it, and so does a Zarr result unless `at` is given. If
        `out` ends in ``.csv``, ``.tsv``, ``.txt`` or ``.dat``, a text table is written with the
        grid in its first column.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    Warns
    -----
    UserWarning
        The function has not died away at an end of its grid, so the result rests on the
        extrapolation. Extend the grid, or give ``extrapolate=False`` if the function is zero beyond
        it.

    See Also
    --------
    pk_to_xi, xi_to_pk : Compute the spherical kind with the factors of cosmology.
    fht : Run FFTLog without padding or extrapolation.
    qfht : Compute Siegman's transform, which suits beams.

    Examples
    --------
    >>> r = np.geomspace(1e-3, 1e2, 256)
    >>> k, g = bigfft.hankel(np.exp(-r**2 / 2), r)
    >>> np.allclose(g, np.exp(-k**2 / 2), atol=1e-5)
    True

    This transforms each row of a file. The result stores its grid, so the way back needs none:

    >>> np.save("profiles.npy", np.outer(np.arange(1, 601), np.exp(-r**2 / 2)))
    >>> k, g = bigfft.hankel("profiles.npy", r, out="g.h5", memory="1MiB")
    >>> r_again, f = bigfft.hankel("g.h5", at=[1.0])
    >>> f[:2, 0].round(3)
    array([0.607, 1.213])
    """

@overload
def pk_to_xi(
    pk: Deferred, k: GridLike | None = None, ell: Integers = 0, axis: AxisLike = -1, *, at: GridLike | None = None,
    bias: Number = 0.0, lowring: bool = True, pad: Integer | None = None, extrapolate: bool = True,
    taper: Number | None = None, points: Integer | None = None, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], Deferred]: ...
@overload
def pk_to_xi(
    pk: Source, k: GridLike | None = None, ell: Integers = 0, axis: AxisLike = -1, *, at: GridLike | None = None,
    bias: Number = 0.0, lowring: bool = True, pad: Integer | None = None, extrapolate: bool = True,
    taper: Number | None = None, points: Integer | None = None, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], NDArray[Any]]: ...
@overload
def pk_to_xi(
    pk: Source, k: GridLike | None = None, ell: Integers = 0, axis: AxisLike = -1, *, at: GridLike | None = None,
    bias: Number = 0.0, lowring: bool = True, pad: Integer | None = None, extrapolate: bool = True,
    taper: Number | None = None, points: Integer | None = None, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], LazyArray]: ...
@overload
def pk_to_xi(
    pk: Source, k: GridLike | None = None, ell: Integers = 0, axis: AxisLike = -1, *, at: GridLike | None = None,
    bias: Number = 0.0, lowring: bool = True, pad: Integer | None = None, extrapolate: bool = True,
    taper: Number | None = None, points: Integer | None = None, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], _Out]: ...
@overload
def pk_to_xi(
    pk: Deferred, k: GridLike | None = None, ell: Integers = 0,
    axis: tuple[AxisLike, ...] | list[int] | list[str] = ..., *, at: GridLike | None = None, bias: Number = 0.0,
    lowring: bool = True, pad: Integer | None = None, extrapolate: bool = True, taper: Number | None = None,
    points: Integer | None = None, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[tuple[NDArray[Any], ...], Deferred]: ...
@overload
def pk_to_xi(
    pk: Source, k: GridLike | None = None, ell: Integers = 0, axis: tuple[AxisLike, ...] | list[int] | list[str] = ...,
    *, at: GridLike | None = None, bias: Number = 0.0, lowring: bool = True, pad: Integer | None = None,
    extrapolate: bool = True, taper: Number | None = None, points: Integer | None = None, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[tuple[NDArray[Any], ...], NDArray[Any]]: ...
@overload
def pk_to_xi(
    pk: Source, k: GridLike | None = None, ell: Integers = 0, axis: tuple[AxisLike, ...] | list[int] | list[str] = ...,
    *, at: GridLike | None = None, bias: Number = 0.0, lowring: bool = True, pad: Integer | None = None,
    extrapolate: bool = True, taper: Number | None = None, points: Integer | None = None, out: PathName,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[tuple[NDArray[Any], ...], LazyArray]: ...
@overload
def pk_to_xi(
    pk: Source, k: GridLike | None = None, ell: Integers = 0, axis: tuple[AxisLike, ...] | list[int] | list[str] = ...,
    *, at: GridLike | None = None, bias: Number = 0.0, lowring: bool = True, pad: Integer | None = None,
    extrapolate: bool = True, taper: Number | None = None, points: Integer | None = None, out: _Out,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[tuple[NDArray[Any], ...], _Out]:
    """Compute the correlation function that belongs to a power spectrum in three dimensions.

    The multipole of order ℓ is ξ_ℓ(r) = i^ℓ/(2π²)·∫ P_ℓ(k)·j_ℓ(kr)·k² dk. The method is FFTLog,
    with padding and extrapolation against ringing and aliasing. The outermost points of the result
    are the least accurate.

    FFTLog needs a grid that is evenly spaced in its logarithm, as from `numpy.geomspace`. Input on
    any other grid, such as the k of `radial_spectrum`, is first resampled with cubic splines. That
    is done in memory, and is reported to the logger "bigfft". It leaves out a point at zero, and
    points at which all values are NaN.

    The grid may be left out if the input holds it. That is so for a text table whose first column
    is the grid, for a result of `radial_spectrum` or `radial_correlation` in a text table or an
    HDF5 or Zarr file, for an array with coordinates along `axis` whose steps are not all 1, and for
    an HDF5 or Zarr result of a Hankel transform that stores its grid. A table is transformed along
    its rows. If it has several multipoles, `pk_to_xi` and `xi_to_pk` take the one of order `ell`.

    Parameters
    ----------
    pk : array_like or path
        This is the power spectrum at the points `k`, which may be real or complex. It may be an
        array in memory, the path of a file such as ``"run.h5:/field"``, a lazy array from `open`,
        or an HDF5, Zarr, Dask or xarray array.
    k : array_like, path or tuple of them, optional
        This is the grid, with an angular wavenumber for each point along `axis`. It may rise or
        fall. By default it is taken from the input, as described above.
    ell : int or tuple of int, optional
        This is the order ℓ of the multipole, which must not be negative. The default is 0.
    axis : int, str or tuple of them, optional
        The transform runs along this axis, which is given by its number or its name. The default is
        the last axis. With a tuple, each axis is transformed in turn, as for the two sides of a
        covariance matrix. The grid, the order and `at` may then be tuples too, with one entry for
        each axis. An end at which a matrix has a sharp diagonal is not extrapolated.
    at : array_like or path, optional
        The result is given only at these points, by interpolation. They must lie between the
        reciprocals of the two ends of the input's grid. By default the result is given on a
        logarithmic grid over that range.
    bias : float, optional
        The function is divided by its grid to this power before the transform, and the result is
        corrected for that. A bias helps with a tail that does not fall. The default is 0.
    lowring : bool, optional
        If True, the default, the grid of the result is moved by less than half a step, to where
        ringing is least. Each order then has a grid of its own.
    pad : int, optional
        This many points are added at each end, against aliasing, and are cropped from the result.
        The default is about half the length of the grid, or enough points for 12 factors of e if
        that is more, up to about four times the length.
    extrapolate : bool, optional
        If True, the default, the padding continues the power law of each end of the function. An
        end that is zero or changes sign gets zeros, and no end grows more than tenfold. If False,
        the padding is all zeros, which is right for a function that vanishes beyond its grid.
    taper : float, optional
        This fraction of the range, from 0 to 0.5, is rolled off smoothly at each end, against
        ringing. The range includes any extrapolated points. By default the outer half of the
        extrapolation is rolled off, and the given values are left as they are.
    points : int, optional
        The input is resampled onto this many points, evenly spaced in the logarithm over the range
        of its grid. By default a grid that is already spaced like that is kept. Any other grid gets
        from 256 to 8192 points, depending on its finest steps, but never fewer than it has.

    Returns
    -------
    r : ndarray
        This is the grid of distances, or the points `at` if they are given. It is a tuple of grids
        if `axis` is a tuple.
    xi : ndarray or LazyArray
        This is the correlation function at the points `r`. It is complex if the input is, or if the
        sum of the orders is odd. It is the array that `out` receives. An HDF5 or netCDF result
        stores the grid with it, and so does a Zarr result unless `at` is given. If `out` ends in
        ``.csv``, ``.tsv``, ``.txt`` or ``.dat``, a text table is written with the grid in its first
        column.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    Warns
    -----
    UserWarning
        The function has not died away at an end of its grid, so the result rests on the
        extrapolation. Extend the grid, or give ``extrapolate=False`` if the function is zero beyond
        it.

    See Also
    --------
    xi_to_pk : Undo this transform.
    pk_to_sigma : Compute the standard deviation of the smoothed field.
    radial_spectrum : Measure the power spectrum of a field.
    hankel : Compute other Hankel transforms.

    Examples
    --------
    >>> k = np.geomspace(1e-3, 1e2, 256)
    >>> r, xi = bigfft.pk_to_xi((2 * np.pi) ** 1.5 * np.exp(-k**2 / 2), k)
    >>> np.allclose(xi, np.exp(-r**2 / 2), atol=1e-5)
    True

    A measured spectrum can be given as it is. The power comes first, and then its grid:

    >>> k_bins, power, modes = bigfft.radial_spectrum(np.random.default_rng(0).normal(size=(16, 16, 16)))
    >>> r, xi = bigfft.pk_to_xi(power * np.exp(-4 * k_bins**2), k_bins, extrapolate=False)

    A text table holds its own grid, and the result can be a table too:

    >>> np.savetxt("pk.dat", np.c_[k, (2 * np.pi) ** 1.5 * np.exp(-k**2 / 2)])
    >>> r, xi = bigfft.pk_to_xi("pk.dat", at=[1.0, 2.0], out="xi.csv", memory="1MiB")
    >>> np.loadtxt("xi.csv", delimiter=",", skiprows=1).round(3)
    array([[1.   , 0.607],
           [2.   , 0.135]])
    """

@overload
def xi_to_pk(
    xi: Deferred, r: GridLike | None = None, ell: Integers = 0, axis: AxisLike = -1, *, at: GridLike | None = None,
    bias: Number = 0.0, lowring: bool = True, pad: Integer | None = None, extrapolate: bool = True,
    taper: Number | None = None, points: Integer | None = None, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], Deferred]: ...
@overload
def xi_to_pk(
    xi: Source, r: GridLike | None = None, ell: Integers = 0, axis: AxisLike = -1, *, at: GridLike | None = None,
    bias: Number = 0.0, lowring: bool = True, pad: Integer | None = None, extrapolate: bool = True,
    taper: Number | None = None, points: Integer | None = None, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], NDArray[Any]]: ...
@overload
def xi_to_pk(
    xi: Source, r: GridLike | None = None, ell: Integers = 0, axis: AxisLike = -1, *, at: GridLike | None = None,
    bias: Number = 0.0, lowring: bool = True, pad: Integer | None = None, extrapolate: bool = True,
    taper: Number | None = None, points: Integer | None = None, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], LazyArray]: ...
@overload
def xi_to_pk(
    xi: Source, r: GridLike | None = None, ell: Integers = 0, axis: AxisLike = -1, *, at: GridLike | None = None,
    bias: Number = 0.0, lowring: bool = True, pad: Integer | None = None, extrapolate: bool = True,
    taper: Number | None = None, points: Integer | None = None, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], _Out]: ...
@overload
def xi_to_pk(
    xi: Deferred, r: GridLike | None = None, ell: Integers = 0,
    axis: tuple[AxisLike, ...] | list[int] | list[str] = ..., *, at: GridLike | None = None, bias: Number = 0.0,
    lowring: bool = True, pad: Integer | None = None, extrapolate: bool = True, taper: Number | None = None,
    points: Integer | None = None, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[tuple[NDArray[Any], ...], Deferred]: ...
@overload
def xi_to_pk(
    xi: Source, r: GridLike | None = None, ell: Integers = 0, axis: tuple[AxisLike, ...] | list[int] | list[str] = ...,
    *, at: GridLike | None = None, bias: Number = 0.0, lowring: bool = True, pad: Integer | None = None,
    extrapolate: bool = True, taper: Number | None = None, points: Integer | None = None, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[tuple[NDArray[Any], ...], NDArray[Any]]: ...
@overload
def xi_to_pk(
    xi: Source, r: GridLike | None = None, ell: Integers = 0, axis: tuple[AxisLike, ...] | list[int] | list[str] = ...,
    *, at: GridLike | None = None, bias: Number = 0.0, lowring: bool = True, pad: Integer | None = None,
    extrapolate: bool = True, taper: Number | None = None, points: Integer | None = None, out: PathName,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[tuple[NDArray[Any], ...], LazyArray]: ...
@overload
def xi_to_pk(
    xi: Source, r: GridLike | None = None, ell: Integers = 0, axis: tuple[AxisLike, ...] | list[int] | list[str] = ...,
    *, at: GridLike | None = None, bias: Number = 0.0, lowring: bool = True, pad: Integer | None = None,
    extrapolate: bool = True, taper: Number | None = None, points: Integer | None = None, out: _Out,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> tuple[tuple[NDArray[Any], ...], _Out]:
    """Compute the power spectrum that belongs to a correlation function in three dimensions.

    The multipole of order ℓ is P_ℓ(k) = 4π·(-i)^ℓ·∫ ξ_ℓ(r)·j_ℓ(kr)·r² dr. The method is FFTLog,
    with padding and extrapolation against ringing and aliasing. The outermost points of the result
    are the least accurate.

    FFTLog needs a grid that is evenly spaced in its logarithm, as from `numpy.geomspace`. Input on
    any other grid, such as the k of `radial_spectrum`, is first resampled with cubic splines. That
    is done in memory, and is reported to the logger "bigfft". It leaves out a point at zero, and
    points at which all values are NaN.

    The grid may be left out if the input holds it. That is so for a text table whose first column
    is the grid, for a result of `radial_spectrum` or `radial_correlation` in a text table or an
    HDF5 or Zarr file, for an array with coordinates along `axis` whose steps are not all 1, and for
    an HDF5 or Zarr result of a Hankel transform that stores its grid. A table is transformed along
    its rows. If it has several multipoles, `pk_to_xi` and `xi_to_pk` take the one of order `ell`.

    Parameters
    ----------
    xi : array_like or path
        This is the correlation function at the points `r`, which may be real or complex. It may be
        an array in memory, the path of a file such as ``"run.h5:/field"``, a lazy array from
        `open`, or an HDF5, Zarr, Dask or xarray array.
    r : array_like, path or tuple of them, optional
        This is the grid, with a distance for each point along `axis`. It may rise or fall. By
        default it is taken from the input, as described above.
    ell : int or tuple of int, optional
        This is the order ℓ of the multipole, which must not be negative. The default is 0.
    axis : int, str or tuple of them, optional
        The transform runs along this axis, which is given by its number or its name. The default is
        the last axis. With a tuple, each axis is transformed in turn, as for the two sides of a
        covariance matrix. The grid, the order and `at` may then be tuples too, with one entry for
        each axis. An end at which a matrix has a sharp diagonal is not extrapolated.
    at : array_like or path, optional
        The result is given only at these points, by interpolation. They must lie between the
        reciprocals of the two ends of the input's grid. By default the result is given on a
        logarithmic grid over that range.
    bias : float, optional
        The function is divided by its grid to this power before the transform, and the result is
        corrected for that. A bias helps with a tail that does not fall. The default is 0.
    lowring : bool, optional
        If True, the default, the grid of the result is moved by less than half a step, to where
        ringing is least. Each order then has a grid of its own.
    pad : int, optional
        This many points are added at each end, against aliasing, and are cropped from the result.
        The default is about half the length of the grid, or enough points for 12 factors of e if
        that is more, up to about four times the length.
    extrapolate : bool, optional
        If True, the default, the padding continues the power law of each end of the function. An
        end that is zero or changes sign gets zeros, and no end grows more than tenfold. If False,
        the padding is all zeros, which is right for a function that vanishes beyond its grid.
    taper : float, optional
        This fraction of the range, from 0 to 0.5, is rolled off smoothly at each end, against
        ringing. The range includes any extrapolated points. By default the outer half of the
        extrapolation is rolled off, and the given values are left as they are.
    points : int, optional
        The input is resampled onto this many points, evenly spaced in the logarithm over the range
        of its grid. By default a grid that is already spaced like that is kept. Any other grid gets
        from 256 to 8192 points, depending on its finest steps, but never fewer than it has.

    Returns
    -------
    k : ndarray
        This is the grid of angular wavenumbers, or the points `at` if they are given. It is a tuple
        of grids if `axis` is a tuple.
    pk : ndarray or LazyArray
        This is the power spectrum at the points `k`. It is complex if the input is, or if the sum
        of the orders is odd. It is the array that `out` receives. An HDF5 or netCDF result stores
        the grid with it, and so does a Zarr result unless `at` is given. If `out` ends in ``.csv``,
        ``.tsv``, ``.txt`` or ``.dat``, a text table is written with the grid in its first column.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    Warns
    -----
    UserWarning
        The function has not died away at an end of its grid, so the result rests on the
        extrapolation. Extend the grid, or give ``extrapolate=False`` if the function is zero beyond
        it.

    See Also
    --------
    pk_to_xi : Undo this transform.
    radial_correlation : Measure the correlation function of a field.
    hankel : Compute other Hankel transforms.

    Examples
    --------
    >>> r = np.geomspace(1e-3, 1e2, 256)
    >>> k, pk = bigfft.xi_to_pk(np.exp(-r**2 / 2), r)
    >>> np.allclose(pk, (2 * np.pi) ** 1.5 * np.exp(-k**2 / 2), atol=1e-4)
    True
    """

@overload
def pk_to_sigma(
    pk: Deferred, k: GridLike | None = None, window: Smoothing = 'tophat', axis: AxisLike = -1, *,
    at: GridLike | None = None, pad: Integer | None = None, extrapolate: bool = True, taper: Number | None = None,
    points: Integer | None = None, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], Deferred]: ...
@overload
def pk_to_sigma(
    pk: Source, k: GridLike | None = None, window: Smoothing = 'tophat', axis: AxisLike = -1, *,
    at: GridLike | None = None, pad: Integer | None = None, extrapolate: bool = True, taper: Number | None = None,
    points: Integer | None = None, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], NDArray[Any]]: ...
@overload
def pk_to_sigma(
    pk: Source, k: GridLike | None = None, window: Smoothing = 'tophat', axis: AxisLike = -1, *,
    at: GridLike | None = None, pad: Integer | None = None, extrapolate: bool = True, taper: Number | None = None,
    points: Integer | None = None, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], LazyArray]: ...
@overload
def pk_to_sigma(
    pk: Source, k: GridLike | None = None, window: Smoothing = 'tophat', axis: AxisLike = -1, *,
    at: GridLike | None = None, pad: Integer | None = None, extrapolate: bool = True, taper: Number | None = None,
    points: Integer | None = None, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> tuple[NDArray[Any], _Out]:
    """Compute the standard deviation of a smoothed field from its power spectrum.

    For a field in three dimensions that is smoothed over a radius R, the variance is σ²(R) = ∫
    P(k)·W²(kR)·k² dk / (2π²). The method is FFTLog, with padding and extrapolation against ringing
    and aliasing. Where σ² comes out negative, as it may from round-off at the largest radii, σ is
    given as zero.

    FFTLog needs a grid that is evenly spaced in its logarithm, as from `numpy.geomspace`. Input on
    any other grid, such as the k of `radial_spectrum`, is first resampled with cubic splines. That
    is done in memory, and is reported to the logger "bigfft". It leaves out a point at zero, and
    points at which all values are NaN.

    The grid may be left out if the input holds it. That is so for a text table whose first column
    is the grid, for a result of `radial_spectrum` or `radial_correlation` in a text table or an
    HDF5 or Zarr file, for an array with coordinates along `axis` whose steps are not all 1, and for
    an HDF5 or Zarr result of a Hankel transform that stores its grid. A table is transformed along
    its rows. If it has several multipoles, `pk_to_xi` and `xi_to_pk` take the one of order `ell`.

    Parameters
    ----------
    pk : array_like or path
        This is the power spectrum at the points `k`, which must be real. It may be an array in
        memory, the path of a file such as ``"run.h5:/field"``, a lazy array from `open`, or an
        HDF5, Zarr, Dask or xarray array.
    k : array_like or path, optional
        This is the grid, with an angular wavenumber for each point along `axis`. It may rise or
        fall. By default it is taken from the input, as described above.
    window : {"tophat", "gaussian"}, optional
        This is the shape of the smoothing. The default, "tophat", is a sphere of radius R, for
        which W(t) = 3·(sin t - t·cos t)/t³. For "gaussian", W(t) = exp(-t²/2).
    axis : int or str, optional
        The transform runs along this axis, which is given by its number or, if the input names its
        axes, by its name. The default is the last axis.
    at : array_like or path, optional
        The result is given only at these points, by interpolation. They must lie between the
        reciprocals of the two ends of the input's grid. By default the result is given on a
        logarithmic grid over that range.
    pad : int, optional
        This many points are added at each end, against aliasing, and are cropped from the result.
        The default is about half the length of the grid, or enough points for 12 factors of e if
        that is more, up to about four times the length.
    extrapolate : bool, optional
        If True, the default, the padding continues the power law of each end of the function. An
        end that is zero or changes sign gets zeros, and no end grows more than tenfold. If False,
        the padding is all zeros, which is right for a function that vanishes beyond its grid.
    taper : float, optional
        This fraction of the range, from 0 to 0.5, is rolled off smoothly at each end, against
        ringing. The range includes any extrapolated points. By default the outer half of the
        extrapolation is rolled off, and the given values are left as they are.
    points : int, optional
        The input is resampled onto this many points, evenly spaced in the logarithm over the range
        of its grid. By default a grid that is already spaced like that is kept. Any other grid gets
        from 256 to 8192 points, depending on its finest steps, but never fewer than it has.

    Returns
    -------
    R : ndarray
        These are the radii, which are the reciprocals of the logarithmic grid of k in reverse
        order, or the points `at` if they are given.
    sigma : ndarray or LazyArray
        This is the standard deviation σ at the radii `R`. It is the array that `out` receives. An
        HDF5 or netCDF result stores the radii with it, and so does a Zarr result unless `at` is
        given. If `out` ends in ``.csv``, ``.tsv``, ``.txt`` or ``.dat``, a text table is written
        with the radii in its first column.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    Warns
    -----
    UserWarning
        The function has not died away at an end of its grid, so the result rests on the
        extrapolation. Extend the grid, or give ``extrapolate=False`` if the function is zero beyond
        it.

    See Also
    --------
    pk_to_xi : Compute the correlation function.
    radial_spectrum : Measure the power spectrum of a field.

    Examples
    --------
    >>> k = np.geomspace(1e-3, 1e2, 256)
    >>> pk = 8 * np.pi**1.5 * np.exp(-k**2)
    >>> R, sigma = bigfft.pk_to_sigma(pk, k, "gaussian", at=[0.1, 1.0])
    >>> np.allclose(sigma, (1 + R**2) ** -0.75)
    True
    """

@overload
def qfht(
    f: Deferred, grid: QfhtGrid, order: Number = 0, axis: AxisLike = -1, correction: bool = True, *, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> Deferred: ...
@overload
def qfht(
    f: Source, grid: QfhtGrid, order: Number = 0, axis: AxisLike = -1, correction: bool = True, *, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> NDArray[Any]: ...
@overload
def qfht(
    f: Source, grid: QfhtGrid, order: Number = 0, axis: AxisLike = -1, correction: bool = True, *, out: PathName,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> LazyArray: ...
@overload
def qfht(
    f: Source, grid: QfhtGrid, order: Number = 0, axis: AxisLike = -1, correction: bool = True, *, out: _Out,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> _Out:
    """Compute Siegman's quasi-fast Hankel transform, which suits round beams.

    The transform is g(ρ) = 2π·∫ f(r)·J_l(2πρr)·r dr for the order l, and it is its own inverse. On
    the exponential grid of `qfht_grid` the integral becomes a correlation, which is done with FFTs.
    One line must fit in the memory budget, at about 400 bytes for each point, but a batch of lines
    may have any size.

    Parameters
    ----------
    f : array_like or path
        This is the function, real or complex, at the radii ``grid.r`` along `axis`. It may be an
        array in memory, the path of a file such as ``"run.h5:/field"``, a lazy array from `open`,
        or an HDF5, Zarr, Dask or xarray array.
    grid : QfhtGrid
        This is the grid, as `qfht_grid` returns it.
    order : float, optional
        This is the order l of the Bessel function, which may be any integer, or any number above
        -1. The default is 0.
    axis : int or str, optional
        The transform runs along this axis, which is given by its number or, if the input names its
        axes, by its name. The default is the last axis.
    correction : bool, optional
        If True, the default, the disc inside the first radius is added, which the bare sum misses.
        There f is taken as r^l times the cubic in r² that best fits the samples below twice the
        first radius.

    Returns
    -------
    g : ndarray or LazyArray
        This is the transform at the frequencies ``grid.rho``, with the shape of `f`. If `out` ends
        in ``.csv``, ``.tsv``, ``.txt`` or ``.dat``, a text table is written with the frequencies in
        its first column.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    qfht_grid : Choose the grid.
    hankel : Transform a function that is sampled over many decades.

    Examples
    --------
    >>> grid = bigfft.qfht_grid(256, 4, 4)
    >>> beam = np.exp(-np.pi * grid.r**2)  # its own transform
    >>> np.allclose(bigfft.qfht(beam, grid), beam, atol=1e-6)
    True

    This transforms each row of a file:

    >>> np.save("beams.npy", np.tile(beam, (600, 1)))
    >>> bigfft.qfht("beams.npy", grid, out="far.h5", memory="1MiB").shape
    (600, 256)
    """

def verify(
    x: Source, result: Source, kind: TransformKind | None = None, s: Integers | None = None,
    axes: AxesLike | None = None, norm: Norm | None = None, shift: bool | None = None, *,
    tolerance: float | None = None, seed: int | None = None, window: WindowLike | None = None, out: None = None,
    memory: Number | str | None = None, scratch: PathName | Sequence[PathName] | bool | None = None,
    workers: Integer | None = None, disk: DiskKind = 'ssd', overwrite: bool = False,
    progress: bool | ProgressCallback = False, executor: object = None, precision: Precision | None = None,
    out_dtype: DTypeLike | None = None, clip: bool = False, zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False,
    plan: None = None
) -> Verdict:
    """Check that `result` is a Fourier transform of `x`, in one read of each.

    If Y is the transform of X, then Σ p·Y = Σ P·X for any probe p and its transform P. The check
    compares these sums for three random chirps, whose transforms are known, so it uses no FFT.
    Every value of `result` takes part, with its sign and its position.

    An HDF5, netCDF or Zarr result records how it was made, and those settings are the defaults
    here. A result that was made with `part` cannot be checked. Nothing is written, so `out` must be
    left out.

    Parameters
    ----------
    x : array_like or path
        This is the input of the transform. It may be an array in memory, the path of a file such as
        ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray array.
    result : array_like or path
        This is the result that is to be checked, in any of the same forms.
    kind : {"fft", "ifft", "rfft", "irfft"}, optional
        This is the transform that was applied, over any number of axes. The default is the recorded
        kind. Without a record it is "irfft" if `result` is real, "rfft" if `x` is real and the
        shapes differ, and otherwise "fft".
    s : int or sequence of int, optional
        These are the lengths of the transform, one for each of `axes`. By default they are worked
        out from the shapes and from any record.
    axes : int, str or sequence of them, optional
        These are the axes that were transformed. The default is the recorded axes. Without a record
        it is all axes, or the last ``len(s)`` axes if `s` is given.
    norm : {"backward", "ortho", "forward"}, optional
        This is the scaling that the transform used. The default is the recorded scaling, or else
        "backward", which leaves the forward transform unscaled.
    shift : bool, optional
        This says whether the spectrum has its zero frequency at the centre. The default is the
        recorded setting, or else False.
    tolerance : float, optional
        The result passes if the L2 norm of its error is at most this fraction of its own norm. The
        default is 4e-6 for a result in single precision, and 4e-14 in double precision.
    seed : int, optional
        This seed chooses the chirps, so that a check can be repeated exactly. By default each call
        draws new ones.
    window : str, tuple or array_like, optional
        This is the window that a forward transform applied. The default is the recorded window, or
        else none. A window that was given as an array is not recorded, and must be given again.

    Returns
    -------
    verdict : Verdict
        It is true if the result passes. Its attribute `error` is the estimated relative error, and
        `tolerance` is the limit that was applied.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    fftn, ifftn, rfftn, irfftn : Compute the transforms that can be checked.

    Examples
    --------
    >>> x = np.arange(12.0).reshape(3, 4)
    >>> bool(bigfft.verify(x, bigfft.fftn(x))), bool(bigfft.verify(x, bigfft.fftn(x).conj()))
    (True, False)

    The settings of an HDF5 result need not be repeated:

    >>> np.save("cube.npy", np.random.default_rng(0).standard_normal((64, 64, 64)))
    >>> spectrum = bigfft.rfftn("cube.npy", axes=(0, 1), norm="ortho", out="k.h5", memory="1MiB")
    >>> bool(bigfft.verify("cube.npy", "k.h5", memory="1MiB"))
    True
    """

@overload
def compute(
    expression: Source, *, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> NDArray[Any]: ...
@overload
def compute(
    expression: Source, *, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> LazyArray: ...
@overload
def compute(
    expression: Source, *, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> _Out:
    """Compute an expression, or convert an array from one file to another.

    The expression runs as one job within the memory budget. It warns if NaN or infinity reaches the
    result.

    Parameters
    ----------
    expression : Deferred, path, array or LazyArray
        This is a deferred array, or any other source, which is then copied.

    Returns
    -------
    result : ndarray or LazyArray
        This has the shape and the type of the expression. In a file, a single number is stored as
        an array of one point.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    defer : Start an expression.
    plan : See the passes first, with ``bigfft.plan(bigfft.compute, expression)``.

    Examples
    --------
    >>> np.save("cube.npy", np.ones((64, 64, 64), np.float32))
    >>> cube = bigfft.defer("cube.npy")
    >>> bigfft.compute(abs(bigfft.fftn(cube - 1)) ** 2, out="power.h5", memory="1MiB").shape
    (64, 64, 64)

    This converts a file, and rounds its values:

    >>> bigfft.compute("cube.npy", out="cube.h5", out_dtype="int16").dtype
    dtype('int16')
    """

@overload
def fftshift(
    x: Deferred, axes: AxesLike | None = None, *, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> Deferred: ...
@overload
def fftshift(
    x: Source, axes: AxesLike | None = None, *, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> NDArray[Any]: ...
@overload
def fftshift(
    x: Source, axes: AxesLike | None = None, *, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> LazyArray: ...
@overload
def fftshift(
    x: Source, axes: AxesLike | None = None, *, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> _Out:
    """Move the zero frequency to the centre of a spectrum.

    In an expression, a shift that comes before or after a transform costs no pass.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    axes : int, str or sequence of them, optional
        These are the axes to shift. The default is all of them.

    Returns
    -------
    shifted : ndarray or LazyArray
        This is `x`, rolled by half the length of each axis.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    ifftshift : Undo the shift.
    fftn : Transform and shift in one call, with ``shift=True``.

    Examples
    --------
    >>> bigfft.fftshift([0, 1, 2, -2, -1])
    array([-2, -1,  0,  1,  2])
    """

@overload
def ifftshift(
    x: Deferred, axes: AxesLike | None = None, *, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> Deferred: ...
@overload
def ifftshift(
    x: Source, axes: AxesLike | None = None, *, out: None = None, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> NDArray[Any]: ...
@overload
def ifftshift(
    x: Source, axes: AxesLike | None = None, *, out: PathName, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> LazyArray: ...
@overload
def ifftshift(
    x: Source, axes: AxesLike | None = None, *, out: _Out, memory: Number | str | None = None,
    scratch: PathName | Sequence[PathName] | bool | None = None, workers: Integer | None = None, disk: DiskKind = 'ssd',
    overwrite: bool = False, progress: bool | ProgressCallback = False, executor: object = None,
    precision: Precision | None = None, out_dtype: DTypeLike | None = None, clip: bool = False,
    zarr_format: Literal[2, 3] = 3, overwrite_x: bool = False, plan: None = None
) -> _Out:
    """Undo `fftshift`, so that the zero frequency comes first again.

    The two differ only along an axis of odd length.

    Parameters
    ----------
    x : array_like or path
        This is the input, which may be real or complex. It may be an array in memory, the path of a
        file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
        array. It may also be a deferred array from `defer`.
    axes : int, str or sequence of them, optional
        These are the axes to shift. The default is all of them.

    Returns
    -------
    shifted : ndarray or LazyArray
        This is `x`, rolled back by half the length of each axis.

    Other Parameters
    ----------------
    out : path or writable array, optional
        This is where the result is written. By default the result is returned as an ndarray, which
        must fit in the memory budget if the input is a file. With a path, the result is returned as
        a read-only `LazyArray`. A writable array, such as an ndarray, a memmap, an HDF5 dataset or
        a Zarr array, is filled and returned itself.

        The end of a path chooses the format: HDF5 (``.h5``, ``.hdf5``), netCDF-4 (``.nc``), NumPy
        (``.npy``), Zarr (``.zarr``), FITS (``.fits``), MRC (``.mrc``, ``.map``, ``.rec``,
        ``.mrcs``), TIFF (``.tif``), WAV (``.wav``) or bare bytes (``.raw``, ``.bin``, and ``.dat``
        if `out_dtype` is given). A path such as ``"run.h5:/name"`` adds a named array to an HDF5,
        netCDF or Zarr file. Power spectra, cross spectra, coherences, radial statistics and Hankel
        transforms can also be written as text tables (``.csv``, ``.tsv``, ``.txt``, ``.dat``).
    memory : int or str, optional
        This is the budget for all working buffers, as a number of bytes or as a text such as
        ``"512MiB"``. It must be at least 1 MiB. The default is half of the memory that the process
        may use.
    scratch : path, sequence of paths or False, optional
        Intermediate files are kept in this folder. By default they lie beside `out`, or in the
        system's temporary folder if `out` is not a path. With False, the job works inside `out`
        alone, and is refused if that is not possible. Several folders, such as one on each disk,
        get equal shares of the data. Singleton's method takes one folder, or one for each of its
        four devices.
    workers : int, optional
        This is the number of threads that compute. A negative number counts back from the number of
        CPUs, so -1 means all of them. The default is all usable CPUs, or one thread for each task
        on a cluster. The result does not depend on it.
    disk : {"ssd", "hdd"}, optional
        The job is planned for this kind of disk. The default is "ssd". With "hdd" it makes fewer
        and longer requests, which also suits network filesystems.
    overwrite : bool, optional
        If True, a result that already exists at the path `out` is replaced. The default is False,
        and an existing result then raises FileExistsError.
    progress : bool or callable, optional
        If True, the progress of the job is shown. A function is called as
        ``progress(done_bytes, total_bytes)`` while the job runs. The default is False.
    executor : dask.distributed.Client, optional
        The job runs on the cluster of this client, and `memory` is then the budget of each task. By
        default the job runs in the calling process.
    precision : {"single", "double"}, optional
        This is the floating-point precision of the work and of the result. By default, input in
        single or half precision gives single precision, and other input, including integers, gives
        double precision.
    out_dtype : str or numpy.dtype, optional
        The result is stored in this type, such as ``"int16"`` or ``"float16"``. The values are
        converted in the last pass, and are not rescaled. Integers are rounded to nearest, and a
        value that does not fit raises `OutOfRangeError`. A type with 64 bits for each real number
        makes the work double precision. The default is the floating-point type of `precision`.
    clip : bool, optional
        If True, a value that does not fit `out_dtype` is replaced by the nearest one that does, and
        a warning counts such values. The default is False.
    zarr_format : {3, 2}, optional
        A Zarr result is written in this version of the format. The default is 3. An array that is
        added to an existing group has the version of that group.
    overwrite_x : bool, optional
        This is accepted so that calls written for `scipy.fft` work, and it has no effect. The input
        is never changed, unless it is an array in memory that is also given as `out`.
    plan : None, optional
        This is accepted so that calls written for `scipy.fft` work, and it must be None. To see how
        a call would be carried out, use `bigfft.plan`.

    See Also
    --------
    fftshift : Move the zero frequency to the centre.

    Examples
    --------
    >>> bigfft.ifftshift([-2, -1, 0, 1, 2])
    array([ 0,  1,  2, -2, -1])
    """
