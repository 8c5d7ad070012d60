"""The parts that the docstrings of many transforms share. A line `$name` in a docstring stands for one of them."""

import inspect
import re

SHARED_KEYWORDS = """\
Other Parameters
----------------
out : path or writable array, optional
    Where the result goes: ``x.h5:/name``, ``x.npy``, ``x.zarr`` or ``x.raw``. With a path, the
    result is a read-only lazy array.
memory : int or str, optional
    The budget for all working buffers, such as ``"512MiB"``. Default: half of what the process
    may use.
scratch : path or False, optional
    The folder for intermediates. Default: beside `out`. False works inside `out` alone.
workers : int, optional
    Compute threads. Default: all usable CPUs.
disk : {"ssd", "hdd"}
    What to plan for. "hdd" takes fewer and longer requests, which also suits network filesystems.
overwrite : bool
    Replace a result that exists at the path `out`.
progress : bool or callable
    Show progress, or call ``progress(done_bytes, total_bytes)``.
executor : dask.distributed.Client, optional
    Run the passes on a cluster; `memory` is then per task.
precision : {"single", "double"}, optional
    Default: single stays single, and integers become double.
zarr_format : {3, 2}
    Of a Zarr result.
overwrite_x, plan
    Accepted for SciPy's sake. A source is never modified, and `plan` must be None.
"""

PARTS: dict[str, str] = {}


def completed(docstring: str) -> str:
    """Return a transform's docstring with its parts filled in, and with the shared keywords after its results."""
    text = re.sub(r"^\$(\w+)$", lambda name: PARTS[name[1]].strip(), inspect.cleandoc(docstring), flags=re.MULTILINE)
    later = re.search(r"^(Raises|Warns|See Also|Notes|References|Examples)\n---", text, re.MULTILINE)
    place = later.start() if later else len(text)
    return f"{text[:place].rstrip()}\n\n{SHARED_KEYWORDS}\n{text[place:]}"
