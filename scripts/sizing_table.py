#!/usr/bin/env python3
"""Prints the table of projected sizes in docs/clusters.md. It plans, and touches no data."""

import bigfft
from bigfft.sizes import format_size
from bigfft.storage.store import Store, StoreInfo

print("| job | input | budget | passes | scratch | bytes moved |\n" + "|---" * 6 + "|")
for n, memory in ((4096, "4GiB"), (16384, "16GiB")):
    for name, dtype in (("fftn", "complex64"), ("rfftn", "float32"), ("poisson", "float32")):
        source = Store(StoreInfo("cube", (n, n, n), dtype))
        plan = bigfft.plan(getattr(bigfft, name), source, out="projected.npy", memory=memory)
        sizes = map(format_size, (plan.scratch_bytes, plan.bytes_read + plan.bytes_written))
        cells = [f"`{name}` of {n}³ {dtype}", format_size(source.nbytes), memory, str(len(plan.passes)), *sizes]
        print(f"| {' | '.join(cells)} |")
