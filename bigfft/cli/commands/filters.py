"""The command `filter`, which multiplies the spectrum or runs a recursive filter."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from bigfft.aliases import AxesLike, Spacings
from bigfft.cli.invocation import Invocation
from bigfft.cli.options import AXES, NUMBERS, PATH, PERIODIC_EDGES, RATE, SPACING, JobCommand, OwnOption, given, option

if TYPE_CHECKING:
    import numpy as np

    from bigfft.jobs.description import Description
    from bigfft.storage.store import Store

_HIGHEST_ORDER = 64


def _band(kinds: dict[str, Any]) -> tuple[str, Any] | None:
    """Return the one kind of band that was given, and its checked value."""
    from bigfft.jobs.arguments import positive

    if len(given(kinds)) > 1:
        raise ValueError(
            "give one of --lowpass, --highpass, --bandpass and --gaussian; two edges are --bandpass LOW,HIGH"
        )
    for kind, value in given(kinds).items():
        if kind == "bandpass" and (len(value) != 2 or not 0 <= value[0] < value[1]):
            raise ValueError("--bandpass takes two frequencies, the lower first, such as 0.1,0.2")
        return kind, value if kind == "bandpass" else positive(value, f"--{kind}")
    return None


def _spectral(
    invocation: Invocation, band: tuple[str, Any], axes: Any, spacing: Any, fs: Any, edges: str | None
) -> Description:
    from bigfft.cli.defaults import axis_of_time, spacing_for, table_axes
    from bigfft.jobs.arguments import axes_of, positive
    from bigfft.transforms.common.spacings import rate_of
    from bigfft.transforms.signals.filters import Band, Gaussian

    kind, value = band
    if kind == "bandpass":
        response: object = Band(*value)
    else:
        response = {"lowpass": Band(0, value), "highpass": Band(value, math.inf), "gaussian": Gaussian(value)}[kind]
    source = invocation.inputs.open_first()
    axes = table_axes(source, axes)
    if fs is not None:
        axes = axis_of_time(source, None, "--axes") if axes is None else axes
        rate = rate_of(source, fs if fs == "auto" else positive(fs, "--fs"), axes_of(source, axes)[0])
        spacing = "auto" if fs == "auto" else 1 / rate
    spacing = spacing_for(source, spacing, axes)
    return invocation.describe("spectral_filter", source, response, spacing, axes, edges=edges or "wrap")


def _check_below_nyquist(frequencies: Sequence[float], rate: float, flag: str) -> None:
    if not all(0 < each < rate / 2 for each in frequencies):
        cure = (
            "for hertz, give the sampling rate as --fs"
            if rate == 1
            else "check it and --fs. Dates count in seconds, unless you give --fs"
        )
        raise ValueError(f"{flag} must lie between 0 and the Nyquist frequency, which is {rate / 2:g}; {cure}")


def _designed(
    rate: float, band: tuple[Any, Any] | None, order: int | None, notches: Sequence[float], quality: float
) -> list[np.ndarray]:
    """Return the sections of a Butterworth filter and of the notches."""
    import numpy as np

    from bigfft.jobs.arguments import positive
    from bigfft.transforms.signals.designs import butterworth

    sections = []
    if band and order:
        _check_below_nyquist(edges := np.ravel(band[1]).tolist(), rate, f"--{band[0]}")
        sections.append(butterworth(order, [each / (rate / 2) for each in edges], band[0]))
    if notches:
        from scipy.signal import iirnotch

        _check_below_nyquist(notches, rate, "--notch")
        sections += [np.hstack(iirnotch(each, positive(quality, "--quality"), rate)) for each in notches]
    return sections


def _axis_and_rate(source: Store, axes: Any, spacing: Any, fs: Any) -> tuple[int, float]:
    from bigfft.cli.defaults import axis_and_rate, axis_of_time
    from bigfft.transforms.common.spacings import rate_of, spacings_of

    if axes is not None and len(axes) != 1:
        raise ValueError("a recursive filter runs along one axis; give only the time axis as --axes")
    axis = axis_of_time(source, None, "--axes") if axes is None else axes[0]
    axis, fs = axis_and_rate(source, axis, 1.0 if spacing else fs)
    return axis, 1 / spacings_of(source, spacing, [axis])[0] if spacing else rate_of(source, fs, axis)


def _sections_in(path: str) -> np.ndarray:
    import numpy as np

    try:
        if path.lower().endswith(".npy"):
            return np.asarray(np.load(path))
        with open(path, encoding="utf-8-sig") as file:
            return np.loadtxt((line.replace(",", " ") for line in file), ndmin=2)
    except (ValueError, EOFError):
        raise ValueError(f"--sos {path} is no .npy file or table of numbers; save six columns with np.save") from None


def _filter(
    invocation: Invocation,
    axes: AxesLike | None,
    spacing: Spacings | None,
    fs: float | str | None,
    edges: str | None,
    butter: int | None,
    notch: Sequence[float] | None,
    quality: float,
    sos: str | None,
    causal: bool,
    **kinds: Any,
) -> Description:
    import numpy as np

    from bigfft.cli.defaults import with_rate
    from bigfft.transforms.signals.sections import Sections

    band = _band(kinds)
    if fs is not None and spacing is not None:
        raise ValueError("--fs and --spacing say the same; give one")
    if butter is None and not notch and sos is None:
        if band is None:
            raise ValueError("give one of --lowpass, --highpass, --bandpass and --gaussian, or --notch or --sos")
        if causal:
            raise ValueError("--causal needs a recursive filter; add --butter ORDER")
        return _spectral(invocation, band, axes, spacing, fs, edges)
    if (band is None) != (butter is None) or (band and band[0] == "gaussian"):
        raise ValueError("a recursive filter takes --butter ORDER together with --lowpass, --highpass or --bandpass")
    if butter is not None and not 1 <= butter <= _HIGHEST_ORDER:
        raise ValueError(f"--butter is {butter}; give an order from 1 to {_HIGHEST_ORDER}, such as 5")
    if edges is not None:
        raise ValueError("a recursive filter has true ends, as in scipy.signal.sosfiltfilt; leave out --edges")
    source = invocation.inputs.open_first()
    axis, rate = _axis_and_rate(source, axes, spacing, fs if band or notch or fs else 1.0)
    sections = _designed(rate, band, butter, notch or (), quality) if band or notch else []
    if sos is not None:
        Sections.of(own := _sections_in(sos))
        sections.append(own)
    source = with_rate(source, axis, fs, invocation.output, fills_in=True)
    return invocation.describe("sosfilt" if causal else "sosfiltfilt", np.vstack(sections), source, axis)


COMMANDS = [
    JobCommand(
        "filter",
        _filter,
        "Keep or remove a band of frequencies.\n\n"
        "Frequencies are in cycles per unit of --spacing, or in the unit of --fs. By default the spectrum is "
        "multiplied by a function of |f|, with periodic edges. With --butter, --notch or --sos, a recursive filter "
        "runs forwards and backwards along one axis, with true ends.",
        "raw.dat band.dat --dtype int16 --shape=-1,64 --axes 0 --fs 30000 --bandpass 300,6000 --butter 5 "
        "--out-dtype int16",
        [
            option("--lowpass", type=float, help="Keep frequencies up to this."),
            option("--highpass", type=float, help="Keep frequencies from this on."),
            option("--bandpass", type=NUMBERS, metavar="LOW,HIGH", help="Keep the frequencies between."),
            option("--gaussian", type=float, metavar="SIGMA", help="Smooth over this distance."),
            option("--butter", type=int, metavar="ORDER", help="Take the band with a Butterworth filter."),
            option("--notch", type=NUMBERS, metavar="F", help="Remove a narrow band at each of these, such as 50,100."),
            option("--quality", type=float, default=30.0, help="A notch's frequency divided by its width."),
            option("--sos", type=PATH, help="Run the second-order sections in this .npy or text file."),
            option("--causal", is_flag=True, help="Run a recursive filter forwards only."),
            SPACING,
            option("--fs", kind=OwnOption, type=RATE, help="Or the sampling rate, or auto; it filters along time."),
            AXES,
            PERIODIC_EDGES,
        ],
    )
]
