import warnings

import h5py
import numpy as np
import pytest
import scipy.fft
from hypothesis import given
from hypothesis import strategies as st
from samples import COMPLEXES, FLOATS, assert_close, double, error, forms, noise, placed, saved, shapes, small_budget
from scipy.special import eval_genlaguerre, j1, jv, k0, spherical_jn

import bigfft

# Output of Hamilton's Fortran FFTLog, as SciPy's tests quote it (BSD-3-Clause).
HAMILTON = """
    -1.159922613593e-03 +4.353768523152e-05 -7.343667355832e+00 +8.985777068569e-06
    +1.625822618459e-03 -9.197045663594e-06 +1.710271207817e-01 +4.074898209936e-05
    -1.949518286432e-03 +3.150140927839e-04 +1.065374386207e-01 +2.123969254701e-04
    +3.789220182554e-03 +9.149121960964e-04 -5.121739602708e-02 +1.009558244835e-03
    +5.093959119953e-04 +5.808089753959e-03 +2.636649319269e-02 +5.131386375222e-03
    +2.785387803619e-02 +2.548065256377e-02 +1.697209218850e-02 +2.461678673516e-02
    +9.944952700849e-02 +1.339477692090e-01 +1.250215614723e-01 +1.235812845384e-01
    +4.599202164587e-01 +4.821530509479e-01 +4.739583261487e-01 +4.719570096404e-01
    +3.157462160881e-01 +2.659899781580e-01 +2.841149874912e-01 +2.893487490631e-01
    -8.201236844405e-04 -1.116475278448e-02 -8.312764741646e-03 -1.686570611319e-02
    -7.834031308272e-04 +1.791441617592e-03 +1.024233505509e-03 +2.231398155173e-02
    +3.931444945111e-04 -4.181810476548e-04 -1.644902767389e-04 -1.480742256380e-02
    -2.697710625195e-04 +1.314963536765e-04 +3.305775476926e-05 +1.692387813501e-01
    +3.568398050239e-04 -5.422057743066e-05 -7.786993194883e-06 +3.097490354366e-01
    -5.554454827797e-04 +3.208681804170e-05 +1.962258449521e-06 +2.759360718240e+00
    +8.286331026469e-04 -2.696849476008e-05 -8.977895734909e-07 +1.052510750700e+01
"""


@pytest.mark.parametrize(("column", "bias", "lowring"), [(0, 0, False), (1, 0, True), (2, 0.8, True), (3, -0.8, True)])
def test_hamiltons_table(column, bias, lowring):
    r, dln = np.logspace(-4, 4, 16), 8 * np.log(10) / 15
    found = bigfft.fht(r**1.3 * np.exp(-(r**2) / 2), dln, 0.3, bigfft.fhtoffset(dln, 0.3, bias=bias) * lowring, bias)
    assert np.allclose(found, np.array(HAMILTON.split(), float)[column::4], 1e-10, 1e-15)


@given(st.data(), shapes(least=2), st.sampled_from(FLOATS + COMPLEXES), forms, st.sampled_from(["fht", "ifht"]))
def test_fftlog_matches_scipy_on_any_axes(data, shape, dtype, form, name):
    axes = data.draw(st.lists(st.integers(0, len(shape) - 1), min_size=1, max_size=2, unique=True))
    mu, bias, dln = (
        data.draw(st.sampled_from([0, 0.5, -0.4, 3])),
        data.draw(st.sampled_from([0, 0.2])),
        [8 / shape[a] for a in axes],
    )
    offsets, x = [scipy.fft.fhtoffset(step, mu, 0.3, bias) for step in dln], noise(shape, dtype)
    assert [bigfft.fhtoffset(step, mu, 0.3, bias) for step in dln] == pytest.approx(offsets, abs=1e-12)
    expected = double(x)
    for axis, step, offset in zip(axes, dln, offsets, strict=True):
        real, imag = (
            getattr(scipy.fft, name)(p.swapaxes(axis, -1), step, mu, offset, bias)
            for p in (expected.real, expected.imag)
        )
        expected = (real + 1j * imag).swapaxes(axis, -1)
    source, keywords = placed(x, form)
    found = getattr(bigfft, name)(source, dln, mu, offsets, bias, axes, **keywords)
    assert found.dtype == x.dtype
    # Both have phases of size n·log n, and their round-off.
    assert error(found, expected) < max(1e-14 * max(shape), 1e-6 * (x.real.itemsize == 4))


@pytest.mark.parametrize("n", [63, 64])
def test_the_low_ringing_transform_is_orthogonal_and_commutes_with_products(n):
    a, b = noise((n, n)), noise((n, n), seed=1)
    call = 0.1, 0.5, bigfft.fhtoffset(0.1, 0.5)
    assert_close(bigfft.fht(bigfft.fht(a, *call), *call), a)
    first, second, product = (bigfft.fht(m, *call, axis=(0, 1)) for m in (a, b, a @ b))
    assert_close(first @ second, product)


def test_prebiased_leaves_out_the_power_laws():
    x, t = noise(50), (np.arange(50) - 24.5) * 0.1
    periodic = bigfft.fht(x * np.exp(-0.3 * t), 0.1, 1, 0.2, 0.3, prebiased=True)
    assert_close(periodic * np.exp(-0.3 * (t + 0.2)), scipy.fft.fht(x, 0.1, 1, 0.2, 0.3), 10)


@pytest.mark.parametrize(("name", "mu", "bias"), [("fht", -0.5, -0.5), ("ifht", -0.5, 0.5)])
def test_singular_cases_warn_and_drop_the_constant(name, mu, bias):
    with pytest.warns(UserWarning, match="singular"):
        found = getattr(bigfft, name)(noise(33), 0.1, mu, bias=bias)
    with pytest.warns(Warning), np.errstate(invalid="ignore"):
        assert_close(found, getattr(scipy.fft, name)(noise(33), 0.1, mu, bias=bias), 20)


@pytest.mark.parametrize("name", ["fht", "ifht"])
@pytest.mark.parametrize(("order", "bias"), [(1, 0), (2, 0), (3, 0), (3, 2), (4, -1), (1, 0.3)])
def test_a_negative_integer_order_is_the_positive_one_with_its_sign(name, order, bias):
    expected = (-1) ** order * getattr(scipy.fft, name)(noise(33), 0.1, order, 0.2, bias)
    assert_close(getattr(bigfft, name)(noise(33), 0.1, -order, 0.2, bias), expected, 50)


def test_a_bad_offset_warns():
    with pytest.warns(UserWarning, match="fhtoffset"):
        bigfft.ifht(noise(32), 0.1, 0, bigfft.fhtoffset(0.1, 0) + 0.05)


@pytest.mark.parametrize(
    ("kind", "mu", "f", "g"),
    [
        ("bessel", 0, lambda r: np.exp(-r), lambda k: (1 + k * k) ** -1.5),
        ("bessel", 2, lambda r: r * r * np.exp(-r * r / 2), lambda k: k * k * np.exp(-k * k / 2)),
        ("bessel", -1, lambda r: r * np.exp(-r * r / 2), lambda k: -k * np.exp(-k * k / 2)),
        ("spherical", 1, lambda r: r * np.exp(-r * r / 2), lambda k: k * np.exp(-k * k / 2)),
        ("sine", 0, lambda r: np.exp(-r), lambda k: (2 / np.pi) ** 0.5 * k / (1 + k * k)),
        ("cosine", 0, lambda r: np.exp(-r), lambda k: (2 / np.pi) ** 0.5 / (1 + k * k)),
    ],
)
@pytest.mark.parametrize("options", [{}, {"inverse": True}, {"lowring": False, "bias": -0.1}])
@pytest.mark.parametrize("step", [1, -1])
def test_analytic_pairs(kind, mu, f, g, options, step):
    r = np.geomspace(1e-6, 1e4, 601)[::step]
    k, found = bigfft.hankel(f(r), r, mu, kind, **options)
    inner = (k > 1e-2) & (k < 1e2)
    assert np.abs(found - g(k))[inner].max() < 1e-5


@pytest.mark.parametrize("ell", [0, 1, 2, 3])
def test_multipoles_have_their_phase_and_come_back(ell):
    k = np.geomspace(1e-3, 1e2, 300)
    pk = k**ell * np.exp(-k * k / 2)
    r, xi = bigfft.pk_to_xi(pk, k, ell)
    assert np.allclose(xi, 1j**ell * (2 * np.pi) ** -1.5 * r**ell * np.exp(-r * r / 2), 0, 1e-7)
    k_again, again = bigfft.xi_to_pk(xi, r, ell)
    assert np.allclose(k_again, k) and np.allclose(again[100:], pk[100:], 0, 1e-5)


def test_a_finer_table_of_few_digits_is_no_worse():
    def miss(n):
        r = np.geomspace(1e-2, 1e2, n)
        k, g = bigfft.hankel(np.array([float(f"{value:.5e}") for value in 1 / (1 + r * r)]), r)
        inner = (k > 0.02) & (k < 10)
        return np.abs(g - k0(k))[inner].max()

    assert all(miss(n) < 1e-5 for n in (256, 4096, 2**16))


@pytest.mark.parametrize(("n", "form"), [(300, "memory"), (30_000, "npy")])
def test_a_range_that_is_too_narrow_is_named(n, form):
    def transform(first, last, **options):
        k = np.geomspace(first, last, n)
        source, keywords = placed(2e4 * (k / 0.02) / (1 + (k / 0.02) ** 2) ** 1.8, form)
        bigfft.pk_to_xi(source, k, **keywords, **options)

    for ends, places in (((1e-4, 0.2), "at k = 0.2,"), ((0.03, 100), "at k = 0.03,"), ((0.03, 0.2), "and at k")):
        with pytest.warns(UserWarning, match=f"too narrow.*{places}"):
            transform(*ends)
    with warnings.catch_warnings(action="error"):
        transform(1e-4, 30)
        transform(0.03, 0.2, extrapolate=False)


def test_one_narrow_line_in_a_batch_is_noticed():
    r = np.geomspace(0.01, 2, 256)
    with pytest.warns(UserWarning, match="too narrow"):
        bigfft.hankel([np.exp(-r * r / 2), *[1e3 * np.exp(-4 * np.log(r / 0.2) ** 2)] * 9], r)


def test_without_padding_the_inverse_is_exact():
    r, f = np.geomspace(0.1, 10, 64), noise(64)
    k, g = bigfft.hankel(f, r, 1, bias=0.3, pad=0)
    assert_close(bigfft.hankel(g, k, 1, bias=0.3, pad=0, inverse=True)[1], f, 50)


@pytest.mark.filterwarnings("ignore:the range of")
def test_awkward_tails_stay_finite():
    rows = noise((50, 128), "float32")
    rows[0], rows[1, -2], rows[2, -2:], rows[3, :2] = 0, 0, (1e-30, 1), (1, -1)
    assert np.abs(bigfft.hankel(rows, np.geomspace(0.5, 2, 128))[1]).max() < 1e3


@pytest.mark.parametrize(
    ("shape", "dtype"), [((100, 700), "complex128"), ((40_000, 2), "float64"), ((20_000,), "complex128")]
)
@pytest.mark.filterwarnings("ignore:the range of")
def test_out_of_core_hankel_stores_its_grid(shape, dtype):
    f, r = noise(shape, dtype), np.geomspace(0.1, 10, shape[0])
    k, g = bigfft.hankel(saved(f), r, kind="sine", axis=0, out="g.h5", memory="1MiB")
    assert error(g, bigfft.hankel(f, r, kind="sine", axis=0)[1]) < 1e-10
    with h5py.File("g.h5") as file:
        assert np.array_equal(file["data"].dims[0][0], k)


@pytest.mark.parametrize(
    ("message", "r"),
    [
        ("only rise", [1, 2, 3, 5, 4, 6, 7, 8]),
        ("positive", np.arange(8.0) - 1),
        ("give 8", [1, 2]),
        ("needs its grid", None),
    ],
)
def test_a_wrong_grid_is_refused(message, r):
    with pytest.raises(ValueError, match=message):
        bigfft.hankel(np.ones(8), r)


@pytest.mark.parametrize(
    ("n", "alpha", "r0", "b"), [(256, 0.01612, 0.06349, 3.938), (512, 0.0091648, 0.0478665, 5.223)]
)
def test_siegmans_grids(n, alpha, r0, b):
    grid = bigfft.qfht_grid(n, 4, 4)
    assert (grid.alpha, grid.r[0], grid.rho[0], grid.b) == pytest.approx((alpha, r0, r0, b), 3e-4)


@pytest.mark.parametrize("order", [0, 1, -2, 2.5])
def test_the_bare_transform_is_siegmans_sum(order):
    grid, f = bigfft.qfht_grid(100), noise((100, 900), "complex128")
    matrix = 2 * np.pi * grid.alpha * grid.r**2 * jv(order, 2 * np.pi * np.outer(grid.rho, grid.r))
    assert_close(bigfft.qfht(saved(f), grid, order, 0, correction=False, **small_budget()), matrix @ f, 50)


@pytest.mark.parametrize(
    ("p", "order", "grid"), [(8, 0, (128, 2, 2)), (100, 0, (1024, 8, 2)), (5, 1, (128, 2, 2)), (4, 7, (256, 2, 2))]
)
def test_laguerre_gauss_beams_are_their_own_transforms(p, order, grid):
    grid = bigfft.qfht_grid(*grid)
    u = 2 * np.pi * grid.r**2
    f = u ** (order / 2) * eval_genlaguerre(p, order, u) * np.exp(-u / 2)
    assert error(grid.r * bigfft.qfht(f, grid, order), grid.r * f * (-1) ** p) ** 2 < 1e-4


def test_a_top_hat_there_and_back():
    grid = bigfft.qfht_grid(256, 4, 4)
    g = bigfft.qfht(np.ones(256), grid)
    assert np.allclose(g[:20], (grid.b * j1(2 * np.pi * grid.b * grid.rho) / grid.rho)[:20], 0.05)
    assert np.interp([grid.b / 4, grid.b / 2], grid.r, bigfft.qfht(g, grid)) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("order", [0, 3])
@pytest.mark.parametrize("grid", [(32, 2, 2), (128, 2, 2), (1024, 8, 2)])
def test_the_correction_does_not_blow_up_noise(grid, order):
    grid = bigfft.qfht_grid(*grid)
    f = noise((200, grid.n))
    assert np.all(bigfft.qfht(f, grid, order).std(0) < 1.5 * bigfft.qfht(f, grid, order, correction=False).std(0))


K = np.geomspace(1e-3, 1e2, 200)


@pytest.mark.parametrize("form", ["memory", "npy", "chunked"])
@pytest.mark.parametrize(("name", "orders"), [("hankel", (0.5, 1)), ("pk_to_xi", (0, 2)), ("xi_to_pk", (1, 2))])
@pytest.mark.filterwarnings("ignore:the range of")
def test_a_matrix_is_transformed_as_by_one_axis_after_the_other(name, orders, form):
    function, smooth = getattr(bigfft, name), (1 + K[:, None] ** 2 + K**2) ** -3
    matrices = np.stack([smooth, smooth * K**0.2], 1)
    first, half_way = function(matrices, K, orders[0], axis=2)
    second, expected = function(half_way, K, orders[1], axis=0)
    source, keywords = placed(matrices, form)
    grids, found = function(source, K, orders, axis=(2, 0), **keywords)
    assert np.array_equal(grids, (first, second)) and error(found, expected) < 1e-9


def test_a_matrix_agrees_with_quadrature_and_comes_back():
    def covariance(k, other):
        return (k * other) ** 2 * np.exp(-(k**2) - other**2 - (k - other) ** 2 / 4)

    r = np.array([0.5, 1.0, 3.0])
    k, weights = np.polynomial.legendre.leggauss(200)
    k, weights = 4 * (k + 1), 4 * weights
    left, right = (spherical_jn(ell, np.outer(r, k)) * k**2 * weights / (2 * np.pi**2) for ell in (0, 2))
    matrix = covariance(K[:, None], K)
    found = bigfft.pk_to_xi(matrix, K, (0, 2), (0, 1), at=r)[1]
    assert error(found, -left @ covariance(k[:, None], k) @ right.T) < 1e-7
    grids, xi = bigfft.pk_to_xi(matrix, K, (0, 2), (0, 1))
    assert np.abs(bigfft.xi_to_pk(xi, grids, (0, 2), (0, 1))[1] - matrix)[60:, 60:].max() < 1e-6


@pytest.mark.parametrize("width", [1e-9, 0.05, 0.2])
@pytest.mark.parametrize("smooth_share", [0, 3])
def test_a_sharp_diagonal_is_not_extrapolated(width, smooth_share):
    band = np.exp(-(np.log(K[:, None] / K) ** 2) / (2 * width**2))
    matrix = (band + smooth_share * (width < 0.1)) * np.outer(K, K) ** -1.5
    found, expected = (bigfft.pk_to_xi(matrix, K, axis=(0, 1), extrapolate=each)[1] for each in (True, False))
    assert np.array_equal(found, expected) and error(found.T, found) < 1e-9


def test_the_padding_of_a_matrix_is_never_stored():
    k = np.geomspace(1e-3, 1e2, 1000)
    matrix = np.outer(*[np.exp(-k)] * 2)
    plan = bigfft.plan(bigfft.pk_to_xi, saved(matrix), k, axis=(0, 1), **small_budget())
    assert len(plan.passes) > 1 and max(each.bytes_written for each in plan.passes) == matrix.nbytes


@pytest.mark.parametrize("step", [1, -1])
def test_multipoles_share_the_points_that_are_asked_for(step):
    k, r, sizes = K[::step], np.array([3, 0.1, 1.234]), np.arange(1.0, 3001)[:, None]
    for ell in (0, 2):
        source = saved(sizes * k**ell * np.exp(-k * k / 2))
        grid, found = bigfft.pk_to_xi(source, k, ell, at=r, **small_budget("h5"))
        assert np.array_equal(grid, r)
        assert error(found, sizes * 1j**ell * (2 * np.pi) ** -1.5 * r**ell * np.exp(-r * r / 2)) < 1e-6
    assert bigfft.plan(bigfft.pk_to_xi, source, k, at=r, **small_budget()).bytes_written == 3000 * 3 * 8
    for outside in (0.009, 1100, -1, np.nan):
        with pytest.raises(ValueError, match="only from 0.01 to 1000"):
            bigfft.pk_to_xi(source, k, at=[1, outside])


@pytest.mark.parametrize("window", ["tophat", "gaussian"])
@pytest.mark.parametrize("step", [1, -1])
def test_sigma_agrees_with_quadrature(window, step):
    def power(k):
        return 2e4 * (k / 0.02) / (1 + (k / 0.02) ** 2) ** 1.8

    k, fine = np.geomspace(1e-5, 1e2, 400)[::step], np.geomspace(1e-6, 1e4, 200_001)
    radii, sigma = bigfft.pk_to_sigma(power(k), k, window)
    for place in np.flatnonzero((radii > 0.1) & (radii < 300))[::20]:
        t = fine * radii[place]
        taper = 3 * spherical_jn(1, t) / t if window == "tophat" else np.exp(-t * t / 2)
        variance = np.sum(power(fine) * taper**2 * fine**3) * np.log(fine[1] / fine[0]) / (2 * np.pi**2)
        assert sigma[place] == pytest.approx(variance**0.5, 1e-6)


def test_a_large_matrix_is_stored_in_strips_and_comes_out_the_same():
    k = np.geomspace(1e-3, 1e2, 2053)
    matrix, call = np.outer(np.exp(-k), np.exp(-k * k)), {"axis": (0, 1), "pad": 100}
    source, keywords = saved(matrix), {"out": "xi.npy", "memory": "32MiB"}
    first, second = bigfft.plan(bigfft.pk_to_xi, source, k, **call, **keywords).passes
    assert min(first.run_bytes[1], second.run_bytes[0]) > 10 * first.run_bytes[0]
    assert error(bigfft.pk_to_xi(source, k, **call, **keywords)[1], bigfft.pk_to_xi(matrix, k, **call)[1]) < 1e-9


def test_a_negative_power_gives_no_sigma_in_silence():
    with pytest.warns(UserWarning, match="check the sign"):
        bigfft.pk_to_sigma(-np.exp(-K), K, at=8)
