"""A child that is forked while another thread is inside bigfft can use it."""

import os
import subprocess
import sys
import threading

import pytest
from samples import ROOT

from bigfft import forks

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="this system has no fork")

_FORK_WHILE_BUSY = """
import os, signal, sys, threading, time, warnings
import numpy as np
import bigfft

is_inside = threading.Event()

def linger():
    is_inside.set()
    time.sleep(0.5)

class SlowPath:
    def __fspath__(self):
        if not is_inside.is_set():
            linger()
        return "k.npy"

def while_planning():
    bigfft.hilbert(np.ones(8), out=SlowPath(), memory="1MiB")

def while_compiling():
    from bigfft.kernels.compiler import COMPILING
    with COMPILING:
        linger()

def while_opening():
    from bigfft.storage.io.flat import _OPENING
    with _OPENING:
        linger()

def while_importing():
    class SlowFinder:
        def find_spec(self, name, *others):
            if name == "bigfft.kernels.lines":
                linger()
    sys.meta_path.insert(0, SlowFinder())
    bigfft.hilbert(np.ones(8))

bigfft.hilbert
thread = threading.Thread(target=globals()[sys.argv[1]])
thread.start()
is_inside.wait()
warnings.simplefilter("ignore", DeprecationWarning)
if not (child := os.fork()):
    signal.alarm(60)
    os._exit(int(bigfft.hilbert(np.ones(8), part="magnitude", out="child.npy")[0] != 1))
status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
thread.join()
sys.exit(status)
"""


@pytest.mark.parametrize("moment", ["while_planning", "while_compiling", "while_opening", "while_importing"])
def test_the_child_does_not_hang(moment):
    subprocess.run([sys.executable, "-c", _FORK_WHILE_BUSY, moment], check=True)


_FORK_OFTEN = """
import os, threading, time, warnings
import numpy as np
import bigfft

np.save("x.npy", np.ones(64))
thread = threading.Thread(target=lambda lazy: bigfft.fft(lazy, out="k.h5"), args=[bigfft.open("x.npy")])
thread.start()
warnings.simplefilter("ignore", DeprecationWarning)
while thread.is_alive():
    os.waitpid(os.fork() or os._exit(0), 0)
    time.sleep(0.05)
"""


def test_the_parent_does_not_hang_while_another_thread_makes_its_first_call():
    subprocess.run([sys.executable, "-c", _FORK_OFTEN], check=True, timeout=120)


def test_an_interrupted_wait_leaves_no_lock_held(monkeypatch):
    class Interrupted:
        def acquire(self, timeout):
            raise KeyboardInterrupt

    monkeypatch.setattr(forks, "_locks", [first := threading.Lock(), Interrupted()])
    with pytest.raises(KeyboardInterrupt):
        forks._before_fork()
    forks._after_fork()
    assert not first.locked()


def test_no_module_takes_the_cached_property_that_has_a_lock():
    lines = [
        (path.name, line) for path in (ROOT / "bigfft").rglob("*.py") for line in path.read_text("utf-8").split("\n")
    ]
    found = {name for name, line in lines if "functools" in line and "cached_property" in line}
    assert found == {"forks.py", "user_functions.py"}  # the second only recognises it in a user's class
