"""The commands for Fourier, cosine and sine transforms."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from bigfft.aliases import DeviceKind, Method, Norm
from bigfft.cli.invocation import Invocation
from bigfft.cli.options import AXES, INTEGERS, PART, WINDOW, JobCommand, OwnOption, option

if TYPE_CHECKING:
    from bigfft.jobs.description import Description


NORM = option("--norm", type=Norm, help="The direction that is scaled.  [default: backward]")
SIZE = option("--size", type=INTEGERS, help="The length along each axis; the input is padded or cropped.")
TAPER = option("--window", kind=OwnOption, type=WINDOW, help="On each axis, before padding: hann, or kaiser,8.")

_COMMON = (AXES, NORM, SIZE)
_FORWARD = (TAPER, PART)
_COMPLEX = (
    *_COMMON,
    option("--shift", is_flag=True, help="Zero frequency is in the centre of the spectrum."),
    option("--method", type=Method, default="auto", help="Singleton's method reads and writes only in order."),
    option("--devices", type=DeviceKind, default="mmap", help="The kind of Singleton's four files."),
)
_TRIGONOMETRIC = (
    *_COMMON,
    option("--type", type=int, default=2, help="The type of the transform, from 1 to 4."),
    option("--orthogonalize/--no-orthogonalize", default=None, help="[default: with --norm ortho]"),
)


def _describe(invocation: Invocation, size: tuple[int, ...] | None, **own: Any) -> Description:
    from bigfft.cli.defaults import sample_axis, table_axes

    source = invocation.inputs.open_first()
    own["axes"] = table_axes(source, own["axes"])
    if own["axes"] is None and (own.get("window") or own.get("part")) and sample_axis(source) is not None:
        own["axes"] = (sample_axis(source),)
    if own["axes"] is None and size and len(size) != len(source.shape):
        raise ValueError(
            f"--size has {len(size)} lengths, for {len(source.shape)} axes; give one for each, or --axes too"
        )
    if own["axes"] is None and invocation.command == "irfft" and source.recorded.get("transform") == "rfft":
        recorded = list(source.recorded["axes"])
        if len(recorded) == len(source.shape) and not size:  # still all axes, but with the halved one last
            own["axes"] = recorded
    return invocation.describe(f"{invocation.command}n", source, s=size, **own)


COMMANDS = [
    JobCommand(name, _describe, text, example, own)
    for name, text, example, own in (
        (
            "fft",
            "Take the Fourier transform.",
            "cube.h5:/field spectrum.h5:/field --memory 256MiB",
            (*_COMPLEX, *_FORWARD),
        ),
        ("ifft", "Take the inverse Fourier transform.", "spectrum.h5:/field cube.npy --axes 0,2", _COMPLEX),
        (
            "rfft",
            "Take the Fourier transform of real data.\n\n"
            "The last transformed axis keeps only its non-negative frequencies.",
            "samples.raw k.h5 --dtype int16",
            (*_COMMON, *_FORWARD),
        ),
        ("irfft", "Undo rfft.", "k.h5 samples.npy", _COMMON),
        ("dct", "Take the cosine transform.", "image.npy coefficients.npy --type 2 --norm ortho", _TRIGONOMETRIC),
        ("idct", "Take the inverse cosine transform.", "coefficients.npy image.npy --norm ortho", _TRIGONOMETRIC),
        ("dst", "Take the sine transform.", "field.npy modes.npy --type 1", _TRIGONOMETRIC),
        ("idst", "Take the inverse sine transform.", "modes.npy field.npy --type 1", _TRIGONOMETRIC),
    )
]
