"""Statistics of a field, beside Pylians, which holds the mesh in memory."""

import numpy as np

from benchmarks.measure import COMMAND, passes_of

_SIDE = 640  # 1 GiB of float32, in the cube that Pylians needs
_PYLIANS = """
import sys, numpy as np, Pk_library
found = Pk_library.{}(np.load(sys.argv[1]), 1000.0, {}, threads=2{})
"""
_PEERS = {
    "spectrum": _PYLIANS.format("Pk", "axis=2, MAS='CIC'", ", verbose=False"),
    "correlation": _PYLIANS.format("Xi", "MAS='None', axis=2", ""),
}
_LINES = (
    "spectrum",
    "spectrum --ells 0,2,4 --compensate cic",
    "spectrum --mu-bins 10",
    "spectrum --window hann --kind radial",
    "correlation --ells 0,2,4",
)


def statistics(bench):
    """Multipoles may take 1.3 times the plain spectrum. Pylians always gives them."""
    cube = bench.noise("cube.npy", (_SIDE,) * 3, "f4")
    k = np.geomspace(1e-3, 10, 500)
    np.savetxt(bench.folder / "pk.dat", np.c_[k, 1 / k])

    def ours(line):
        command, *options = line.split()
        return lambda: bench.bigfft(command, cube, *options)

    field = "field", "pk.dat", "out.npy", f"--shape={_SIDE},{_SIDE},{_SIDE}", "--seed=1", "--precision=single"
    rivals = {f"`{line}`": ours(line) for line in _LINES}
    rivals["`field`"] = lambda: bench.process(COMMAND, *field, "--memory=256MiB", "--json", outputs=["out.npy"])
    for name, code in _PEERS.items():
        rivals[f"Pylians, {name}"] = lambda code=code: bench.process(code, cube, cold=[cube])
    best = bench.best({name: rival for name, rival in rivals.items() if name == "`spectrum`" or bench.wants(name)})
    for name, timing in best.items():
        bench.row(
            job=name,
            passes="" if name.startswith("Pylians") else passes_of(timing),
            seconds=timing.seconds,
            over_plain=timing.seconds / best["`spectrum`"].seconds,
            CPU=timing.cpu,
            peak_MiB=timing.peak,
        )


def matrices(bench):
    """Both sides of a matrix of 1 GiB, beside the floor."""
    matrix = bench.noise("matrix.npy", (11_520, 11_520), "f8")
    for options in ([], ["--at=1:200:100"]):
        best = bench.best(
            {
                "ours": lambda more=options: bench.bigfft("pk2xi", matrix, "--axis=0,1", "--range=1e-4,1e2", *more),
                "floor": lambda: bench.floor(matrix),
            }
        )
        ours, floor = best["ours"], best["floor"].seconds
        bench.row(
            options=" ".join(options),
            passes=passes_of(ours),
            seconds=ours.seconds,
            floor=floor,
            CPU=ours.cpu,
            MiB=ours.peak,
        )
