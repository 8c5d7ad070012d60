"""Recursive and polyphase filters, the short-time transform and the zoomed one, on files and with real plans."""

from pathlib import Path

import numpy as np
import pytest
import xarray
from samples import assert_close, error, interrupt, noise, saved, small_budget
from scipy import signal
from scipy.io import wavfile

import bigfft
from bigfft.transforms.signals import designs
from bigfft.transforms.signals.sections import Sections

BAND = signal.butter(5, [300, 6000], "bandpass", fs=30_000, output="sos")
CALLS = {
    "sosfilt": lambda module, x, **keywords: module.sosfilt(BAND, x, 0, **keywords),
    "sosfiltfilt": lambda module, x, **keywords: module.sosfiltfilt(BAND, x, 0, **keywords),
    "decimate": lambda module, x, **keywords: module.decimate(x, 7, axis=0, **keywords),
    "decimate by fir": lambda module, x, **keywords: module.decimate(x, 7, ftype="fir", axis=0, **keywords),
    "resample_poly": lambda module, x, **keywords: module.resample_poly(x, 160, 147, **keywords),
}


class Plans:
    """Stands in for the package, and returns the plan of each call."""

    def __getattr__(self, name):
        return lambda *arguments, **keywords: bigfft.plan(getattr(bigfft, name), *arguments, **keywords)


def drifting(shape, dtype):
    return (100 * noise(shape).T + np.linspace(-3000, 9000, shape[0])).T.astype(dtype)


@pytest.mark.parametrize(("shape", "dtype"), [((200_003,), "float32"), ((30_011, 8), "int16")])
@pytest.mark.parametrize("name", CALLS)
def test_a_drifting_recording_of_prime_length_takes_one_pass_and_equals_scipy(name, shape, dtype):
    x = drifting(shape, dtype)
    source = saved(x)
    assert len(CALLS[name](Plans(), source, **small_budget()).passes) == 1
    assert_close(CALLS[name](bigfft, source, **small_budget())[...], CALLS[name](signal, x.astype(float)), slack=10)


def exactly_filtered(sos, x):
    return signal.sosfilt(sos.astype(np.longdouble), x.astype(np.longdouble))


@pytest.mark.skipif(np.finfo(np.longdouble).eps > 1e-18, reason="the reference needs extended precision")
@pytest.mark.parametrize("sos", [signal.butter(4, 2e-5, output="sos"), np.array([[1.0, 0, 0, 1, -1, 0]])])
def test_a_pole_at_or_near_one_loses_no_more_digits_than_in_scipy(sos):
    x = noise((400_003,)) + 3
    found, exact = bigfft.sosfilt(sos, saved(x), **small_budget())[...], exactly_filtered(sos, x)
    assert error(found, exact) < 5 * error(signal.sosfilt(sos, x), exact)


@pytest.mark.parametrize("padlen", [None, 90_000])
def test_a_filter_that_outlasts_the_budget_reads_again_and_stores_no_copy(padlen):
    x, sos = drifting((100_003, 3), "float64"), signal.butter(2, 2e-4, "highpass", output="sos")
    arguments = sos, saved(x), 0, "odd", padlen
    assert bigfft.plan(bigfft.sosfiltfilt, *arguments, **small_budget()).scratch_bytes < x.nbytes / 20
    interrupt(bigfft.sosfiltfilt, *arguments, **small_budget())
    assert (
        error(bigfft.sosfiltfilt(*arguments, **small_budget())[...], signal.sosfiltfilt(sos, x, 0, "odd", padlen))
        < 1e-8
    )


def test_repeated_poles_get_a_longer_halo_than_one_of_them_needs():
    x, sos = noise((150_000,)), np.tile([0.02, 0, 0, 1, -0.98, 0], (12, 1))
    assert_close(bigfft.sosfilt(sos, saved(x), out="y.npy", memory="4MiB")[...], signal.sosfilt(sos, x), slack=10)


@pytest.mark.filterwarnings("ignore:Badly conditioned")
@pytest.mark.parametrize("zero_phase", [False, True])
@pytest.mark.parametrize("turn", [1, np.exp(0.3j)])
def test_decimate_takes_a_system_with_real_or_complex_coefficients(turn, zero_phase):
    zeros, poles, gain = signal.butter(3, 0.2, output="zpk")
    x, taps = noise((500,)), signal.firwin(21, 0.2) * turn ** np.arange(21)
    for system in (signal.dlti(zeros * turn, poles * turn, gain), signal.dlti(taps, 1)):
        expected = signal.decimate(x, 4, ftype=system, zero_phase=zero_phase)
        assert_close(bigfft.decimate(x, 4, ftype=system, zero_phase=zero_phase), expected, slack=10)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: bigfft.sosfilt([[1, 0, 0, 1, -1.0001, 0]], x), "unstable"),
        (lambda x: bigfft.sosfiltfilt([[1, 0, 0, 1, 0, 1.1]], x), "unstable"),
        (lambda x: bigfft.sosfiltfilt([[1, 0, 0, 1, -1, 0]], x), "steady state"),
        (lambda x: bigfft.sosfilt(signal.butter(2, 0.1), x), "output='sos'"),
        (lambda x: bigfft.sosfilt("x.npy", BAND), "before the data"),
        (lambda x: bigfft.sosfiltfilt(BAND, x.reshape(-1, 4)), "time axis"),
        (lambda x: bigfft.resample_poly(x, 1.5, 1), "whole number"),
        (lambda x: bigfft.resample_poly(x, 10**6, 1, memory="1MiB"), "smaller steps"),
        (lambda x: bigfft.istft(x), "frequencies and times"),
        (lambda x: bigfft.zoom_fft(x.reshape(10, -1), [(0, 1)], axis=(0, 1)), "one band for each axis"),
    ],
)
def test_a_mistake_names_its_cure(call, message):
    with pytest.raises(ValueError, match=message):
        call(noise((400,)))


MASKS = {
    "by value": lambda z: np.where(abs(z) > 0.05, z, 0),
    "by frequency and time": lambda z: z * np.linspace(0, 1, z.shape[-1]) * np.arange(z.shape[-2])[:, None],
    "not linear": lambda z: z + 1,
}


@pytest.mark.parametrize(
    "settings", [{}, {"nperseg": 100, "noverlap": 70}, {"nperseg": 64, "noverlap": 0, "window": "boxcar"}]
)
@pytest.mark.parametrize("mask", MASKS)
def test_a_masked_stft_goes_back_in_the_same_pass(mask, settings):
    x = noise((2, 60_001))
    masked = MASKS[mask](bigfft.stft(bigfft.defer(saved(x)), **settings)[2])
    plan = bigfft.plan(bigfft.istft, masked, **settings, **small_budget())
    assert (len(plan.passes), plan.scratch_bytes) == (1, 0)
    expected = signal.istft(MASKS[mask](signal.stft(x, **settings)[2]), **settings)[1]
    assert_close(bigfft.istft(masked, **settings, **small_budget())[1][...], expected, slack=10)


def test_istft_warns_of_lost_samples_and_of_other_settings():
    bigfft.stft(noise((3000,)), window="hamming", out="z.h5")
    with pytest.warns(UserWarning, match="made with window='hamming'"):
        bigfft.istft("z.h5")
    with pytest.warns(UserWarning, match="NOLA"):
        bigfft.istft(noise((9, 30), "complex128"), noverlap=0)


def test_a_narrow_band_takes_one_read_and_keeps_its_phases():
    x, frequencies = noise((1_000_003,)), 0.25 + np.arange(20) / 2**22
    arguments, keywords = (saved(x), (0.25, 0.25 + 20 / 2**22), 20), {"fs": 1, **small_budget()}
    assert bigfft.plan(bigfft.zoom_fft, *arguments, **keywords).bytes_read < 1.1 * x.nbytes
    expected = [x @ np.exp(-2j * np.pi * (f * np.arange(x.size) % 1)) for f in frequencies]
    assert_close(bigfft.zoom_fft(*arguments, **keywords)[...], np.array(expected), slack=10)


def test_a_raw_recording_comes_back_as_the_same_kind_of_file(command):
    x = drifting((20_000, 64), "int16")
    x.tofile("raw.dat")
    raw = ["--dtype", "int16", "--shape=-1,64", "--out-dtype", "int16", "--memory", "4MiB"]
    command(
        "filter",
        "raw.dat",
        "band.dat",
        *raw,
        *["--axes", "0", "--fs", "30000", "--bandpass", "300,6000", "--butter", "5"],
    )
    command("decimate", "raw.dat", "slow.dat", *raw, "--axis", "0", "--factor", "12")
    for path, expected in (("band.dat", signal.sosfiltfilt(BAND, x, 0)), ("slow.dat", signal.decimate(x, 12, axis=0))):
        assert abs(np.fromfile(path, np.int16).reshape(-1, 64) - expected).max() < 0.5001


def test_the_commands_keep_track_of_a_wav_files_rate(command):
    x = noise((8192, 2), "float32")
    wavfile.write("in.wav", 8000, x)
    hum = np.vstack([signal.tf2sos(*signal.iirnotch(f, 30, 8000)) for f in (50, 100)])
    np.savetxt("hum.csv", hum, delimiter=",")
    command("stft", "in.wav", "z.nc", "--nperseg", "128", "--window", "kaiser,6")
    for line, rate, expected in [
        ("filter in.wav --notch 50,100", 8000, signal.sosfiltfilt(hum, x, 0)),
        ("filter in.wav --sos hum.csv --causal", 8000, signal.sosfilt(hum, x, 0)),
        ("decimate in.wav --factor 4", 2000, signal.decimate(x.astype(float), 4, axis=0)),
        ("resample-poly in.wav --rate 11025", 11025, signal.resample_poly(x.astype(float), 441, 320)),
        ("istft z.nc", 8000, x),
    ]:
        name, source, *options = line.split()
        command(name, source, "out.wav", *options, "--overwrite")
        found_rate, found = wavfile.read("out.wav")
        assert found_rate == rate
        assert_close(found, expected, slack=3)
    command("zoom-fft", "in.wav", "zoom.nc", "--band", "40,60", "--points", "21", "--endpoint")
    with xarray.open_dataarray("zoom.nc", auto_complex=True) as zoomed:
        assert np.allclose(zoomed[zoomed.dims[0]], np.arange(40, 61))
        assert_close(zoomed.values, signal.zoom_fft(x, (40, 60), 21, fs=8000, endpoint=True, axis=0), slack=3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--bandpass 300,6000 --butter 5", "give the sampling rate as --fs"),
        ("--butter 5", "together with --lowpass"),
        ("--lowpass 0.1 --notch 0.2", "together with --lowpass"),
        ("--lowpass 0.1 --causal", "add --butter"),
        ("--lowpass 0.1 --butter 2 --axes 0,1", "one axis"),
    ],
)
def test_a_mistake_in_the_command_names_its_cure(command, options, message):
    assert message in command("filter", saved(noise((50, 60))), "out.npy", *options.split(), status=(1, 2)).err


def test_steps_that_differ_only_in_their_ends_do_not_share_a_plan(command):
    x, kinds = drifting((3000,), "float64"), ("edge", "symmetric")
    source = saved(x)
    step = '[[steps]]\ncommand = "resample-poly"\nin = "{}"\nout = "{kind}.npy"\ndown = 3\npadtype = "{kind}"\n'
    Path("job.toml").write_text("".join(step.format(source, kind=kind) for kind in kinds))
    command("run", "job.toml")
    for kind in kinds:
        assert_close(np.load(f"{kind}.npy"), signal.resample_poly(x, 1, 3, padtype=kind))


@pytest.mark.parametrize("order", [1, 2, 5, 8, 13])
@pytest.mark.parametrize("edges", [(0.02, 0.4), (1e-3, 0.9), (0.3, 0.31)])
def test_our_designs_are_scipys_filters(order, edges):
    low, frequencies = edges[0], np.pi * np.r_[0, np.geomspace(1e-4, 1, 500)]
    for ours, theirs in [
        (designs.butterworth(order, edges, "bandpass"), signal.butter(order, edges, "bandpass", output="sos")),
        (designs.butterworth(order, [low], "lowpass"), signal.butter(order, low, "lowpass", output="sos")),
        (designs.butterworth(order, [low], "highpass"), signal.butter(order, low, "highpass", output="sos")),
        (designs.chebyshev_low_pass(order, 0.05, low), signal.cheby1(order, 0.05, low, output="sos")),
    ]:
        gains = [signal.sosfreqz(each, frequencies)[1] for each in (ours, theirs)]
        assert np.allclose(*gains, rtol=0, atol=1e-13 * order / low**2)  # a pole near 1 magnifies the last bit
        assert Sections.of(ours).default_padding == Sections.of(theirs).default_padding


@pytest.mark.parametrize("line", ["decimate --factor 2", "resample-poly --down 2", "stft", "zoom-fft --band 0,0.1"])
def test_a_command_takes_the_declared_time_axis_and_doubts_a_short_last_one(command, line):
    name, *options = line.split()
    x = noise((600, 40), "float64")
    xarray.DataArray(x, dims=("time", "x"), name="u").to_netcdf("u.nc")
    command(name, "u.nc", "found.npy", *options)
    command(name, "u.nc", "expected.npy", *options, "--axis", "0")
    assert np.array_equal(np.load("found.npy"), np.load("expected.npy"))
    assert "give --axis 0" in command(name, saved(x), "out.npy", *options).err


def test_a_given_rate_is_recorded_and_a_band_beyond_it_is_named(command):
    command("decimate", saved(noise((6000,))), "slow.h5", "--factor", "10", "--fs", "3000")
    assert np.allclose(bigfft.open("slow.h5").to_xarray().time, np.arange(600) / 300)
    assert "Nyquist" in command("zoom-fft", "slow.h5", "wrong.h5", "--band", "49,51").err
    assert not command("zoom-fft", "slow.h5", "right.h5", "--band", "49,51", "--fs", "auto").err


def test_doubtful_commands_are_pointed_out(command):
    source = saved(noise((2000, 2)))
    assert "only the last" in command("filter", source, "a.npy", "--axes=0", "--notch", "0.1", "--notch=0.2").err
    np.save("ba.npy", signal.butter(5, 0.1))
    assert "coefficients (b, a)" in command("filter", source, "b.npy", "--sos", "ba.npy", status=2).err
    for name in ("z.npy", "z.h5"):
        command("stft", source, name, "--axis", "0")
    assert "--freq-axis 1" in command("istft", "z.npy", "c.npy").err
    with pytest.warns(UserWarning, match="freq_axis=0"):
        bigfft.istft("z.h5", nperseg=256, nfft=256)


def test_a_job_file_takes_a_band_and_notices_new_sections(command):
    x, steps = (
        noise((3000,), "float64"),
        ['command = "filter"\nsos = "s.npy"', 'command = "zoom-fft"\nband = [0.1, 0.2]'],
    )
    files = f'input = "{saved(x)}"\noverwrite = true'
    Path("job.toml").write_text(
        "".join(f'[[steps]]\n{step}\n{files}\nout = "{n}.npy"\n' for n, step in enumerate(steps))
    )
    for edge in (0.1, 0.3):
        np.save("s.npy", sos := signal.butter(4, edge, output="sos"))
        command("run", "job.toml")
        assert np.allclose(np.load("0.npy"), signal.sosfiltfilt(sos, x))
    assert np.allclose(np.load("1.npy"), signal.zoom_fft(x, (0.1, 0.2), fs=1))


@pytest.mark.parametrize("sos", [[[0.5, 0, -0.5, 1, 0, 0]], [[0, 0, 1, 1, 0, 0]] * 40, [[0, 0, 1, 1, 0, 1e-30]] * 3])
def test_a_response_with_gaps_is_followed_to_its_end(sos):
    x = noise((5000,), "float64")
    assert_close(bigfft.sosfilt(sos, x), signal.sosfilt(sos, x))
    assert_close(bigfft.sosfiltfilt(sos, x), signal.sosfiltfilt(sos, x))


def test_a_large_upsampling_fits_a_small_budget():
    x = noise((700,), "float64")
    assert_close(
        bigfft.resample_poly(saved(x), 1000, 1, out="y.npy", memory="4MiB")[:], signal.resample_poly(x, 1000, 1)
    )
