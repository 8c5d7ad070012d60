"""Datasets as they lie on disk: a file for each time step, and parts of a larger file."""

import shutil

import numpy as np

from benchmarks.measure import COMMAND, MIB, evict

_FILES, _SIDE = 1000, 518  # 1 GiB of float32
_PLAIN_READ = """
import glob
for path in glob.glob("steps/*.nc"):
    with open(path, "rb", buffering=0) as file:
        file.read()
"""
_XRFT = """
import glob, xarray, xrft
paths = sorted(glob.glob("steps/*.nc"))
data = xarray.open_mfdataset(paths).u.chunk({"time": -1, "y": 16})
xrft.fft(data, dim=["time"], real_dim="time", true_phase=False, true_amplitude=False).rename("k").to_netcdf(
    "out.nc", auto_complex=True
)
"""
_BYTES_READ = "import atexit; atexit.register(lambda: print(open('/proc/self/io').read()))\n"


def _write_steps(folder, planes, settings):
    import xarray

    folder.mkdir()
    grid = {name: (name, np.arange(_SIDE) * 0.25, {"units": "km"}) for name in "yx"}
    for step, plane in enumerate(planes):
        time = [np.datetime64("2020-01-01", "ns") + np.timedelta64(step, "h")]
        array = xarray.DataArray(plane[None], {"time": time} | grid, ("time", "y", "x"), "u")
        array.to_netcdf(folder / f"u_{step:04}.nc", **settings)
    evict(folder)


def along_time(bench):
    """`rfft` along time. The limit is 1.5 times a plain read of the files and the same job on one flat file."""
    flat, steps = bench.noise("flat.npy", (_FILES, _SIDE, _SIDE), "f4"), bench.folder / "steps"
    options = ("out.nc", "--axes", 0, "--memory", "256MiB")
    cases = {
        "netCDF-4": {},
        "netCDF-4, unlimited time": {"unlimited_dims": ["time"]},
        "netCDF-3": {"format": "NETCDF3_64BIT", "unlimited_dims": ["time"]},
    }
    for case, settings in cases.items():
        if not bench.wants(case):
            continue
        _write_steps(steps, np.load(flat, "r"), settings)
        of_steps = {"cold": [steps], "outputs": ["out.nc"]}
        best = bench.best(
            {
                "read": lambda: bench.process(_PLAIN_READ, cold=[steps]),
                "flat": lambda: bench.process(COMMAND, "rfft", flat, *options, cold=[flat], outputs=["out.nc"]),
                "ours": lambda how=of_steps: bench.process(
                    COMMAND, "rfft", "steps/*.nc", *options, "--concat=0", **how
                ),
            }
        )
        peer = bench.process(_XRFT, **of_steps)
        bench.row(
            files=case,
            plain_read=best["read"].seconds,
            flat_job=best["flat"].seconds,
            bigfft=best["ours"].seconds,
            ratio=best["ours"].seconds / (best["read"].seconds + best["flat"].seconds),
            MiB=best["ours"].peak,
            xrft=peer.seconds,
            xrft_MiB=peer.peak,
        )
        shutil.rmtree(steps)


def selections(bench):
    """What the disk delivers for a tenth of a cube, in a job of one pass."""
    cube = bench.noise("cube.npy", (1000, 512, 512), "f4")
    for select in ("::10", "450:550", ":,::10", ":,100:151"):
        arguments = ("rfft", cube, "out.npy", "--axes=2", "--select", select, "--memory=256MiB", "-q")
        timing = bench.process(_BYTES_READ + COMMAND, *arguments, cold=[cube], outputs=["out.npy"])
        read = int(timing.printed.partition("read_bytes:")[2].split()[0])
        bench.row(select=select, MiB_read=read / MIB, share=read / cube.stat().st_size, seconds=timing.seconds)
