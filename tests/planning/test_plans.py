"""Plans for arrays that do not exist."""

import itertools
import math

import pytest
from samples import noise, saved

import bigfft
from bigfft.plans.resources import Resources
from bigfft.storage.store import Store, StoreInfo

GIB = 1 << 30


def planned(function, shape, dtype, *arguments, memory="256MiB", **keywords):
    return bigfft.plan(
        function, Store(StoreInfo("absent", shape, dtype)), *arguments, out="out.npy", memory=memory, **keywords
    )


@pytest.mark.parametrize(
    "keywords", [{}, {"shift": True, "norm": "ortho"}, {"s": (1100, 500, 520)}, {"scratch": False}]
)
def test_a_cube_takes_two_passes_whatever_its_options(keywords):
    plan = planned(bigfft.fftn, (1024, 512, 512), "c8", **keywords)
    assert len(plan.passes) == 2 and plan.memory <= GIB // 4
    assert "2 passes" in str(plan)


def test_real_data_move_half_the_bytes():
    real, full = (planned(f, (1000, 720, 750), t) for f, t in ((bigfft.rfftn, "f4"), (bigfft.fftn, "c8")))
    assert len(real.passes) == 2
    assert real.bytes_written < 0.51 * full.bytes_written


@pytest.mark.parametrize("memory", [1 << 20, 1 << 28])
def test_forward_multiply_and_inverse_share_a_pass(memory):
    shape = (round((2 * memory) ** (1 / 3)) // 2 * 2,) * 3 if memory < 1 << 28 else (1024, 1024, 512)
    assert len(planned(bigfft.poisson, shape, "f4", memory=memory).passes) == 3
    assert len(planned(bigfft.spectral_filter, shape, "f4", lambda *f: 1.0, memory=memory).passes) == 3


def test_free_space_never_stores_the_doubled_cube():
    plan = planned(bigfft.poisson, (512,) * 3, "f4", boundary="free")
    assert max(array.nbytes for array in plan.intermediates.values()) < 0.51 * 4 * 1024**3


def test_free_space_stores_no_kernel_and_moves_ten_times_its_input():
    plan = planned(bigfft.poisson, (1024, 1024, 512), "f4", boundary="free")
    assert len(plan.every_pass) == 3 and plan.bytes_read + plan.bytes_written < 10.1 * 2 * GIB


def test_a_radial_spectrum_is_never_written():
    plan = bigfft.plan(bigfft.radial_spectrum, Store(StoreInfo("absent", (1024, 1024, 512), "f4")), memory="256MiB")
    assert len(plan.passes) == 2 and plan.passes[-1].bytes_written == 0


def test_fftlog_takes_a_pass_for_each_side_of_a_matrix():
    assert len(planned(bigfft.fht, (131072, 2048), "f8", 0.01, 0.5, bias=0.1).passes) == 1
    for n, memory in ((512, "1MiB"), (2048, "4MiB"), (4096, "64MiB")):
        assert len(planned(bigfft.fht, (n, n), "f8", 0.01, 0.5, bias=0.1, axis=(0, 1), memory=memory).passes) == 2


@pytest.mark.parametrize("shape", [(4096,) * 3, (16384,) * 3, (2**36,), (5_000_000_029,)])
def test_huge_arrays_fit_the_budget(shape):
    plan = planned(bigfft.fftn, shape, "c8", memory="2GiB")
    assert plan.memory <= 2 * GIB and plan.bytes_read >= 8 * math.prod(shape)


def test_planning_touches_no_file(tmp_path):
    source = saved(noise((300, 1000)))
    bigfft.plan(bigfft.fftn, source, out="k.h5", memory="1MiB")
    assert [path.name for path in tmp_path.iterdir()] == [source]


@pytest.mark.parametrize("shape", [(2**28,), (2**14, 2**14), (1024, 512, 512), (4, 2**26), (2**26, 4), (2**20,)])
def test_singleton_keeps_to_its_pass_counts(shape):
    passes = planned(bigfft.fftn, shape, "c8", method="singleton").passes
    outside = int(math.log2(8 * math.prod(shape) / max(each.buffers[-1] for each in passes))) + 1
    assert 1 <= len(passes) <= (2 * outside - 1 if len(shape) == 1 else 3 * outside)


def test_singleton_takes_records_of_a_quarter_of_the_budget():
    assert len(planned(bigfft.fft, (2**27,), "c8", method="singleton", memory="128MiB").passes) == 9
    assert len(planned(bigfft.fft, (2**28,), "c8", method="singleton", memory="256MiB").passes) == 9


@pytest.mark.parametrize(("shape", "most"), [((2048, 2048, 2048), 1.8), ((2**33,), 2.7)])
def test_a_plan_for_slow_seeks_stays_near_two_copies(shape, most):
    passes = planned(bigfft.fftn, shape, "c8", memory="1GiB", disk="hdd").passes
    ends = [end for each in passes for end in zip((each.bytes_read, each.bytes_written), each.run_bytes, strict=True)]
    assert sum(size / 200e6 + size / run * 0.008 for size, run in ends) <= most * 4 * 8 * math.prod(shape) / 200e6


def test_everyday_jobs_take_few_passes_and_little_scratch():
    cube, budget = (1024, 512, 512), {"memory": "256MiB"}
    for boundary in (
        "dirichlet",
        "neumann",
        ("dirichlet", "periodic", "neumann"),
        ("periodic", "dirichlet", "neumann"),
    ):
        assert len(planned(bigfft.poisson, cube, "f4", boundary=boundary, **budget).passes) == 3
    assert planned(bigfft.dctn, cube, "f4", **budget).bytes_written < 2.1 * GIB
    assert len(planned(bigfft.periodogram, (2**28,), "f4", **budget).passes) == 3
    assert planned(bigfft.rfft, (268_435_399,), "f4", **budget).scratch_bytes < 6 * GIB


@pytest.mark.parametrize("free_axis", range(3))
@pytest.mark.parametrize("side", ["free", "neumann/free"])
def test_a_slab_takes_three_passes_and_stores_no_more_than_twice_its_size(free_axis, side):
    boundary = [side if axis == free_axis else "periodic" for axis in range(3)]
    plan = planned(bigfft.poisson, (1024, 512, 512), "f4", boundary=boundary, memory="256MiB")
    assert len(plan.passes) == 3 and max(each.nbytes for each in plan.intermediates.values()) < 2.05 * GIB


def moved(plan):
    return plan.bytes_read + plan.bytes_written


def test_the_type_of_an_input_does_not_multiply_its_scratch():
    call = (200, 512, 512), noise((32, 32, 32), "f4")
    integers, floats = (
        planned(bigfft.convolve, call[0], dtype, call[1], memory="12MiB", precision="single") for dtype in ("u2", "f4")
    )
    assert integers.scratch_bytes <= 1.1 * floats.scratch_bytes and moved(integers) <= moved(floats)


@pytest.mark.parametrize(("memory", "most"), [("2MiB", 3), ("4MiB", 3), ("8MiB", 1), ("12MiB", 1)])
def test_welch_of_interleaved_channels_takes_few_passes(memory, most):
    assert len(planned(bigfft.welch, (2**22, 64), "i2", axis=0, nperseg=4096, memory=memory).passes) <= most


@pytest.mark.parametrize(
    ("function", "shape", "keywords"),
    [
        (bigfft.rfftn, (1000, 720, 750), {}),
        (bigfft.fftn, (1009, 521, 509), {}),
        (bigfft.poisson, (512, 512, 512), {"boundary": "free"}),
    ],
)
def test_more_memory_moves_no_more_bytes(function, shape, keywords):
    sizes = [
        moved(planned(function, shape, "f4", memory=mebibytes << 20, **keywords))
        for mebibytes in (16, 31, 32, 64, 200, 1000)
    ]
    assert all(later <= 1.01 * earlier for earlier, later in itertools.pairwise(sizes))


def test_more_memory_never_leaves_less_room_for_tiles():
    budgets = sorted((1 << power) + step for power in range(20, 40) for step in (-1, 0, 1 << power - 1))[1:]
    rooms = [Resources(budget).tile_room for budget in budgets]
    assert all(later >= earlier - 20 for earlier, later in itertools.pairwise(rooms))


def test_a_large_budget_is_used_only_where_that_is_faster():
    cube = bigfft.rfftn, (1024, 1024, 512), "f4"
    assert planned(*cube, memory="12GiB").memory < GIB // 2
    assert len(planned(*cube, memory="12GiB", disk="hdd").passes) == 1
    assert len(planned(bigfft.rfftn, (256, 256, 256), "f4", memory="12GiB").passes) == 1


def test_a_transposition_goes_through_blocks():
    plan = planned(bigfft.poisson, (1009, 521, 509), "f4", memory="64MiB")
    assert len(plan.passes) == 3 and "in blocks" in str(plan)
    assert min(min(each.run_bytes) for each in plan.passes) > 100_000


def test_singleton_names_a_budget_that_fits_its_schedule():
    with pytest.raises(ValueError, match="too small.*--memory"):
        planned(bigfft.fft, (2**36,), "c8", method="singleton", memory="1MiB")
