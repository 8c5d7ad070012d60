"""The entry point, which handles signals, sets the exit status and prints each error as a single line."""

from __future__ import annotations

import gc
import os
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Sequence
from types import FrameType

import click

from bigfft import __version__
from bigfft.cli.commands import (
    copies,
    demo,
    fields,
    filters,
    fourier,
    hankel,
    info,
    plot,
    rates,
    recordings,
    spectra,
    tools,
)
from bigfft.cli.help import CommandsBySubject
from bigfft.cli.jobfiles import running
from bigfft.cli.messages import printing_notices, report_error, say
from bigfft.tracebacks import FAILURES


class Stopped(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        super().__init__(f"stopped by {signal.Signals(number).name}")
        self.number = number


@click.group(cls=CommandsBySubject, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="bigfft")
def bigfft() -> None:
    """Fourier and Hankel transforms of arrays larger than memory.

    Most commands read IN and write OUT. IN is a file, or an array in one, as in sim.h5:/group/name.
    OUT ends in .h5, .nc, .npy, .zarr, .fits, .mrc, .tif, .wav or .raw. A job that was killed resumes
    when it is run again. To see the options of a command, run: bigfft COMMAND --help

    \b
    Example:
      bigfft fft cube.h5:/field spectrum.h5:/field --memory 256MiB
    """


for _module in (fourier, fields, filters, rates, spectra, recordings, hankel, copies, tools):
    for _command in _module.COMMANDS:
        bigfft.add_command(_command)
for _command in (info.info, plot.plot, running.run, demo.demo):
    bigfft.add_command(_command)


def invoke(arguments: Sequence[str]) -> int:
    """Run a command, and return its exit status."""
    with warnings.catch_warnings(), printing_notices():
        warnings.showwarning = lambda message, *details, **more: say(f"warning: {message}")
        try:
            with bigfft.make_context("bigfft", list(arguments)) as context:
                return int(bigfft.invoke(context) or 0)
        except click.exceptions.Exit as done:
            return done.exit_code
        except click.exceptions.NoArgsIsHelpError as error:
            error.show()
            return 2
        except click.UsageError as error:
            path = error.ctx.command_path if error.ctx else "bigfft"
            say(f"error: {error.format_message().rstrip('.')}; see {path} --help")
            return 2
        except Stopped as stop:
            report_error(stop, "")
            return 128 + stop.number
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        except FAILURES as error:
            return report_error(error)


def _handle_signals(handler: Callable[[int, FrameType | None], None] | signal.Handlers) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, handler)


def _stop(number: int, frame: FrameType | None) -> None:
    if any(each.f_globals.get("__name__", "").startswith("llvmlite") for each, _ in traceback.walk_stack(frame)):
        _resend_signal(number)  # LLVM calls back into Python, and does not survive an exception there
        return
    _handle_signals(signal.SIG_IGN)  # a second signal must not cut the journal's last save short
    raise Stopped(number)


def _resend_signal(number: int) -> None:
    timer = threading.Timer(0.01, signal.raise_signal, [number])
    timer.daemon = True
    timer.start()


def _resend_dropped_stop(unraisable: sys.UnraisableHookArgs) -> None:
    """Send the signal again if `Stopped` was raised in a finalizer or a callback, where Python drops exceptions."""
    if isinstance(unraisable.exc_value, Stopped):
        _handle_signals(_stop)
        _resend_signal(unraisable.exc_value.number)
    else:
        sys.__unraisablehook__(unraisable)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, and we have our own
    # Imports make many objects and no garbage. Scanning them, now and at exit, would take 0.2 s.
    gc.set_threshold(200_000)
    sys.unraisablehook = _resend_dropped_stop
    try:
        _handle_signals(_stop)
        status = invoke(sys.argv[1:])
        _handle_signals(signal.SIG_IGN)
    except Stopped as stop:  # the signal came just before or just after the command
        status = 128 + stop.number
    gc.freeze()
    sys.exit(status)
