"""What single features cost."""

import os
import time
from functools import partial

import h5py
import numpy as np

import bigfft
from bigfft.storage import devices
from bigfft.storage.io.channel import Channel

from .measure import MIB, evict, passes_of, timed
from .on_disk import CUBE

_FREE_SPACE_IN_RAM = """
import numpy as np, scipy.fft as sf, sys
f = np.load("mass.npy"); n = len(f)
with sf.set_workers(-1):
    if sys.argv[1] == "spectral":
        m = sf.next_fast_len(int(np.ceil(n * (1 + 3**0.5) / 2)))
        k = (np.pi * np.arange(m + 1, dtype="f4") / m) ** 2
        s = np.sqrt(k[:, None, None] + k[:, None] + k); s[0, 0, 0] = 1e-9
        g = sf.idctn(2 * (np.sin(np.float32(n * 3**0.5 / 2) * s) / s) ** 2, 1, overwrite_x=True)
        g, s = g[: n + 1, : n + 1, : n + 1], None
    else:  # the point kernel, which is cheaper to make than the cell integral
        x = np.arange(n + 1, dtype="f4") ** 2
        g = x[:, None, None] + x[:, None] + x; g[0, 0, 0] = 0.1765
        g = 1 / (np.float32(4 * np.pi) * np.sqrt(g))
    g = sf.dctn(g, 1, overwrite_x=True)
    F = sf.rfftn(f, (2 * n,) * 3)
    for a, i in ((slice(n + 1), slice(None)), (slice(n + 1, None), slice(n - 1, 0, -1))):
        for b, j in ((slice(n + 1), slice(None)), (slice(n + 1, None), slice(n - 1, 0, -1))):
            F[a, b] *= g[i, j]
    np.save("out.npy", -sf.irfftn(F, overwrite_x=True)[:n, :n, :n])
"""
_NO_JOURNAL = "from bigfft.jobs.attempt import Attempt; Attempt.save = Attempt._sync = lambda *a: None\n"


def singleton(bench):
    """A pass beside a plain copy from two devices to two, of the same kind."""
    source, half, dtype = bench.noise("in.h5", (2**28,), "complex64"), 2**27, np.dtype("complex64")
    default = bench.best({"": partial(bench.bigfft, "fft", source)})[""]
    for kind in ("mmap", "hdf5"):

        def copy(kind=kind):
            paths, channel, record = (
                [bench.folder / f"device-{n}" for n in range(4)],
                Channel(MIB),
                np.ones(2**21, dtype),
            )
            for path in paths:
                devices.create_device(path, kind, half, dtype)
            tapes = [devices.open_device(path, kind, half, dtype) for path in paths]

            def one_pass(readers, writers):
                for tape in tapes:
                    tape.rewind()
                for number, writer in enumerate(writers):
                    for _ in range(half // len(record)):
                        if readers:
                            readers[number].read_next(record, channel)
                        writer.write_next(record, channel)
                    writer.store.sync()

            one_pass([], tapes[:2])
            seconds = [
                timed(partial(one_pass, *ends))() for ends in [(tapes[:2], tapes[2:]), (tapes[2:], tapes[:2])] * 2
            ]
            channel.close()
            for tape, path in zip(tapes, paths, strict=True):
                tape.store.close()
                path.unlink()
            return (sum(seconds) / len(seconds),)

        def ours(kind=kind):
            return bench.bigfft("fft", source, "--method", "singleton", "--devices", kind)

        (plain,), timing = bench.best({"copy": copy, "ours": ours}).values()
        seconds, peak, passes = timing.seconds, timing.peak, passes_of(timing)
        each = seconds / passes
        bench.row(
            devices=kind,
            passes=passes,
            seconds=seconds,
            default_method=default[0],
            per_pass=each,
            plain_copy=plain,
            ratio=each / plain,
            peak_MiB=peak,
        )


def free_space(bench):
    source = bench.noise("mass.npy", (512, 512, 512), "float32")
    for scheme in ("spectral", "second-order"):
        ours = partial(bench.bigfft, "poisson", source, "--boundary", "free", "--scheme", scheme)
        in_ram = partial(bench.process, _FREE_SPACE_IN_RAM, scheme, cold=[source], outputs=["out.npy"])
        we, they = bench.best({"ours": ours, "in RAM": in_ram}).values()
        bench.row(scheme=scheme, seconds=we.seconds, peak_MiB=we.peak, SciPy_seconds=they.seconds, SciPy_MiB=they.peak)


def compressed(bench):
    """One gzip chunk for each time step, transformed along time."""
    plain, packed = bench.noise("plain.h5", (1024, 512, 512), "float32"), bench.folder / "packed.h5"
    with h5py.File(plain) as source, h5py.File(packed, "w") as target:
        dataset = target.create_dataset(
            "field", (1024, 512, 512), "f4", chunks=(1, 512, 512), compression=1, shuffle=True
        )
        for step in range(len(dataset)):
            dataset[step] = source["field"][step].round(2)

    def read():
        evict(packed)
        with h5py.File(packed) as file:
            return (timed(lambda: [file["field"][i : i + 32].size for i in range(0, 1024, 32)])(),)

    jobs = {path: partial(bench.bigfft, "rfft", path, "--axes", "0") for path in (plain, packed)}
    reading, contiguous, chunked = (result[0] for result in bench.best({"read": read} | jobs).values())
    bench.row(h5py_read=reading, contiguous=contiguous, compressed=chunked, ratio=chunked / (reading + contiguous))


def journal(bench):
    source = bench.noise("cube.h5", CUBE, "complex64")
    rivals = {before: partial(bench.bigfft, "fft", source, before=before) for before in ("", _NO_JOURNAL)}
    kept, bare = (timing.seconds for timing in bench.best(rivals, 3 * bench.rounds).values())
    bench.row(with_journal=kept, without=bare, ratio=kept / bare)


def cluster(bench):
    from dask.distributed import Client

    source, out = bench.noise("cube.h5", CUBE, "complex64"), bench.folder / "out.h5"

    def run(client):
        evict(source)
        out.unlink(missing_ok=True)
        os.sync()
        return timed(partial(bigfft.fftn, source, out=out, memory="256MiB", executor=client))()

    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        local, shared = bench.best(
            {"local": partial(run, None), "cluster": partial(run, client)}, bench.rounds + 1
        ).values()
    bench.row(local=local, two_workers=shared, ratio=shared / local)


def job_file(bench):
    """One step for each of many small inputs: into a file for each, and into one HDF5 file."""
    for output in ("out/{stem}.npy", "out/all.h5:/{stem}"):
        for count in (1000, 10_000):
            (bench.folder / "in").mkdir()
            for number in range(count):
                np.save(bench.folder / "in" / f"{number}.npy", np.full(64, float(number)))
            (bench.folder / "job.toml").write_text(
                f'[[steps]]\ncommand = "fft"\ninput = "in/*.npy"\noutput = "{output}"'
            )
            run = partial(bench.process, "from bigfft.cli.main import main; main()", "run", "job.toml", "--quiet")
            first, again = run(), run(outputs=["in", "out", ".job.toml.done"])
            bench.row(output=output, inputs=count, seconds=first.seconds, rerun=again.seconds, peak_MiB=first.peak)


def start_up(bench):
    source, command = bench.noise("small.npy", (64, 64), "complex64"), "from bigfft.cli.main import main; main()"

    def first_use():
        fresh = f"import os; os.environ['NUMBA_CACHE_DIR'] = 'cache-{time.time_ns()}'\n"
        return bench.bigfft("fft", source, before=fresh)

    rivals = {
        "--help": partial(bench.process, command, "--help"),
        "small transform": partial(bench.bigfft, "fft", source),
    }
    for name, timing in bench.best(rivals | {"first use, compiling": first_use}).items():
        bench.row(case=name, seconds=timing.seconds)
