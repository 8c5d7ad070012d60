import json
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.fft
import scipy.io
import scipy.ndimage
import scipy.signal
from matplotlib.figure import Figure
from samples import assert_close, error, listing, noise, public_file
from scipy.interpolate import CubicSpline
from scipy.special import spherical_jn

import bigfft
from bigfft.cli.help import SUBJECTS, summary_of
from bigfft.cli.main import bigfft as group

X, B = noise((12, 10, 9)), noise((3, 4, 2))


@pytest.fixture(autouse=True)
def inputs(in_a_folder_of_its_own):
    np.save("x.npy", X)
    np.save("b.npy", B)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("fft x.npy", lambda: scipy.fft.fftn(X)),
        ("ifft x.npy --axes 0,-1 --size 8,11 --norm ortho", lambda: scipy.fft.ifftn(X, (8, 11), (0, 2), "ortho")),
        (
            "fft x.npy --size 16x8x8 --shift --method singleton --devices hdf5",
            lambda: scipy.fft.fftshift(scipy.fft.fftn(X, (16, 8, 8))),
        ),
        ("rfft x.npy --axes 1", lambda: scipy.fft.rfft(X, axis=1)),
        ("irfft x.npy", lambda: scipy.fft.irfftn(X)),
        ("dct x.npy --type 1", lambda: scipy.fft.dctn(X, 1)),
        ("idct x.npy --norm ortho --no-orthogonalize", lambda: scipy.fft.idctn(X, norm="ortho", orthogonalize=False)),
        ("dst x.npy --type 4", lambda: scipy.fft.dstn(X, 4)),
        ("idst x.npy", lambda: scipy.fft.idstn(X)),
        ("convolve x.npy b.npy --mode same", lambda: scipy.signal.convolve(X, B, "same")),
        ("correlate x.npy b.npy", lambda: scipy.signal.correlate(X, B)),
        ("deconvolve x.npy b.npy --regularization 0.1", lambda: bigfft.deconvolve(X, B, 0.1)),
        (
            "filter x.npy --gaussian 1.5",
            lambda: scipy.fft.ifftn(scipy.ndimage.fourier_gaussian(scipy.fft.fftn(X), 1.5)),
        ),
        ("filter x.npy --lowpass 0.1 --axes 1", lambda: scipy.fft.irfft(scipy.fft.rfft(X, axis=1)[:, :2], 10, 1)),
        ("filter x.npy --highpass 0.1 --axes 1 --spacing 0.5", lambda: X - X.mean(1, keepdims=True)),
        ("filter x.npy --bandpass 0.05,9 --axes 1", lambda: X - X.mean(1, keepdims=True)),
        (
            "poisson x.npy --boundary dirichlet,neumann,periodic --spacing 1,2,3 --factor -2",
            lambda: bigfft.poisson(X, (1, 2, 3), ("dirichlet", "neumann", "periodic"), factor=-2),
        ),
        ("spectrum x.npy --kind periodogram --axis 0 --fs 2", lambda: scipy.signal.periodogram(X, 2, axis=0)[1]),
        ("spectrum x.npy --nperseg 4 --window kaiser,3", lambda: scipy.signal.welch(X, 1, ("kaiser", 3), 4)[1]),
        ("fft x.npy --axes 0 --window hann --part power", lambda: bigfft.fft(X, axis=0, window="hann", part="power")),
        ("correlate x.npy x.npy --max-lag 1,0,2", lambda: scipy.signal.correlate(X, X)[10:13, 9:10, 6:11]),
        (
            "spectrogram x.npy --axis 0 --nperseg 4 --mode complex --two-sided --detrend none",
            lambda: scipy.signal.spectrogram(
                X, nperseg=4, axis=0, mode="complex", return_onesided=False, detrend=False
            )[2],
        ),
        ("csd x.npy x.npy --nperseg 4 --fs 2", lambda: scipy.signal.welch(X, 2, nperseg=4)[1]),
        ("coherence x.npy x.npy --nperseg 4", lambda: np.ones((12, 10, 3))),
        ("hilbert x.npy --axis 1 --size 12 --part magnitude", lambda: abs(scipy.signal.hilbert(X, 12, 1))),
        ("resample x.npy --num 5,10,9", lambda: scipy.signal.resample(X, 5)),
        ("resample x.npy --axis 1 --rate 3 --fs 2", lambda: scipy.signal.resample(X, 15, axis=1)),
        ("spectrum x.npy --bins 2", lambda: np.stack(bigfft.radial_spectrum(X, bins=2), 1)),
        ("fftlog b.npy --dln 0.3 --mu 1 --bias 0.2 --log-offset 0.1", lambda: scipy.fft.fht(B, 0.3, 1, 0.1, 0.2)),
        ("hankel x.npy --range 1,9 --mu 2", lambda: bigfft.hankel(X, np.geomspace(1, 9, 9), 2)[1]),
        ("qfht x.npy --order 1 --axis 0", lambda: bigfft.qfht(X, bigfft.qfht_grid(12), 1, 0)),
    ],
)
@pytest.mark.filterwarnings("ignore:the range of")
@pytest.mark.filterwarnings("ignore:the PSF sums to")
def test_each_command_gives_its_transform(command, line, expected):
    command(*line.split(), "out.h5")
    assert_close(bigfft.open("out.h5")[...], expected(), 5)


@pytest.mark.parametrize("two_sided", [False, True])
def test_a_spectrograms_picture_is_the_mean_power_whatever_its_blocks(command, monkeypatch, two_sided):
    drawn = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, path, **how: (drawn.append(figure), Path(path).touch()))
    x = noise((2, 1800 * 800), "float32")
    np.save("long.npy", x)
    call = ["--nperseg", 800 if two_sided else 799, "--noverlap", 0, *["--two-sided"] * two_sided, "--memory", "2MiB"]
    command("spectrogram", "long.npy", "s.npy", *call, "--plot", "s.png", "--select", f":,:{1800 * call[1]}")
    power = np.load("s.npy")[1]
    power = (scipy.fft.fftshift(power, 0) if two_sided else power).reshape(400, -1, 900, 2).mean((1, 3))
    image = drawn[0].axes[1].images[0]
    assert np.allclose(image.get_array(), np.maximum(10 * np.log10(power), image.get_clim()[0]), atol=1e-4)


@pytest.mark.parametrize(
    ("step", "expected"),
    [
        ('command = "fft"', lambda: scipy.fft.fftn(X)),
        ('command = "resample"\nnum = [6, 10, 9]', lambda: scipy.signal.resample(X, 6)),
        ('command = "spectrum"\nspacing = 2', lambda: np.stack(bigfft.radial_spectrum(X, 2), 1)),
        ('command = "spectrum"\nnperseg = 4', lambda: scipy.signal.welch(X, window="hamming", nperseg=4)[1]),
    ],
)
def test_the_default_window_of_a_job_file_is_only_for_segments(command, step, expected):
    Path("job.toml").write_text(f'[defaults]\nwindow = "hamming"\n[[steps]]\ninput = "x.npy"\noutput = "k.npy"\n{step}')
    command("run", "job.toml")
    assert_close(np.load("k.npy"), expected(), 5)


def test_every_command_has_an_example_in_its_help(command):
    for name in group.commands:
        assert f"Example:\n    bigfft {name}" in command(name, "--help").out


def test_help_lists_every_command_once_with_its_whole_summary(command):
    text = " ".join(command("--help").out.split())
    assert sorted(" ".join(SUBJECTS.values()).split()) == sorted(group.commands)
    assert all(f"{name} {summary_of(each)}" in text for name, each in group.commands.items())


def test_help_imports_nothing_heavy():
    code = "import sys; from bigfft.cli.main import invoke; invoke(['fft', '--help']); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


@pytest.mark.parametrize(
    "line",
    [
        "fft missing.npy k.npy",
        "fft x.npy",
        "fft x.npy b.npy",
        "fft x.npy x.npy --overwrite",
        "fft x.npy k.npy --axes 7",
        "fft x.npy k.npy --axes one",
        "fft x.npy k.npy --memory 12",
        "fft x.npy k.npy --size 4",
        "ftt x.npy k.npy",
        "fft x.npy k.npy --memroy 1G",
        "fft x.npy k.npy --scratch . --no-scratch",
        "fft x.npy k.npy --dtype f4",
        "dct x.npy k.npy --type 5",
        "filter x.npy k.npy",
        "poisson x.npy k.npy --spacing -1",
        "hankel x.npy k.npy",
        "spectrum x.npy p.csv --plot p.doc",
        "spectrum x.npy p.csv --kind radial --fs 2",
        "fftlog x.npy k.npy",
        "fft x.npy k.npy --window kaiser,x",
        "fft x.npy k.npy --window nonesuch",
        "spectrogram x.npy k.npy --nperseg 4 --average 99",
        "spectrogram x.npy k.npy --nperseg 4 --mode phase --plot p.png",
        "csd x.npy b.npy k.npy",
        "correlate x.npy b.npy k.npy --max-lag 1 --mode same",
        "resample x.npy k.npy --num 5",
        "resample x.npy k.npy --axis 0 --rate 5",
        "verify x.npy b.npy --axes 0",
        "info missing.h5",
        "run missing.toml",
    ],
)
def test_a_mistake_is_one_line_and_changes_nothing(command, line):
    before, printed = listing(), command(*line.split(), status=2)
    assert printed.err.count("\n") == 1 and not printed.out
    assert listing() == before


def test_dry_run_prints_the_plan_and_json_the_report(command, cube):
    before, line = listing(), ["fft", "cube.npy", "k.npy", "--memory", "1MiB"]
    text = command(*line, "--dry-run").out
    assert all(word in text for word in ("2 passes", "memory", "scratch", "read", "written")) and listing() == before
    report = json.loads(command(*line, "--json").out)
    assert (report["passes"], report["bytes_read"], report["bytes_written"]) == (2, 2 * cube.nbytes, 2 * cube.nbytes)
    assert report["seconds"] > 0 and report["peak_memory"] > 0 and report["resumed"] is False
    assert command(*line, "--overwrite", "--quiet") == ("", "")


def test_verify_exits_with_its_verdict(command):
    command("rfft", "x.npy", "k.h5", "--axes", "2,0")
    assert command("verify", "x.npy", "k.h5").out.startswith("ok")
    with h5py.File("k.h5", "r+") as file:
        file["data"][1, 2, 3] *= -1
    assert command("verify", "x.npy", "k.h5", status=1).out.startswith("WRONG")
    command("ifft", "x.npy", "k.npy", "--norm", "ortho")
    command("verify", "x.npy", "k.npy", status=1)
    command("verify", "x.npy", "k.npy", "--inverse", "--norm", "ortho")


def test_info_lists_arrays(command):
    with h5py.File("x.h5", "w") as file:
        file["names"] = ["a"]
        file.create_dataset("g/packed", data=X, chunks=(3, 5, 9), compression="gzip")
    assert command("info", "x.h5").out.splitlines()[1].split()[:7] == [
        "/g/packed",
        "12x10x9",
        "float64",
        "8.44",
        "KiB",
        "chunks",
        "3x5x9,",
    ]


def test_raw_input_beside_a_kernel_that_describes_itself(command):
    X.tofile("x.raw")
    command("convolve", "x.raw", "b.npy", "c.raw", "--dtype", "float64", "--shape", "12,10,-1", "--mode", "valid")
    assert_close(np.fromfile("c.raw"), scipy.signal.convolve(X, B, "valid").ravel())


def test_spectrum_of_a_recording_as_table_and_plot(command):
    sound = (1000 * noise((9000, 2))).astype("i2")
    scipy.io.wavfile.write("x.wav", 8000, sound)
    command("spectrum", "x.wav", "p.csv", "--plot", "p.png")
    f, power = scipy.signal.welch(sound.astype(float), 8000, axis=0)
    assert_close(np.loadtxt("p.csv", delimiter=",", skiprows=1), np.c_[f, power], 5)
    assert Path("p.png").read_bytes().startswith(b"\x89PNG") and not list(Path().glob(".*"))
    assert "exists" in command("spectrum", "x.wav", "p.csv", status=2).err


def test_the_baryon_peak_of_a_real_spectrum(command):
    assert "resampled" in command("pk2xi", public_file("class_lcdm_z0_pk.dat"), "xi.csv", "--memory", "1MiB").err
    r, xi = np.loadtxt("xi.csv", delimiter=",", skiprows=1).T
    assert np.interp([10, 50, 100], r, xi) == pytest.approx([0.34416, 0.007765, 0.001744], 2e-3)
    assert r[np.argmax(xi < 0)] == pytest.approx(120.5, 3e-3)


def test_an_uneven_falling_table_is_resampled_and_comes_back(command):
    k = np.linspace(8, 0, 801)
    np.savetxt("pk.txt", np.c_[k, np.exp(-k * k / 2)], header="k P")
    assert "resampled" in command("pk2xi", "pk.txt", "xi.h5", "--plot", "xi.png").err
    command("xi2pk", "xi.h5", "again.tsv")
    k, pk = np.loadtxt("again.tsv", skiprows=1).T
    assert error(pk[k > 0.3], np.exp(-(k[k > 0.3] ** 2) / 2)) < 1e-4


@pytest.mark.filterwarnings("ignore:the range of")
@pytest.mark.parametrize("name", ["p.csv", "p.txt", "p.tsv", "p.h5"])
def test_our_own_spectrum_is_transformed_without_its_counts_and_empty_bins(command, name):
    command("spectrum", "x.npy", name, "--bins", "0.1,0.2,0.6,1,1.4,1.8,2.2,2.6")
    if name == "p.tsv":  # as pandas saves it again, under a title
        rows = Path(name).read_text().upper().replace("NAN", "").splitlines()
        Path(name).write_text(
            "run 7\n" + "".join(f"{number - 1 if number else ''}\t{row}\n" for number, row in enumerate(rows))
        )
    assert "no modes are left out: 1 of 7" in command("pk2xi", name, "xi.csv").err
    k, power, _ = bigfft.radial_spectrum(X, bins=[0.2, 0.6, 1, 1.4, 1.8, 2.2, 2.6])
    np.savetxt("plain.dat", np.c_[k, power])
    command("pk2xi", "plain.dat", "expected.csv")
    assert Path("xi.csv").read_text().startswith("r,xi\n")
    assert_close(*(np.loadtxt(each, delimiter=",", skiprows=1) for each in ("xi.csv", "expected.csv")), 1000)


def test_fftlog_inverts_its_own_result_on_the_stored_grid(command):
    table = np.c_[np.geomspace(0.1, 10, 33), noise(33)]
    np.savetxt("a.dat", table)
    command("fftlog", "a.dat", "b.h5", "--mu", "1")
    command("fftlog", "b.h5", "again.dat", "--mu", "1", "--inverse")
    assert_close(np.loadtxt("again.dat"), table, 20)


def test_qfht_scales_its_grid_to_a_table(command):
    r = np.linspace(0, 400, 500)
    np.savetxt("beam.csv", np.c_[r, np.exp(-np.pi * (r / 100) ** 2)], delimiter=";")
    command("qfht", "beam.csv", "far.csv")
    rho, g = np.loadtxt("far.csv", delimiter=",", skiprows=1).T
    assert error(g, 1e4 * np.exp(-np.pi * (100 * rho) ** 2)) < 1e-5


def test_demo_checks_itself_and_leaves_nothing(command):
    before = listing()
    assert command("demo", "--memory", "1MiB").out.endswith("ok\n")
    assert listing() == before


def test_an_inverse_that_contradicts_the_attributes_warns(command):
    command("rfft", "x.npy", "k.h5", "--norm", "ortho")
    with pytest.warns(UserWarning, match="--norm ortho"):
        bigfft.cli.commands.fourier.COMMANDS[3].main(["k.h5", "y.npy"], standalone_mode=False)
    assert not command("irfft", "k.h5", "z.npy", "--norm", "ortho").err


@pytest.mark.parametrize("suffix", ["csv", "txt"])
def test_a_complex_table_reads_back_and_an_unsorted_one_is_refused(command, suffix):
    k = np.geomspace(1e-3, 1e2, 300)
    np.savetxt("pk.txt", np.c_[k, k * np.exp(-k * k / 2)])
    command("pk2xi", "pk.txt", f"xi.{suffix}", "--ell", "1")
    command("xi2pk", f"xi.{suffix}", "again.npy", "--ell", "1")
    assert error(np.load("again.npy")[100:], np.loadtxt("pk.txt")[100:, 1]) < 1e-5
    assert "only rise" in command("pk2xi", "pk.txt", "no.csv", "--columns", "1,0", status=2).err


def test_sigma_of_a_real_spectrum(command):
    path = public_file("class_lcdm_z0_pk.dat")
    command("pk2sigma", path, "sigma.csv", "--at", "1,8,20")
    radii, sigma = np.loadtxt("sigma.csv", delimiter=",", skiprows=1).T
    logs = np.log(np.loadtxt(path)).T
    fine = np.linspace(logs[0, 0], logs[0, -1], 100_000)
    t = np.outer(radii, np.exp(fine))
    integrand = np.exp(CubicSpline(*logs)(fine) + 3 * fine) * (3 * spherical_jn(1, t) / t) ** 2
    assert np.allclose(sigma**2, np.trapezoid(integrand, fine) / (2 * np.pi**2), 1e-6, 0)


def test_both_sides_of_a_matrix_there_and_back(command):
    k = np.geomspace(1e-3, 1e2, 200)
    np.save("c.npy", matrix := np.outer(np.exp(-k * k), k * k * np.exp(-k * k)))
    command("pk2xi", "c.npy", "xi.h5", "--axis", "0,1", "--ell", "0,2", "--range", "1e-3,1e2")
    assert np.allclose(bigfft.open("xi.h5").to_xarray().r2, bigfft.pk_to_xi(matrix[0], k, 2)[0])
    command("xi2pk", "xi.h5", "back.npy", "--axis", "0,1", "--ell", "0,2", "--at", "0.5:2:4")
    at = np.linspace(0.5, 2, 4)
    assert np.allclose(np.load("back.npy"), np.outer(np.exp(-at * at), at * at * np.exp(-at * at)), 0, 1e-6)


@pytest.mark.parametrize(
    ("options", "call", "header"),
    [
        ("--ells 0,2", {"ells": (0, 2)}, "k,power_l0,power_l2,modes"),
        ("--mu-bins 2 --compensate cic", {"mu_bins": 2, "compensate": "cic"}, "k,mu,power,modes"),
        ("--axes 0,1 --window hann --ells 2", {"axes": (0, 1), "window": "hann", "ells": 2}, "k,power_0_l2,power_1_l2"),
    ],
)
def test_a_table_and_a_plot_show_every_curve(command, monkeypatch, options, call, header):
    drawn = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, path, **how: (drawn.append(figure), Path(path).touch()))
    command("spectrum", "x.npy", "p.csv", "--plot", "p.png", *options.split())
    k, power, modes = bigfft.radial_spectrum(X, **call)
    table = np.loadtxt("p.csv", delimiter=",", skiprows=1)
    assert Path("p.csv").read_text().startswith(header) and np.allclose(table[:, [0, -1]].T, [k.ravel(), modes.ravel()])
    columns = table[:, 2:3] if "mu_bins" in call else table[:, 1:-1].T if "axes" in call else table[:, 1:-1]
    assert np.allclose(columns.ravel(), power.ravel())
    heights = np.concatenate([line.get_ydata() for panel in drawn[0].axes for line in panel.lines])
    is_weighted = "k ×" in drawn[0].axes[0].get_ylabel()
    assert is_weighted == (power < 0).any()
    weights = k.reshape(len(k), -1) if is_weighted else 1
    assert np.allclose(np.sort(heights), np.sort((power * weights).ravel()))


@pytest.mark.filterwarnings("ignore:the range of")
def test_one_multipole_of_a_table_is_transformed_at_a_time(command):
    command("spectrum", "x.npy", "p.csv", "--ells", "0,2")
    assert "--columns 0,1" in command("pk2xi", "p.csv", "xi.csv", status=2).err
    command("pk2xi", "p.csv", "xi.csv", "--columns", "0,2", "--ell", 2)
    assert Path("xi.csv").read_text().startswith("r,xi\n")
