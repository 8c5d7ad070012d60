"""The parts that the docstrings of many transforms share. A line `$name` in a docstring stands for one of them."""

import inspect
import re

SHARED_KEYWORDS = """\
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
"""

PARTS: dict[str, str] = {
    # Inputs
    "x": """
x : array_like or path
    This is the input, which may be real or complex. It may be an array in memory, the path of a
    file such as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray
    array. It may also be a deferred array from `defer`.
""",
    "real_x": """
x : array_like or path
    This is the input, which must be real. It may be an array in memory, the path of a file such
    as ``"run.h5:/field"``, a lazy array from `open`, or an HDF5, Zarr, Dask or xarray array.
""",
    "half_spectrum": """
x : array_like or path
    This is the spectrum, without the negative frequencies of its last transformed axis. It may
    be an array in memory, the path of a file such as ``"run.h5:/field"``, a lazy array from
    `open`, or an HDF5, Zarr, Dask or xarray array.
""",
    # Fourier, cosine and sine transforms
    "n": """
n : int, optional
    This is the length of the transform. The input is cropped to this length, or padded with
    zeros at its end. The default is the length of the input along `axis`.
""",
    "axis": """
axis : int or str, optional
    The transform runs along this axis, which is given by its number or, if the input names its
    axes, by its name. The default is the last axis.
""",
    "s": """
s : int or sequence of int, optional
    These are the lengths of the transform, one for each of `axes`. The input is cropped to each
    length, or padded with zeros at its end, and -1 leaves an axis as it is. The default is the
    shape of the input along `axes`.
""",
    "real_s": """
s : int or sequence of int, optional
    These are the lengths of the result, one for each of `axes`. The input is cropped or padded
    with zeros to each length n, or to n//2 + 1 points along the last of `axes`. By default the
    last of `axes` gets the length that the forward transform recorded in an HDF5, netCDF or
    Zarr result, or else 2·(m - 1) for m points of input, and the other axes keep their lengths.
    Without such a record, an odd length must be given here.
""",
    "axes": """
axes : int, str or sequence of them, optional
    The transform runs over these axes, which are given by their numbers or, if the input names
    its axes, by their names. The default is all axes, or the last ``len(s)`` axes if `s` is
    given.
""",
    "two_axes": """
axes : sequence of int or str, optional
    The transform runs over these axes, which are given by their numbers or, if the input names
    its axes, by their names. The default is the last two axes.
""",
    "norm": """
norm : {"backward", "ortho", "forward"}, optional
    This says which direction is divided by N, the number of points in the transform. With
    "backward", the default, the inverse transform is divided by N. With "forward" the forward
    transform is, and with "ortho" both are divided by √N.
""",
    "shift": """
shift : bool, optional
    If True, the zero frequency is moved to the centre of each transformed axis of the result,
    as by `numpy.fft.fftshift`. The default is False.
""",
    "inverse_shift": """
shift : bool, optional
    If True, the input has its zero frequency at the centre of each transformed axis. That shift
    is undone, as by `numpy.fft.ifftshift`, before any padding or cropping. The default is
    False.
""",
    "method_and_devices": """
method : {"auto", "singleton"}, optional
    With "auto", the default, the planner chooses the passes over the data. Singleton's method
    takes more passes, but reads and writes strictly in order, which suits storage with very
    slow seeks. It needs scratch space, and transformed lengths that are powers of two.
devices : {"mmap", "hdf5"}, optional
    Singleton's method keeps its data on four devices, which are memory-mapped files with
    "mmap", the default, or HDF5 datasets with "hdf5". The other method does not use them.
""",
    "window_and_part": """
window : str, tuple or array_like, optional
    The input is multiplied by this window along each transformed axis, after any cropping and
    before any padding. Give a name or a tuple that `scipy.signal.get_window` knows, such as
    ``"hann"`` or ``("kaiser", 8)``, for the periodic form of that window, or give an array of
    weights. By default there is no window.
part : {"power", "magnitude", "phase"}, optional
    Only this part of the spectrum X is kept: ``|X|²``, ``|X|``, or the angle of X in radians.
    The result is then real and takes half the space, but it cannot be inverted or verified. By
    default the complex spectrum is kept.
""",
    "inverse_checks": """
Warns
-----
UserWarning
    The input is a result whose file records how it was made, and this call will not give the
    original back. For example, the axes or the scaling differ from the recorded ones.
""",
    "cosine_formulas": """
For a line of n points and the default `norm`, the four types of cosine transform are:

- Type 1: y[k] = x[0] + (-1)^k·x[n-1] + 2·Σ x[j]·cos(πjk/(n-1)), summed over 0 < j < n-1.
- Type 2: y[k] = 2·Σ x[j]·cos(π(j+½)k/n), summed over all j.
- Type 3: y[k] = x[0] + 2·Σ x[j]·cos(πj(k+½)/n), summed over j > 0.
- Type 4: y[k] = 2·Σ x[j]·cos(π(j+½)(k+½)/n), summed over all j.

Type 1 needs at least two points.
""",
    "sine_formulas": """
For a line of n points and the default `norm`, the four types of sine transform are:

- Type 1: y[k] = 2·Σ x[j]·sin(π(j+1)(k+1)/(n+1)), summed over all j.
- Type 2: y[k] = 2·Σ x[j]·sin(π(j+½)(k+1)/n), summed over all j.
- Type 3: y[k] = (-1)^k·x[n-1] + 2·Σ x[j]·sin(π(j+1)(k+½)/n), summed over j < n-1.
- Type 4: y[k] = 2·Σ x[j]·sin(π(j+½)(k+½)/n), summed over all j.
""",
    "trig_type": """
type : {1, 2, 3, 4}, optional
    This is the type of the transform, as defined above. The default is 2.
""",
    "inverse_trig_type": """
type : {1, 2, 3, 4}, optional
    This is the type of the forward transform that is to be undone. The default is 2.
""",
    "trig_scaling": """
norm : {"backward", "ortho", "forward"}, optional
    This says which direction is divided by N. Each transformed axis of n points contributes a
    factor of 2n to N, except in type 1, where the factor is 2(n-1) for cosines and 2(n+1) for
    sines. With "backward", the default, the inverse transform is divided by N. With "forward"
    the forward transform is, and with "ortho" both are divided by √N.
orthogonalize : bool, optional
    If True, the end points are weighted so that the matrix of the transform is orthogonal,
    apart from the factor that `norm` sets. The default is True with ``norm="ortho"``, and False
    otherwise.
""",
    # Convolution
    "convolved_axes": """
axes : int, str or sequence of them, optional
    The work is done over these axes, which are given by their numbers or names. The default is
    all axes. Along any other axis the two inputs broadcast, so they must have the same length
    there, or one of them must have length 1. An input with fewer axes than the other must have
    one for each of `axes`, in rising order, and is then used at every point of the other axes.
""",
    # Spectra along one axis
    "edges": """
edges : {"zero", "reflect", "mirror", "nearest", "wrap"}, optional
    This says what lies beyond the ends of the first input. The default is zeros. The other names
    are those of `scipy.ndimage`, and continue ``a b c`` as follows: "reflect" with ``c b a``,
    "mirror" with ``b a``, "nearest" with ``c c``, and "wrap" with ``a b c``.
""",
    "periodic_edges": """
edges : {"wrap", "reflect", "zero"}, optional
    This says what lies beyond the ends. With the default, "wrap", the array is periodic, so each
    end affects the other. "reflect" appends the mirror image of each transformed axis, and "zero"
    appends as many zeros. The first half of the result is then kept. Both double the work for
    each axis.
""",
    "sos": """
sos : array_like
    This is the filter, as second-order sections of shape (sections, 6). SciPy's design functions
    give that form with ``output="sos"``. An unstable filter is refused.
""",
    "recursion": """
The filter's arithmetic is always in double precision. Data in single precision give a result
in single precision, unless ``precision="double"`` is given.

A filter whose response lasts longer than the budget can hold is just as exact, but takes
another read of the input for each direction.
""",
    "second_recording": """
y : array_like or path
    This is the second recording, which may differ from `x` in format, type and length, but not
    in sampling rate. The shorter recording is padded with zeros. The other axes broadcast, so
    one reference can serve many channels.
""",
    "fs": """
fs : float or "auto", optional
    This is the sampling rate, which sets the unit of the frequencies. With "auto" it is taken
    from the coordinates of `x`, such as the rate of a WAV file. The default is 1.
""",
    "welch_segments": """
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
""",
    "nfft": """
nfft : int, optional
    Each segment is padded with zeros to this length before it is transformed. It must be at
    least `nperseg`, which is the default.
""",
    "detrend": """
detrend : {"constant", "linear", False} or callable, optional
    This trend is removed from each segment before the window is applied. The default,
    "constant", removes the mean, "linear" removes a least-squares line, and False removes
    nothing. A function is given one segment at a time, and must return it without its trend.
""",
    "sides_and_scaling": """
return_onesided : bool, optional
    If True, the default, real input gives only the frequencies from zero upwards, and the power
    at each is doubled, except at zero and at the Nyquist frequency. If False, or if the input
    is complex, all frequencies are given, in the order of `fftfreq`.
scaling : {"density", "spectrum"}, optional
    With "density", the default, the result is a power per unit of frequency, such as V²/Hz.
    With "spectrum" it is a power, such as V², so that the peak of a sinusoid shows its mean
    square.
""",
    "time_axis": """
axis : int or str, optional
    This is the time axis, given by its number or its name. The default is the last axis. A WAV
    file or a text table has its channels there, so give 0 or "time" for one with several
    channels.
""",
    "average": """
average : {"mean", "median"}, optional
    The segments are averaged in this way. The default, "mean", normally takes one read of the
    data and stores no spectra. The median resists outliers and is corrected for its bias, but
    the spectra of all segments have to be stored on the way.
""",
    "frequencies": """
frequencies : ndarray or LazyVector
    These are the frequencies, in the unit of `fs`. They are a `LazyVector`, which computes them
    as it is sliced, only if `out` is given and they would take over an eighth of the memory
    budget.
""",
    # Hankel transforms
    "log_grid_input": """
FFTLog needs a grid that is evenly spaced in its logarithm, as from `numpy.geomspace`. Input on
any other grid, such as the k of `radial_spectrum`, is first resampled with cubic splines. That
is done in memory, and is reported to the logger "bigfft". It leaves out a point at zero, and
points at which all values are NaN.

The grid may be left out if the input holds it. That is so for a text table whose first column
is the grid, for a result of `radial_spectrum` or `radial_correlation` in a text table or an
HDF5 or Zarr file, for an array with coordinates along `axis` whose steps are not all 1, and for
an HDF5 or Zarr result of a Hankel transform that stores its grid. A table is transformed along
its rows. If it has several multipoles, `pk_to_xi` and `xi_to_pk` take the one of order `ell`.
""",
    "hankel_axes": """
axis : int, str or tuple of them, optional
    The transform runs along this axis, which is given by its number or its name. The default is
    the last axis. With a tuple, each axis is transformed in turn, as for the two sides of a
    covariance matrix. The grid, the order and `at` may then be tuples too, with one entry for
    each axis. An end at which a matrix has a sharp diagonal is not extrapolated.
""",
    "ell": """
ell : int or tuple of int, optional
    This is the order ℓ of the multipole, which must not be negative. The default is 0.
""",
    "at": """
at : array_like or path, optional
    The result is given only at these points, by interpolation. They must lie between the
    reciprocals of the two ends of the input's grid. By default the result is given on a
    logarithmic grid over that range.
""",
    "bias_and_lowring": """
bias : float, optional
    The function is divided by its grid to this power before the transform, and the result is
    corrected for that. A bias helps with a tail that does not fall. The default is 0.
lowring : bool, optional
    If True, the default, the grid of the result is moved by less than half a step, to where
    ringing is least. Each order then has a grid of its own.
""",
    "padding": """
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
""",
    "points": """
points : int, optional
    The input is resampled onto this many points, evenly spaced in the logarithm over the range
    of its grid. By default a grid that is already spaced like that is kept. Any other grid gets
    from 256 to 8192 points, depending on its finest steps, but never fewer than it has.
""",
    "narrow_range": """
Warns
-----
UserWarning
    The function has not died away at an end of its grid, so the result rests on the
    extrapolation. Extend the grid, or give ``extrapolate=False`` if the function is zero beyond
    it.
""",
    "fftlog_settings": """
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
""",
}


def completed(docstring: str) -> str:
    """Return a transform's docstring with its parts filled in, and with the shared keywords after its results."""
    text = re.sub(r"^\$(\w+)$", lambda name: PARTS[name[1]].strip(), inspect.cleandoc(docstring), flags=re.MULTILINE)
    later = re.search(r"^(Raises|Warns|See Also|Notes|References|Examples)\n---", text, re.MULTILINE)
    place = later.start() if later else len(text)
    return f"{text[:place].rstrip()}\n\n{SHARED_KEYWORDS}\n{text[place:]}"
