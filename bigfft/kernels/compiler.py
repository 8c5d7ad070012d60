"""How kernels are compiled: without the GIL, cached on disk, and announced when slow."""

import hashlib
import os
import pickle
import platform
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
from numba.core import event
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.compiler_lock import global_compiler_lock

from bigfft.forks import held_across_fork

COMPILING = held_across_fork(global_compiler_lock._lock)
"""numba holds this lock while it compiles or loads a kernel. Our own use of LLVM takes it too."""


def target_machine() -> Any:
    """Return an LLVM target with the CPU and features that numba compiles for, for code compiled without numba."""
    from numba.core.registry import cpu_target

    triple, name, features = cpu_target.target_context.codegen().magic_tuple()
    target = llvmlite.binding.Target.from_triple(triple)
    return target.create_target_machine(cpu=name, features=features, opt=2, jit=True)


def _vector_bytes() -> int:
    """Return the width in bytes of the vector registers of the CPU that numba compiles for."""
    if chosen := os.environ.get("BIGFFT_VECTOR_BYTES"):
        if chosen not in ("16", "32", "64"):
            raise ValueError(f"BIGFFT_VECTOR_BYTES is {chosen!r}; set it to 16, 32 or 64")
        return int(chosen)
    config: Any = numba.config
    features = config.CPU_FEATURES
    if features is None:
        try:
            features = llvmlite.binding.get_host_cpu_features().flatten()
        except RuntimeError:
            features = ""
    if not config.ENABLE_AVX:
        return 16
    is_named_x86 = config.CPU_NAME not in (None, "generic") and platform.machine().lower() in ("x86_64", "amd64")
    without_avx512 = 32 if "+avx" in features or is_named_x86 else 16
    return 64 if "+avx512f" in features else without_avx512


VECTOR_BYTES = _vector_bytes()
LARGEST_RADIX = 16 if VECTOR_BYTES == 64 else 9  # a larger butterfly spills from sixteen registers

# numba's cache only watches the file that holds a kernel, not the files of its callees.
# A digest of the whole folder in each kernel's name makes any edit a cache miss.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_VERSION = f"{hashlib.sha256(_SOURCES).hexdigest()[:10]}_{VECTOR_BYTES}"


class _Announcer(event.Listener):
    """A listener that tells a person at a terminal, once, why the first call is slow."""

    announced = False

    def on_start(self, started: Any) -> None:
        ours = started.data["dispatcher"].py_func.__module__.startswith(__package__)
        if ours and not self.announced and sys.stderr is not None and sys.stderr.isatty():
            self.announced = True
            print("bigfft: compiling kernels for this CPU (first use only)", file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


class _CacheFiles(IndexDataCacheFile):
    """numba's cache files, with each file of machine code named after its signature and its CPU.

    numba numbers the files in turn, without a lock. Two processes that compile different types at once would take
    the same number, and the index could then point one type to the other's code for good. With these names, at worst
    one entry of the index is lost, and that kernel is compiled again.
    """

    def save(self, key: object, data: object) -> None:
        digest = hashlib.sha256(repr((numba.__version__, key)).encode()).hexdigest()[:16]
        name = f"{self._index_name.removesuffix('.nbi')}.{digest}.nbc"
        self._save_index(self._load_index() | {key: name})
        self._save_data(name, data)


class _Cache(FunctionCache):
    """numba's own cache, except that trouble with its files only costs a compilation."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _CacheFiles(
            self._cache_path, self._impl.filename_base, self._impl.locator.get_source_stamp()
        )

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # numba would first import all that it knows how to compile. That takes 0.3 s, and
            # kernels that allocate nothing need none of it to run.
            return self._load_overload(signature, context)
        except Exception:
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            try:
                super().save_overload(signature, compiled)
            except (pickle.UnpicklingError, EOFError):  # a damaged index
                self.flush()
                super().save_overload(signature, compiled)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile `function` on first use. It may not allocate arrays."""
    function.__qualname__ += f"_{_VERSION}"
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
    dispatcher: Any = numba.njit(**options)(function)
    with suppress(RuntimeError):  # no cache folder is writable
        dispatcher._cache = _Cache(function)
    return dispatcher
