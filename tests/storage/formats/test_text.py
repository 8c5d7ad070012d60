"""Text tables of samples."""

from pathlib import Path

import numpy as np
import pandas
import pytest
import scipy.fft
import scipy.signal
from samples import assert_close, noise

import bigfft

X = noise((40, 2)).round(4)
TIMES = np.arange(40) / 8
DATES = pandas.date_range("2024-01-30", periods=40, freq="6h")
DAYS = pandas.date_range("2024-01-30", periods=40)


def table(times=TIMES, name="time"):
    return pandas.DataFrame({name: times, "a": X[:, 0], "b": X[:, 1]})


WRITERS = {
    "pandas": (8, lambda path: table().to_csv(path)),
    "decimal commas": (8, lambda path: table().to_csv(path, sep=";", decimal=",", index=False, encoding="utf-16")),
    "savetxt": (8, lambda path: np.savetxt(path, table(), header="t (s) a b")),
    "no header": (8, lambda path: np.savetxt(path, table(), delimiter="\t")),
    "time last": (8, lambda path: table()[["a", "b", "time"]].to_csv(path, index=False)),
    "rounded": (360, lambda path: table((np.arange(40) / 360).round(3)).to_csv(path, index=False)),
    "dates": (1 / 21600, lambda path: table(DATES, "when").to_csv(path)),
    "dates last": (1 / 21600, lambda path: table(DATES, "at")[["a", "b", "at"]].to_csv(path, sep=";", decimal=",")),
    "seconds and coarse dates": (8, lambda path: table().assign(date="2024-01-30").to_csv(path, index=False)),
    "unnamed dates": (1 / 21600, lambda path: pandas.DataFrame(X, DATES, ["a", "b"]).to_csv(path)),
    "a row of units": (8, lambda path: np.savetxt(path, np.c_[X, TIMES], header="a b t\nV V s", comments="")),
    "durations": (1 / 21600, lambda path: table(DATES - DATES[0]).to_csv(path, index=False)),
    "compact dates": (1 / 86400, lambda path: table(DAYS.strftime("%Y%m%d"), "date").to_csv(path, index=False)),
    "day first": (1 / 21600, lambda path: table(DATES.strftime("%d/%m/%Y %H:%M")).to_csv(path, index=False)),
    "month first": (1 / 21600, lambda path: table(DATES.strftime("%m/%d/%y %I:%M %p")).to_csv(path, index=False)),
    "clock": (1 / 21600, lambda path: table(DATES.strftime("%H:%M:%S")).to_csv(path, index=False, sep=" ")),
}


@pytest.mark.parametrize("form", WRITERS)
def test_an_even_time_column_gives_the_rate(form, command):
    rate, write = WRITERS[form]
    write("x.csv")
    assert np.array_equal(bigfft.open("x.csv")[...], X)
    command("spectrum", "x.csv", "p.csv", "--nperseg", 16)
    f, power = scipy.signal.welch(X, rate, nperseg=16, axis=0)
    assert np.allclose(np.loadtxt("p.csv", delimiter=",", skiprows=1), np.c_[f, power], 1e-12, 0)
    command("rfft", "x.csv", "k.nc")
    assert_close(bigfft.open("k.nc")[...], scipy.fft.rfft(X, axis=0))


@pytest.mark.parametrize("text", ["1.5\n-2\n3e1\n", "volts\r\n1,5\r\n-2\r\n30\r\n", '"1,5"\n"-2,0"\n"30,0"'])
def test_a_single_column(text):
    Path("x.txt").write_text(text)
    assert bigfft.open("x.txt")[...].tolist() == [1.5, -2, 30]


@pytest.mark.parametrize(
    ("text", "message", "cure", "values"),
    [
        ("1,5\n7,25\n3,5\n", "1,5 may be one number or two", {"decimal": ","}, [1.5, 7.25, 3.5]),
        ("t,x\n0,5\n1,6\n3,7\n4,8\n", "go from 1 to 3.*--columns 1", {"columns": [1]}, [5, 6, 7, 8]),
        ("nan\n1\n2\n", "line 1 has 'nan'", {"fill": 0}, [0, 1, 2]),
        ("x\n#DIV/0!\n1\n2\n", "line 2 has '#DIV/0!'", {"fill": 0}, [0, 1, 2]),
        ("x\nabout 0.5\n1\n2\n", "line 2 has 'about 0.5'", {"fill": 0}, [0, 1, 2]),
        ("a,b\n3,5\n,\n1,7\n", "line 3 has no values", {"fill": 0}, [[3, 5], [0, 0], [1, 7]]),
        ("time,x\nnoon,5\ndusk,1\n", "cannot read the times.*--columns 1", {"columns": [1]}, [5, 1]),
        ('x\n1.0\n""\n2.0\n', "line 3", {"fill": 0}, [1, 0, 2]),
        ("t,x\n0,5\n1,\n2,7\n", "line 3 has no value", {"fill": 0}, [5, 0, 7]),
    ],
)
def test_what_is_ambiguous_or_missing_is_named_with_its_cure(text, message, cure, values):
    Path("x.csv").write_text(text)
    with pytest.raises(ValueError, match=message):
        bigfft.open("x.csv")
    assert bigfft.open("x.csv", **cure)[...].tolist() == values


def test_picked_columns_keep_their_times():
    table().to_csv("x.csv", index=False)
    assert bigfft.periodogram(bigfft.open("x.csv", columns=[2]), fs="auto")[0][-1] == 4


def test_named_columns_are_channels_and_bare_ones_an_image(command):
    table()[["a", "b"]].to_csv("named.csv", index=False)
    command("fft", "named.csv", "rows.npy")
    assert_close(np.load("rows.npy"), scipy.fft.fft(X, axis=0))
    np.savetxt("bare.csv", X)
    assert "taken for an image" in command("fft", "bare.csv", "image.npy").err
    assert_close(np.load("image.npy"), scipy.fft.fft2(X))


def test_the_numbers_that_pandas_names_columns_by_do_not_pass_in_silence():
    pandas.DataFrame(X).to_csv("x.csv", index=False)
    with pytest.warns(UserWarning, match="header=False"):
        bigfft.open("x.csv")


def test_dates_alone_are_no_values():
    table(DATES)[["time"]].to_csv("x.csv", index=False)
    with pytest.raises(ValueError, match="no column of values"):
        bigfft.open("x.csv")


def test_a_long_table_is_read_the_same_and_a_late_fault_is_named():
    x = noise(20_000)
    pandas.DataFrame({"time (ms)": np.arange(len(x)) / 4, "x": x}).to_csv("x.csv", sep=";", decimal=",", index=False)
    found = bigfft.open("x.csv").to_xarray()
    assert np.array_equal(found, x) and (found.time[1], found.time.units) == (0.25, "ms")
    with open("x.csv", "a") as file:
        file.write("5000;oops\n")
    with pytest.raises(ValueError, match="line 20002 has 'oops'"):
        bigfft.open("x.csv")


def test_a_filter_takes_a_tables_own_spacing(command):
    table().to_csv("x.csv", index=False)
    assert "a step of 0.125" in command("filter", "x.csv", "slow.npy", "--lowpass", 1).err
    assert_close(np.load("slow.npy"), bigfft.spectral_filter(X, lambda f: abs(f) <= 1, 0.125, [0]))
