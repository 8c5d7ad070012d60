"""The commands for power spectra, correlation functions and random fields."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from bigfft.aliases import Average, Numbers
from bigfft.cli.commands.recordings import DETREND, FS, NFFT, SCALING, TIME_AXIS, segment_keywords
from bigfft.cli.invocation import Invocation
from bigfft.cli.options import (
    AXIS,
    AXIS_LIST,
    INTEGERS,
    NUMBERS,
    PATH,
    PLOT,
    SPACING,
    WINDOW,
    JobCommand,
    OwnOption,
    given,
    option,
)

if TYPE_CHECKING:
    from bigfft.jobs.description import Description
    from bigfft.storage.store import Store


_PERIODOGRAM_OPTIONS = ("fs", "axis", "window", "nfft", "detrend", "scaling")
_KINDS = {  # the options that each kind of spectrum takes
    "radial": ("spacing", "other", "bins", "axes", "window", "compensate", "ells", "mu_bins", "line_of_sight", "over"),
    "periodogram": _PERIODOGRAM_OPTIONS,
    "welch": (*_PERIODOGRAM_OPTIONS, "nperseg", "noverlap", "average"),
}
_OVER = option("--over", type=PATH, help="Draw the plot over the function in this table.")
_LINE_OF_SIGHT = option("--line-of-sight", type=AXIS, help="The axis that mu is taken along.  [default: the last]")


def _in_shells(invocation: Invocation, name: str, source: Store, plot: str | None, own: dict[str, Any]) -> Description:
    from bigfft.cli.defaults import spacing_for, table_axes
    from bigfft.cli.plots.curves import with_plot

    table_axes(source, None)
    own["spacing"] = spacing_for(source, own.get("spacing"), own.get("axes"))
    if "other" in own:
        own["other"] = invocation.inputs.open(own["other"])
    if len(own.get("bins", ())) == 1 and own["bins"][0].is_integer():
        own["bins"] = int(own["bins"][0])
    over = own.pop("over", None)
    description = invocation.describe(name, source, **own)
    return with_plot(invocation, description, plot, over=over, units=_units_in_shells(description, own["spacing"]))


def _units_in_shells(description: Description, spacing: object) -> tuple[str, str]:
    """Return the units of the radii and of the means of a radial spectrum or correlation, as far as they are known."""
    from bigfft.storage.coordinates import units
    from bigfft.storage.coordinates.spacing import spacing_or_none

    sources, axes = [store.coordinates for store in description.inputs], description.axis_use.axes
    own = spacing_or_none(sources[0].axes[axes[0]], thorough=False) if spacing in ("auto", ("auto",)) else None
    length = "cell" if spacing in (1, (1,)) else own.units if own else ""
    squared = units.product(*(str(each.attributes.get("units", "")) for each in (sources[0], sources[-1])))
    if description.name == "radial_correlation":
        return {"cell": "cells", "": "unit of the spacing"}.get(length, length), squared
    volume = units.product(*[length] * len(axes))
    return f"rad per {length or 'unit of the spacing'}", f"{squared} {volume}" if squared and volume else ""


def _spectrum(invocation: Invocation, kind: str | None, plot: str | None, **own: Any) -> Description:
    from bigfft.cli.defaults import sample_axis
    from bigfft.cli.plots.curves import with_plot

    source, own = invocation.inputs.open_first(), given(own)
    is_a_recording = sample_axis(source) is not None or len(source.shape) == 1
    preferred = ("welch", "radial") if is_a_recording or "window" in own else ("radial", "welch")
    kind = kind or next((each for each in preferred if own.keys() <= {*_KINDS[each]}), preferred[0])
    for name in sorted(own.keys() - {*_KINDS[kind]}):
        flag = name.replace("_", "-")
        raise ValueError(f"--{flag} does not apply to a {kind} spectrum; leave it out, or give another --kind")
    if kind == "radial":
        if "window" in invocation.defaulted:  # a default window is for recordings, and would spoil a periodic box
            del own["window"]
        return _in_shells(invocation, "radial_spectrum", source, plot, own)
    own = segment_keywords(source, dict.fromkeys(_PERIODOGRAM_OPTIONS) | own)
    return with_plot(invocation, invocation.describe(kind, source, **own), plot)


def _correlation(invocation: Invocation, plot: str | None, **own: Any) -> Description:
    return _in_shells(invocation, "radial_correlation", invocation.inputs.open_first(), plot, given(own))


def _field(invocation: Invocation, shape: Sequence[int], spacing: Any, box: Numbers | None, **own: Any) -> Description:
    from bigfft.jobs.arguments import per_axis, positive

    if box is not None:
        if spacing is not None:
            raise ValueError("--box and --spacing say the same; give one")
        spacing = [
            side / max(1, n) for side, n in zip(per_axis(box, "--box", len(shape), positive), shape, strict=True)
        ]
    spectrum = invocation.inputs.read_function() or invocation.inputs.open_first()
    return invocation.describe("gaussian_field", shape, spectrum, spacing or 1.0, **own)


COMMANDS = [
    JobCommand(
        "spectrum",
        _spectrum,
        "Estimate the power spectrum of a recording or a field.\n\nOUT is a table (.csv, .tsv, .txt) or an array.",
        "density.npy power.csv --spacing 0.5 --plot power.png",
        [
            option("--kind", type=tuple(_KINDS), help="[default: welch for a recording or one axis, else radial]"),
            PLOT,
            _OVER,
            SPACING,
            option("--other", type=PATH, help="Radial: a second field, for the cross spectrum."),
            option("--bins", type=NUMBERS, help="Radial: the number of bins, or their edges in k."),
            option("--axes", kind=OwnOption, type=AXIS_LIST, help="Radial: the axes of the box; others are a batch."),
            option("--compensate", help="Radial: undo ngp, cic, tsc or pcs assignment; also cic-aliased and so on."),
            option("--ells", type=INTEGERS, help="Radial: multipoles, such as 0,2,4."),
            option("--mu-bins", type=int, help="Radial: the number of bins of mu, in place of --ells."),
            _LINE_OF_SIGHT,
            FS,
            TIME_AXIS,
            option("--window", type=WINDOW, help="Such as hann, boxcar or kaiser,8. Alone, it means --kind welch."),
            option("--nperseg", type=int, help="Welch: the points in a segment.  [default: 256]"),
            option("--noverlap", type=int, help="Welch: the points that segments share.  [default: half]"),
            option("--average", type=Average, help="Welch: how to average the segments.  [default: mean]"),
            NFFT,
            DETREND,
            SCALING,
        ],
    ),
    JobCommand(
        "correlation",
        _correlation,
        "Measure the correlation function xi(r) of a periodic field.\n\nOUT is a table (.csv, .tsv, .txt) or an array.",
        "density.npy xi.csv --spacing 0.5 --ells 0,2 --plot xi.png",
        [
            PLOT,
            _OVER,
            SPACING,
            option("--other", type=PATH, help="A second field, for the cross correlation."),
            option("--bins", type=NUMBERS, help="The number of bins, or their edges in r."),
            option("--ells", type=INTEGERS, help="Multipoles, such as 0,2,4."),
            _LINE_OF_SIGHT,
        ],
    ),
    JobCommand(
        "field",
        _field,
        "Make a Gaussian random field from a table of P(k).",
        "pk.dat density.h5 --shape 512,512,512 --box 1000 --seed 1 --precision single",
        [
            option("--shape", type=INTEGERS, required=True, help="The shape of the field."),
            option(
                "--spacing", type=NUMBERS, help="The distance between points: one, or one for each axis.  [default: 1]"
            ),
            option("--box", type=NUMBERS, help="The sides of the box, in place of --spacing."),
            option("--seed", type=int, required=True, help="The same seed always gives the same field."),
            option("--fixed-amplitude", is_flag=True, help="Give each mode exactly its power, and a random phase."),
        ],
        without=["shape", "dtype", "offset", "order", "record", "select", "stack", "concat"],
        takes_functions=True,
    ),
]
