"""The commands that copy an array without transforming it: into another format, or with its spectrum shifted."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bigfft.cli.invocation import Invocation
from bigfft.cli.options import AXES, JobCommand

if TYPE_CHECKING:
    from bigfft.jobs.description import Description


def _convert(invocation: Invocation) -> Description:
    return invocation.describe("compute", invocation.inputs.open_first())


def _shift(invocation: Invocation, axes: tuple[int | str, ...] | None) -> Description:
    return invocation.describe(invocation.command, invocation.inputs.open_first(), axes)


COMMANDS = [
    JobCommand("convert", _convert, "Copy an array into another format or type.", "stack.tif stack.h5:/images", []),
    JobCommand("fftshift", _shift, "Move the zero frequency to the centre.", "k.h5 centred.h5", [AXES]),
    JobCommand("ifftshift", _shift, "Undo fftshift.", "centred.h5 k.h5 --axes 1,2", [AXES]),
]
