"""Runs the test of all plans at length: random calls of every transform, each under many random plans.

    python scripts/check_plans.py --plans 50000
    python scripts/check_plans.py --transform poisson --seed 256 --calls 1    # one failure again

It prints each wrong result with its plan, and then which kinds of operation it has run on split, padded, cropped and
folded axes. The exit status is 1 if anything was wrong. It needs the extra `test`.

A call is printed and left out if its untiled result misses the tolerance only by as much as the reference itself moves
when the last bits of the input change.
"""

import argparse
import itertools
import logging
import os
import sys
import tempfile
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

import poison  # noqa: E402
from all_plans import calls, sightings  # noqa: E402
from all_plans.checking import Case, WrongResultError  # noqa: E402

PLANS_PER_CALL = 5


def start_worker(folder):
    os.chdir(folder)
    poison.install()
    logging.getLogger("bigfft").setLevel(logging.ERROR)  # notes of resampling would bury the results


def check_call(name_and_seed):
    """Return the number of plans that ran, the failures as text, and the sightings."""
    name, seed = name_and_seed
    count, failures, seen = 0, [], Counter()
    try:
        case = Case(name, seed)
        case.check_untiled()
        case.check_repeats()
    except Exception as error:
        if isinstance(error, WrongResultError) and case.is_ill_conditioned():
            print(f"too ill-conditioned to judge, and left out: {error}", flush=True)
            return 0, [], seen
        return 0, [f"{name} with seed {seed}: {traceback.format_exc(limit=-3)}"], seen
    for number in range(PLANS_PER_CALL):
        try:
            job = case.check_plan(number)
        except Exception:
            failures.append(traceback.format_exc(limit=-3))
            count += 1
            continue
        if job is not None:
            seen += sightings.sightings_in(job.plan)
            count += 1
    return count, failures, seen


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--plans", type=int, default=50_000, help="about how many to run")
    parser.add_argument("--calls", type=int, help="or how many calls to draw")
    parser.add_argument("--transform", action="append", choices=calls.TRANSFORMS, help="only these")
    parser.add_argument("--seed", type=int, default=0, help="of the first call of each transform")
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    parser.add_argument("--folder", help="for the small files; one in memory is fastest")
    given = parser.parse_args()

    cases = calls.names_and_seeds(given.transform or calls.TRANSFORMS, given.seed)
    cases = list(itertools.islice(cases, given.calls or -(-given.plans // PLANS_PER_CALL)))
    plans, wrong, seen, started = 0, 0, Counter(), time.monotonic()
    with (
        tempfile.TemporaryDirectory(dir=given.folder) as folder,
        ProcessPoolExecutor(given.processes, get_context("spawn"), start_worker, [os.path.abspath(folder)]) as pool,
    ):
        for done, (count, failures, more) in enumerate(pool.map(check_call, cases, chunksize=8), 1):
            plans, wrong, seen = plans + count, wrong + len(failures), seen + more
            for failure in failures:
                print(failure, flush=True)
            if done % 500 == 0:
                print(f"{plans} plans, {wrong} wrong, {time.monotonic() - started:.0f} s", file=sys.stderr)
    print(sightings.as_table(seen))
    if not given.transform:
        print(
            "never seen:", ", ".join(f"{kind} ({condition})" for kind, condition in sightings.holes(seen)) or "nothing"
        )
    print(f"{len(cases)} calls, {plans} plans, {wrong} wrong, in {time.monotonic() - started:.0f} s")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
