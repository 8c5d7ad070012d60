"""What the pictures show: the command `plot`, and the option --plot."""

import tracemalloc
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.signal
import xarray
from matplotlib.dates import date2num
from matplotlib.figure import Figure
from matplotlib.image import imread
from samples import noise

import bigfft


@pytest.fixture
def drawn(command, monkeypatch):
    """Runs a command line that ends in the name of a picture, and returns the picture's panels."""
    figures, save = [], Figure.savefig
    monkeypatch.setattr(
        Figure, "savefig", lambda figure, *how, **more: (figures.append(figure), save(figure, *how, **more))
    )

    def run(line):
        command(*line.split(), "p.png", "--overwrite")
        assert Path("p.png").read_bytes().startswith(b"\x89PNG")
        return figures[-1].axes

    return run


def image_in(panel):
    return panel.collections[0].get_array().filled(np.nan)


@pytest.mark.parametrize("layout", ["c.npy", "fortran.npy", "chunks.h5"])
def test_a_pixel_is_the_mean_of_its_finite_values_within_the_budget(drawn, layout):
    x = noise((1200, 1800), "float32")
    x[:100, :301] = np.nan
    np.save("c.npy", x), np.save("fortran.npy", np.asfortranarray(x))
    with h5py.File("chunks.h5", "w") as file:
        file.create_dataset("x", data=x, chunks=(70, 90), compression="gzip", compression_opts=1)
    panel, _ = drawn(f"plot {layout} --memory 1MiB")
    expected = np.ma.masked_invalid(x.reshape(400, 3, 600, 3)).mean((1, 3)).filled(np.nan)
    assert np.allclose(image_in(panel), expected, atol=1e-6, equal_nan=True)


def test_a_long_curve_keeps_its_spikes_and_is_never_held_whole(drawn):
    x = np.zeros((5_000_003, 2), np.float32)
    x[1_234_567, 0], x[-1, 1] = 7, -3
    np.save("x.npy", x)
    drawn("plot x.npy --select :10")
    tracemalloc.start()
    (panel,) = drawn("plot x.npy --memory 2MiB")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    first, second = panel.lines
    assert (first.get_ydata().max(), second.get_ydata().min()) == (7, -3) and peak < x.nbytes / 6
    assert abs(first.get_xdata()[first.get_ydata().argmax()] - 1_234_567) < len(x) / 2000
    assert [text.get_text() for text in panel.get_legend().texts] == ["channel 0", "channel 1"]


def test_axes_have_their_coordinates_and_units(drawn):
    time = np.datetime64("2020-01-01") + np.arange(40) * np.timedelta64(1, "D")
    axes = {
        "time": time,
        "y": ("y", np.arange(12.0)[::-1], {"units": "km"}),
        "x": ("x", np.arange(20.0), {"units": "km"}),
    }
    xarray.DataArray(x := noise((40, 12, 20), "float64"), axes, name="u", attrs={"units": "m/s"}).to_netcdf("u.nc")
    panel, bar = drawn("plot u.nc")
    assert (panel.get_xlabel(), panel.get_ylabel(), bar.get_ylabel()) == ("x (km)", "y (km)", "u (m/s)")
    assert panel.get_title() == "u.nc, time = 2020-01-21" and np.allclose(image_in(panel), x[20])
    (panel,) = drawn("plot u.nc --select :,3,4")
    assert np.allclose(panel.lines[0].get_xydata()[::2], np.c_[date2num(time), x[:, 3, 4]])


@pytest.mark.parametrize("n", [64, 65])
def test_a_spectrum_is_drawn_with_its_frequencies_in_order(drawn, n):
    xarray.DataArray(x := noise((n,), "float64"), {"x": np.arange(n) / 2}, name="u").to_netcdf("u.nc")
    bigfft.fft("u.nc", out="k.h5")
    (panel,) = drawn("plot k.h5 --log")
    expected = np.fft.fftshift(np.c_[np.fft.fftfreq(n, 0.5), abs(np.fft.fft(x))], 0)
    assert np.allclose(panel.lines[0].get_xydata()[::2], expected) and panel.get_yscale() == "log"


@pytest.mark.parametrize("shape", [(1,), (1, 1), (2, 2), (3, 1, 5), (2, 3, 9, 10)])
@pytest.mark.parametrize("value", [True, np.int16(-32768), np.nan])
def test_any_small_array_is_drawn(drawn, shape, value):
    np.save("x.npy", np.full(shape, value))
    panel = drawn("plot x.npy --log")[0]
    shown = panel.lines[0].get_ydata() if panel.lines else image_in(panel)
    assert np.allclose(shown, abs(float(value)), equal_nan=True)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("x.npy p.doc", "end its name in .png"),
        ("x.npy old.png", "old.png exists"),
        ("x.npy x.npy p.png", "--stack"),
        ("x.npy p.png --limits 2,1", "two rising numbers"),
        ("x.npy p.png --log --limits 0,1", "above zero"),
        ("x.npy p.png --select 0:0", "leaves nothing"),
        ("x.tif x.tif --overwrite", "also the input"),
    ],
)
def test_mistakes_are_named_and_no_file_is_touched(command, line, words):
    np.save("x.npy", np.ones((9, 9))), Path("old.png").write_text("precious"), bigfft.compute("x.npy", out="x.tif")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert words in command("plot", *line.split(), status=2).err
    assert before == {path: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize("channels", [3, 20])
def test_a_few_spectra_get_a_legend_and_many_an_image(drawn, channels):
    np.save("x.npy", x := noise((4000, channels), "float64"))
    panel, *bar = drawn("spectrum x.npy p.csv --axis 0 --fs 100 --plot")
    power = scipy.signal.welch(x, 100, axis=0)[1][1:].T
    assert panel.get_xlabel() == "frequency (Hz)" and (bar or [panel])[0].get_ylabel() == "power (per Hz)"
    if bar:
        assert np.allclose(image_in(panel), power)
    else:
        assert (
            np.allclose([line.get_ydata() for line in panel.lines[::2]], power) and len(panel.get_legend().texts) == 3
        )


def test_a_radial_spectrum_has_the_units_of_the_box(drawn):
    axes = {name: (name, np.arange(32.0), {"units": "m"}) for name in "yx"}
    xarray.DataArray(noise((32, 32), "float64"), axes, name="u", attrs={"units": "K"}).to_netcdf("u.nc")
    (panel,) = drawn("spectrum u.nc p.csv --spacing auto --plot")
    assert (panel.get_xlabel(), panel.get_ylabel()) == ("k (rad per m)", "power (K^2 m^2)")


@pytest.mark.parametrize("shape", [(800, 800), (600, 2300), (590, 9000)])
def test_no_row_of_an_image_is_skipped_in_the_file(drawn, shape):
    x = np.zeros(shape, "u1")
    x[20::13] = 1
    np.save("x.npy", x)
    drawn("plot x.npy --limits 0,0.1")
    picture = imread("p.png")
    red, _, blue, _ = picture[:, picture.shape[1] // 2].T
    is_yellow = (red > 0.9) & (blue < 0.3)
    assert np.count_nonzero(np.diff(is_yellow.astype(int)) == 1) == x[:, 0].sum()


def test_phases_are_averaged_on_the_circle(drawn):
    np.save("x.npy", np.exp(1j * (np.pi + 0.05 * noise((1200, 30), "float64"))))
    assert abs(image_in(drawn("plot x.npy --part phase")[0])).min() > 2.9
    np.save("a.npy", a := noise((8000, 9), "float64")), np.save("b.npy", 0.01 * a[::-1] - a)
    assert abs(image_in(drawn("csd a.npy b.npy c.h5 --axis 0 --nperseg 2048 --plot")[1])).min() > 2.9


def test_a_point_between_gaps_gets_a_dot(drawn):
    x = np.ones(1500)
    x[299:302] = np.nan, 20, np.nan
    np.save("x.npy", x)
    (line,) = drawn("plot x.npy")[0].lines
    assert set(line.get_ydata()[line.get_markevery()]) == {20}


def test_colours_tables_and_bare_spectra_are_drawn_as_people_expect(drawn):
    np.save("rgb.npy", x := noise((20, 30, 3), "float64"))
    assert np.allclose(image_in(drawn("plot rgb.npy")[0]), x[..., 1])
    bigfft.rfft2(x[..., 0], out="k.h5")
    assert np.allclose(image_in(drawn("plot k.h5")[0]), abs(np.fft.fftshift(np.fft.rfft2(x[..., 0]), 0)))
    np.savetxt("pk.dat", table := np.c_[np.geomspace(1e-3, 10, 50), np.arange(50) + 1])
    (panel,) = drawn("plot pk.dat --log")
    assert np.allclose(panel.lines[0].get_xydata()[::2], table) and panel.get_xscale() == "log"


@pytest.mark.parametrize("channels", [3, 12])
@pytest.mark.parametrize("line", ["coherence z.npy z.npy", "csd z.npy z.npy", "spectrum z.npy"])
def test_silence_can_be_plotted(drawn, line, channels):
    np.save("z.npy", np.zeros((2000, channels)))
    assert drawn(f"{line} out.csv --axis 0 --plot")[0].get_xlim()[1] >= 0.5 and Path("out.csv").exists()
