"""Poisson's equation for every mix of sides: against stencils, images and analytic solutions."""

import functools
import itertools
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import assert_close, double, error, forms, noise, placed, saved
from scipy.integrate import quad_vec
from scipy.special import erf, exp1

import bigfft

ENDS = ("dirichlet", "neumann", "free")
EVERY_AXIS = ["periodic", *map("/".join, itertools.product(ENDS, ENDS))]
CLOSED = [each for each in EVERY_AXIS if "free" not in each]
SPACING = (0.5, 0.7, 0.3)
TIMES = np.r_[0, np.exp(np.arange(-32, 60, 0.25))]


def combinations(kinds, ndim, every=1):
    return list(itertools.product(kinds, repeat=ndim))[::every]


def sides(kind):
    return kind.split("/")[0], kind.split("/")[-1]


def wall_places(kind, n, grid):
    """In units of the spacing, with point 0 at 0."""
    distances = [0.5 if grid == "cell" else int(side == "dirichlet") for side in sides(kind)]
    return -distances[0], n - 1 + distances[1]


def with_ghosts(phi, axis, kind, grid, h, walls):
    """The axis comes first, and has one more point at each end."""
    line, ghosts = np.moveaxis(phi, axis, 0), []
    for side, name, (first, second, last) in zip(sides(kind), ("low", "high"), ((0, 1, -1), (-1, -2, 0)), strict=True):
        g = walls.get((axis, name), 0) + 0 * line[0]
        if side == "periodic":
            ghosts.append(line[last])
        elif side == "dirichlet":
            ghosts.append(2 * g - line[first] if grid == "cell" else g)
        else:
            ghosts.append(line[first] + h * g if grid == "cell" else line[second] + 2 * h * g)
    return np.array([ghosts[0], *line, ghosts[1]])


def differences(phi, kinds, grid, walls):
    """The stencil, and the central differences."""
    laplacian, gradient = 0, []
    for axis, (kind, h) in enumerate(zip(kinds, SPACING, strict=False)):
        line = with_ghosts(phi, axis, kind, grid, h, walls)
        laplacian = laplacian + np.moveaxis(np.diff(line, 2, axis=0), 0, axis) / h**2
        gradient.append(np.moveaxis(line[2:] - line[:-2], 0, axis) / (2 * h))
    return laplacian, np.array(gradient)


def some_walls(kinds, shape, dtype="float64"):
    """Arrays on the low sides, and numbers on the high ones."""
    walls = {}
    for axis, kind in enumerate(kinds):
        for side, name in zip(sides(kind), ("low", "high"), strict=True):
            if side in ("dirichlet", "neumann"):
                is_array = name == "low" and len(shape) > 1
                walls[axis, name] = noise(shape[:axis] + shape[axis + 1 :], dtype) if is_array else 0.7 - axis
    return walls


@pytest.mark.parametrize("grid", ["cell", "node"])
@pytest.mark.parametrize("ndim", [1, 2, 3])
def test_in_a_closed_box_the_stencil_returns_the_source(ndim, grid):
    shape = (12, 7, 10)[:ndim]
    for kinds, screening in zip(combinations(CLOSED, ndim), itertools.cycle([0, 0.8])):
        walls, phi = some_walls(kinds, shape), noise(shape)
        f = differences(phi, kinds, grid, walls)[0] - screening**2 * phi
        solve = functools.partial(bigfft.poisson, f / 3, SPACING[:ndim], kinds, "second-order", grid, 3.0)
        found = solve(screening=screening, walls=walls)
        laplacian, gradient = differences(found, kinds, grid, walls)
        assert_close(laplacian - screening**2 * found, f, 10)
        assert_close(solve(screening=screening, walls=walls, gradient=True), gradient, 10)


@functools.cache
def heat(kind, n, h, grid, width, slope):
    """A unit Gaussian near the middle with all its images, or its derivative: a row for each of the times."""
    x, centre = np.arange(n) * h, 0.47 * (n - 1) * h
    (low, high), (a, b) = sides(kind), np.multiply(wall_places(kind, n, grid), h)
    sign = {"dirichlet": -1, "neumann": 1}
    variance = width**2 + 2 * TIMES[:, None]

    def gaussian(at):
        return (
            np.exp(-((x - at) ** 2) / (2 * variance)) / np.sqrt(2 * np.pi * variance) * ((at - x) / variance) ** slope
        )

    if "free" in kind:
        images = [(1, centre), *((sign[s], 2 * at - centre) for s, at in ((low, a), (high, b)) if s != "free")]
        return sum(weight * gaussian(at) for weight, at in images)
    if kind == "periodic":
        k, period, images = 2 * np.pi * np.arange(-n, n + 1) / (n * h), n * h, [(1, centre)]
    else:
        k = np.pi * (np.arange(-2 * n, 2 * n + 1) + (low != high) / 2) / (b - a)
        period, images = 2 * (b - a), [(1, centre), (sign[low], 2 * a - centre)]
    waves = sum(weight * np.exp(1j * np.outer(x - at, k)) for weight, at in images) * (1j * k) ** slope / period
    return np.exp(-(k**2) * variance / 2) @ waves.real.T


def gaussian_problem(kinds, shape, spacing, grid, width, screening):
    """The source; the potential, as minus the integral of its diffusion over time; and the gradient.

    Without screening the potential may be infinite, but not the gradient.
    """
    values, slopes = (
        [heat(*axis, grid, width, slope) for axis in zip(kinds, shape, spacing, strict=True)] for slope in (0, 1)
    )

    def integral(tables):
        products = -0.25 * TIMES * np.exp(-(screening**2) * TIMES)
        for table in tables[:-1]:
            products = products[..., None, :] * table.T
        return products @ tables[-1]

    f = functools.reduce(np.multiply.outer, [table[0] for table in values])
    gradient = [integral([*values[:axis], slopes[axis], *values[axis + 1 :]]) for axis in range(len(shape))]
    return f, integral(values), np.array(gradient)


def is_pinned(kinds):
    """Whether the potential has a level without screening."""
    return any("dirichlet" in kind for kind in kinds) or sum("free" in kind for kind in kinds) == 3


def quietly(*arguments, **keywords):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the source has a mean|the flux through")
        return bigfft.poisson(*arguments, **keywords)


def largest_error(found, exact):
    return np.abs(found - exact).max() / np.abs(exact).max()


SOME = [*combinations(EVERY_AXIS, 1), *combinations(EVERY_AXIS, 2), *combinations(EVERY_AXIS, 3, 37), ("free",) * 3]


@pytest.mark.parametrize("kinds", SOME, ids=",".join)
def test_the_spectral_scheme_is_exact_for_a_resolved_gaussian(kinds):
    shape, spacing = (37, 34, 40)[: len(kinds)], (0.9, 1.0, 0.85)[: len(kinds)]
    for grid, screening in (("cell", 0), ("node", 0), ("cell", 0.21), ("node", 0.003)):
        f, potential, gradient = gaussian_problem(kinds, shape, spacing, grid, 2.2, screening)
        solve = functools.partial(quietly, f, spacing, kinds, grid=grid, screening=screening)
        assert largest_error(solve(gradient=True), gradient) < 1e-8
        if screening or is_pinned(kinds):
            assert largest_error(solve(), potential) < 1e-8


@pytest.mark.parametrize("kinds", SOME, ids=",".join)
def test_the_second_order_scheme_converges_at_second_order(kinds):
    for grid, screening in (("cell", 0), ("node", 0.21)):
        errors = []
        for fineness in (1, 2):
            shape, spacing = np.multiply((19, 17, 20), fineness), np.divide((0.9, 1.0, 0.85), fineness)
            shape, spacing = shape[: len(kinds)], spacing[: len(kinds)]
            f, potential, gradient = gaussian_problem(kinds, shape, spacing, grid, 1.6, screening)
            solve = functools.partial(quietly, f, spacing, kinds, "second-order", grid, screening=screening)
            errors.append([largest_error(solve(gradient=True), gradient)])
            if screening or is_pinned(kinds):
                errors[-1].append(largest_error(solve(), potential))
        assert np.all(abs(np.log2(np.divide(*errors)) - 2) < 0.4)


@pytest.mark.parametrize(("scheme", "bound"), [("spectral", 1e-9), ("second-order", 2e-3)])
@pytest.mark.parametrize("unit", [1e-7, 1, 3e5])
def test_the_level_of_the_potential_on_a_line_and_in_a_plane(unit, scheme, bound):
    x, y, width = (np.arange(60) - 29.7) * unit, (np.arange(81) - 40.2) * 0.8 * unit, 4 * unit
    f = np.exp(-(x**2) / 2 / width**2) / np.sqrt(2 * np.pi) / width
    line = x * erf(x / width / 2**0.5) / 2 + width**2 * f
    assert largest_error(bigfft.poisson(f, unit, "free", scheme), line) < bound
    square = np.add.outer(x**2, y**2)
    f, plane = np.exp(-square / 2 / width**2) / (2 * np.pi * width**2), np.log(square) + exp1(square / 2 / width**2)
    assert largest_error(bigfft.poisson(f, (unit, 0.8 * unit), "free", scheme), plane / (4 * np.pi)) < bound
    uniform = bigfft.poisson(np.stack([f] * 3), (1.7 * unit, unit, 0.8 * unit), ("periodic", "free", "free"), scheme)
    assert largest_error(uniform, plane / (4 * np.pi)) < bound


@pytest.mark.parametrize("scheme", ["spectral", "second-order"])
@pytest.mark.parametrize("grid", ["cell", "node"])
@pytest.mark.parametrize("others", [(), ("free",), ("periodic",), ("free", "free"), ("dirichlet", "free")])
@pytest.mark.parametrize(("wall", "sign"), [("dirichlet", -1), ("neumann", 1)])
def test_a_wall_opposite_an_open_side_is_a_mirror_image(wall, sign, others, grid, scheme):
    f = noise((9, 7, 10)[: 1 + len(others)])
    image = sign * f[::-1]
    if grid == "node":
        image = np.concatenate([image, 0 * f[:1]]) if wall == "dirichlet" else image[:-1]
    for screening in (0, 0.6):
        solve = functools.partial(
            bigfft.poisson, spacing=SPACING[: f.ndim], scheme=scheme, grid=grid, screening=screening
        )
        expected = solve(np.concatenate([image, f]), boundary=("free", *others))[len(image) :]
        assert_close(solve(f, boundary=(f"{wall}/free", *others)), expected, 30)
        assert_close(solve(f[::-1], boundary=(f"free/{wall}", *others))[::-1], expected, 30)


@pytest.mark.parametrize("screening", [0, 1e-9, 0.4, 30])
@pytest.mark.parametrize("spacing", [(1, 0.3), (1, 0.5, 0.8)])
def test_a_second_order_kernel_is_the_integral_over_a_cell(spacing, screening):
    f, ndim = np.zeros((40, 5, 4)[: len(spacing)]), len(spacing)
    f.flat[0] = 1
    found = bigfft.poisson(f, spacing, "free", "second-order", screening=screening)

    def of_time(log_time):
        width, time = 2 * np.exp(log_time / 2), np.exp(log_time)
        edges = (erf((np.arange(n + 1) - 0.5) * h / width) for n, h in zip(f.shape, spacing, strict=True))
        cells = functools.reduce(np.multiply.outer, [np.diff(each) / 2 for each in edges])
        level = np.prod(spacing) * np.exp(-1 / width**2) / (np.pi * width**2) if (ndim, screening) == (2, 0) else 0
        return -time * (cells * np.exp(-(screening**2) * time) - level)

    assert largest_error(found, quad_vec(of_time, -40, 60, epsrel=1e-10, points=range(-30, 50, 5))[0]) < 1e-7


@pytest.mark.parametrize("grid", ["cell", "node"])
@pytest.mark.parametrize("kind", ["dirichlet/free", "neumann/free", "free/dirichlet", "free/neumann"])
@pytest.mark.parametrize("across", ["periodic", "free"])
def test_the_values_on_a_wall_opposite_an_open_side_converge_at_second_order(across, kind, grid):
    """The potential is a sum of waves along the wall, each of which decays away from it."""
    errors, is_high, screening = [], kind.startswith("free"), 0.5
    for n in (48, 96):
        h, k = 6 / n, 2 * np.pi * np.arange(-200, 201) / (12 if across == "periodic" else 120)
        depth = np.abs(np.arange(n) - wall_places(kind, n, grid)[is_high]) * h
        waves = np.exp(1j * np.outer(k, (np.arange(2 * n) - n) * h) - k[:, None] ** 2 / 2)
        decay = np.hypot(k, screening)
        fading = np.exp(-np.outer(depth, decay)) / (1 if "dirichlet" in kind else decay)
        exact = [fading @ waves, (fading * decay * (2 * is_high - 1)) @ waves, (fading * 1j * k) @ waves]
        walls = {(0, "high" if is_high else "low"): waves.sum(0).real}
        solve = functools.partial(bigfft.poisson, np.zeros((n, 2 * n)), h, (kind, across), "second-order", grid)
        found = [solve(screening=screening, walls=walls), *solve(screening=screening, walls=walls, gradient=True)]
        rows = [..., depth > 1, ...]  # next to the wall, the normal derivative may be of first order
        errors.append([largest_error(a[part], b.real[part]) for a, b, part in zip(found, exact, rows, strict=True)])
    assert np.all(np.log2(np.divide(*errors)) > 1.7)


@settings(max_examples=3 * settings().max_examples)
@given(
    st.data(),
    st.sampled_from([(30_000,), (30_011,), (150, 240), (1201, 20), (36, 30, 32), (31, 16, 45), (1, 90, 100)]),
    st.sampled_from(["float32", "float64", "complex128"]),
    forms,
)
def test_out_of_core_equals_in_memory(data, shape, dtype, form):
    kinds = [data.draw(st.sampled_from(EVERY_AXIS)) for _ in shape]
    scheme, grid = (
        data.draw(st.sampled_from(["spectral", "second-order"])),
        data.draw(st.sampled_from(["cell", "node"])),
    )
    has_walls = scheme == "second-order" and data.draw(st.booleans())
    call = SPACING[: len(shape)], kinds, scheme, "cell" if 1 in shape else grid, -2.0
    more = {"screening": data.draw(st.sampled_from([0, 0.3])), "gradient": data.draw(st.booleans())}
    f, walls = noise(shape, dtype), some_walls(kinds, shape, dtype) if has_walls else None
    source, keywords = placed(f, form)
    parts = [
        quietly(part(double(f)), *call, **more, walls=walls and {key: part(each) for key, each in walls.items()})
        for part in (np.real, np.imag)
    ]
    found = quietly(source, *call, **more, walls=walls, **keywords)
    assert found.dtype == f.dtype
    assert_close(found, parts[0] + 1j * parts[1], 30 * max(1, max(shape) // 100))


def test_unbalanced_flux_is_reported():
    with pytest.warns(UserWarning, match="flux.*size 0.5"):
        bigfft.poisson(np.zeros(8), 0.5, "neumann", "second-order", walls={(0, "low"): 2})


def test_a_face_does_not_change_the_precision_and_may_be_a_file():
    f, face = noise((20, 30), "float32"), noise(30)
    solve = functools.partial(bigfft.poisson, f, 1, "dirichlet", "second-order", factor=0)
    found = solve(walls={(0, "low"): saved(face)})
    assert found.dtype == "float32" and error(found, solve(walls={(0, "low"): face}, precision="double")) < 1e-6
    with pytest.raises(TypeError, match="complex"):
        solve(walls={(0, "low"): 1j})


@pytest.mark.parametrize(
    "boundary", ["periodic", "free", ("periodic", "free", "free"), ("neumann", "periodic", "free")]
)
@pytest.mark.parametrize("screening", [1e-42, 1e-21, 1e-4])
def test_single_precision_copes_with_any_screening_in_astronomical_units(boundary, screening):
    f = (1 + noise((8, 9, 10), "float32")) * np.float32(1e-24)
    call = {"spacing": 3e20, "boundary": boundary, "screening": screening, "factor": screening}
    assert_close(bigfft.poisson(f, **call), bigfft.poisson(double(f), **call), 5)


def test_the_command_and_a_job_file_take_walls(command):
    f, face = noise((20, 30)), noise(30)
    Path("work").mkdir()
    np.save("work/f.npy", f)
    np.save("work/face.npy", face)
    keywords = {"screening": 0.2, "gradient": True, "walls": {(0, "low"): face, (1, "high"): -2}}
    expected = bigfft.poisson(f, 1, ("dirichlet/free", "neumann"), "second-order", **keywords)
    options = ["--boundary", "dirichlet/free,neumann", "--scheme", "second-order", "--screening", "0.2", "--gradient"]
    command("poisson", "work/f.npy", "g.h5", *options, "--wall", "0:low=work/face.npy", "--wall", "1:high=-2")
    assert np.array_equal(bigfft.open("g.h5"), expected)
    assert "0:low=1.5" in command("poisson", "work/f.npy", "h.h5", "--wall", "top=3", status=2).err
    Path("work/job.toml").write_text(
        '[[steps]]\ncommand = "poisson"\ninput = "f.npy"\noutput = "g.npy"\nboundary = ["dirichlet/free", "neumann"]\n'
        'scheme = "second-order"\nscreening = 0.2\ngradient = true\nwall = ["0:low=face.npy", "1:high=-2"]'
    )
    command("run", "work/job.toml")
    assert np.array_equal(np.load("work/g.npy"), expected)
    Path("work").rename("moved")
    assert "skipped" in command("run", "moved/job.toml").out
    np.save("moved/face.npy", 2 * face)
    assert "skipped" not in command("run", "moved/job.toml", status=(0, 2)).out


@pytest.mark.parametrize("grid", ["cell", "node"])
@pytest.mark.parametrize("kind", ["free", "dirichlet/free", "neumann/free"])
def test_with_one_open_axis_the_stencil_returns_the_source(kind, grid):
    for others in combinations(CLOSED, 2):
        kinds, f = (kind, *others), noise((12, 7, 10))
        walls = some_walls(kinds, f.shape)
        solve = functools.partial(bigfft.poisson, f, SPACING, kinds, "second-order", grid, walls=walls)
        laplacian, gradient = differences(solve(), kinds, grid, walls)
        known = slice(int(kind == "free"), -1)  # the points beyond an open side are not
        assert_close(laplacian[known], f[known], 100)
        assert_close(solve(gradient=True)[:, known], gradient[:, known], 100)


def test_a_face_with_the_dimensions_of_another_wall_is_refused():
    f = pytest.importorskip("xarray").DataArray(noise((5, 5, 5)), dims=("x", "y", "z"))
    bigfft.poisson(f, 1, "dirichlet", "second-order", walls={("x", "low"): f.isel(x=0)})
    with pytest.raises(ValueError, match="dimensions"):
        bigfft.poisson(f, 1, "dirichlet", "second-order", walls={("x", "low"): f.isel(y=0)})


def test_a_job_file_notices_another_grid(command):
    np.save("f.npy", noise(9))
    for grid in ("cell", "node"):
        step = f'command = "poisson"\ninput = "f.npy"\noutput = "g.npy"\nboundary = "dirichlet"\ngrid = "{grid}"'
        Path("job.toml").write_text(f"[[steps]]\n{step}\noverwrite = true")
        command("run", "job.toml")
        assert np.array_equal(np.load("g.npy"), bigfft.poisson(np.load("f.npy"), 1, "dirichlet", grid=grid))
