#!/usr/bin/env python3
"""bigfft beside its peers and the disk floor. Needs the extra `benchmark`, and a quiet machine.

Rivals run in turn, round after round, and each one's best round counts.

    python scripts/benchmark.py disk memory --folder /fast/disk --only cube
"""

import argparse
import json
import tempfile
from pathlib import Path

from benchmarks import (
    budgets,
    chart,
    everyday,
    expressions,
    features,
    fields,
    filters,
    in_memory,
    many_files,
    on_disk,
    recordings,
    slow_seeks,
)
from benchmarks.measure import Bench

SECTIONS = {
    "disk": on_disk.against_the_floor,
    "everyday": everyday.against_the_floor,
    "budgets": budgets.one_cube,
    "large": budgets.large_cube,
    "planning": budgets.planning,
    "boundaries": everyday.boundaries,
    "gil": everyday.interpreter_share,
    "slow-seeks": slow_seeks.projected,
    "memory": in_memory.complex_transforms,
    "real": in_memory.real_transforms,
    "small": in_memory.small_calls,
    "loops": in_memory.loops,
    "peers": on_disk.against_peers,
    "many-files": many_files.along_time,
    "select": many_files.selections,
    "recordings": recordings.beside_scipy,
    "filters": filters.beside_scipy,
    "richardson-lucy": filters.beside_scikit_image,
    "expressions": expressions.beside_rivals,
    "fields": fields.statistics,
    "matrices": fields.matrices,
    "singleton": features.singleton,
    "free-space": features.free_space,
    "compressed": features.compressed,
    "journal": features.journal,
    "cluster": features.cluster,
    "job-file": features.job_file,
    "start": features.start_up,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sections", nargs="*", help=f"default: all of {', '.join(SECTIONS)}")
    parser.add_argument("--folder", default=".", help="on the disk to measure; it needs 38 GiB")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", default="", help="the cases whose names match this regular expression")
    parser.add_argument(
        "--against",
        metavar="PYTHON",
        help="in the sections with a floor, also time the bigfft of this interpreter",
    )
    parser.add_argument("--json", type=Path, help="also save the figures here")
    parser.add_argument("--chart", type=Path, help="draw the section `peers` in this picture")
    arguments = parser.parse_args()
    for name in set(arguments.sections) - set(SECTIONS):
        parser.error(f"there is no section {name}")
    figures = {}
    for name in arguments.sections or SECTIONS:
        print(f"\n## {name}\n", flush=True)
        with tempfile.TemporaryDirectory(prefix="bigfft-benchmark-", dir=arguments.folder) as folder:
            bench = Bench(Path(folder).absolute(), arguments.rounds, arguments.only, arguments.against)
            SECTIONS[name](bench)
        figures[name] = bench.rows
    if arguments.json:
        arguments.json.write_text(json.dumps(figures, indent=1))
    if arguments.chart and "peers" in figures:
        chart.draw(figures["peers"], arguments.chart)


if __name__ == "__main__":
    main()
