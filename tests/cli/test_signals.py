"""A signal stops a command wherever it lands."""

import signal
import subprocess
import sys

import pytest

SCRIPT = """
import signal, time
from bigfft.cli import main

class Finalized:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)

def in_llvm():
    names = {{"__name__": "llvmlite.binding", "signal": signal}}
    exec("signal.raise_signal(signal.SIGTERM); print('callback ended')", names)

def invoke(arguments):
    {place}()
    for _ in range(2000):
        time.sleep(0.01)
    return 0

main.invoke = invoke
main.main()
"""


@pytest.mark.parametrize(("place", "printed"), [("Finalized", ""), ("in_llvm", "callback ended")])
def test_a_signal_is_not_lost_where_no_exception_can_be_raised(place, printed):
    done = subprocess.run([sys.executable, "-c", SCRIPT.format(place=place)], capture_output=True, text=True)
    assert (done.returncode, done.stdout.strip(), done.stderr) == (128 + signal.SIGTERM, printed, "")
