"""Classic netCDF and Fortran's sequential files."""

import os
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import scipy.fft
from samples import assert_close, double, noise, public_file, small_budget
from scipy.io import FortranFile

import bigfft


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"])
@pytest.mark.parametrize("shape", [(700, 3, 5), (9, 101, 83)])
def test_classic_netcdf_is_read_as_netcdf4_reads_it(kind, shape):
    with netCDF4.Dataset("x.nc", "w", format=kind) as file:
        for name, length in zip("tyx", (None, *shape[1:]), strict=True):
            file.createDimension(name, length)
        file.createVariable("t", "f8", "t")[:] = 0.5 * np.arange(shape[0])
        file.createVariable("packed", "i2", tuple("tyx")).scale_factor = np.float32(0.01)
        file["packed"][:] = noise(shape)
        file.createVariable("plain", "f4", tuple("tyx"))[:] = noise(shape, seed=1)
        file.createVariable("fixed", "f8", tuple("yx"))[:] = noise(shape[1:])
        expected = {name: np.asarray(variable[:]) for name, variable in file.variables.items()}
    for name, x in expected.items():
        assert np.array_equal(bigfft.open(f"x.nc:/{name}")[1::2], x[1::2])
        assert_close(bigfft.rfftn(f"x.nc:/{name}", **small_budget())[...], scipy.fft.rfftn(double(x)))
    assert bigfft.periodogram("x.nc:/plain", "auto", axis="t")[0][1] == pytest.approx(2 / shape[0])
    with pytest.raises(ValueError, match="several arrays: /packed, /plain, /fixed|several arrays: /fixed"):
        bigfft.open("x.nc")
    os.truncate("x.nc", os.path.getsize("x.nc") - 2 * shape[0] - 8)  # beyond what may be padding
    with pytest.raises(ValueError, match="shorter than its header"):
        bigfft.open("x.nc:/plain")


@pytest.mark.parametrize("name", ["example_1.nc", "example_3_maskedvals.nc"])
def test_public_classic_files(name):
    with netCDF4.Dataset(public_file(name)) as file:
        for each in (variable for variable in file.variables.values() if variable.dtype.kind != "S"):
            expected = each[:].astype(float).filled(np.nan)
            assert np.array_equal(bigfft.open(f"{public_file(name)}:/{each.name}")[...], expected, equal_nan=True)


def record(data, longest, marker="<i4"):
    """As gfortran writes it."""
    parts = [data[start : start + longest] for start in range(0, len(data), longest)]
    return b"".join(
        np.array(len(part) * (-1 if number < len(parts) - 1 else 1), marker).tobytes()
        + part
        + np.array(len(part) * (-1 if number else 1), marker).tobytes()
        for number, part in enumerate(parts)
    )


@pytest.mark.parametrize("marker", ["<i4", ">i4", "<i8"])
@pytest.mark.parametrize("longest", [1 << 30, 100_003])
def test_a_record_is_read_across_its_subrecords(marker, longest):
    x = noise((50, 40, 30))
    values = x.astype(f"{marker[0]}f8").tobytes("F")
    Path("x.dat").write_bytes(b"".join(record(each, longest, marker) for each in (b"header", values, b"end")))
    source = bigfft.open("x.dat", "float64", x.shape, order="F", record=1)
    assert np.array_equal(source[3:, ::-2, 7], x[3:, ::-2, 7])
    assert_close(bigfft.fftn(source, **small_budget())[...], scipy.fft.fftn(x))
    rest = bigfft.open("x.dat", "float64", (50, 40, -1), offset=x[..., :9].nbytes, order="F", record=1)
    assert np.array_equal(rest[...], x[..., 9:])


def test_markers_never_pass_for_samples_in_silence(command):
    x = noise(100, "float32")
    with FortranFile("x.dat", "w") as file:
        file.write_record(x)
    with pytest.warns(UserWarning, match="markers at their ends are taken for values"):
        bigfft.open("x.dat", "f4", offset=4)
    assert "--record 0" in command("fft", "x.dat", "k.npy", "--dtype=f4", "--offset=4", "--shape=100", status=2).err
    assert "records of 400 bytes" in command("info", "x.dat", status=2).err
    assert "no record 1" in command("fft", "x.dat", "k.npy", "--dtype=f4", "--record=1", status=2).err
    assert not command("fft", "x.dat", "k.npy", "--dtype=f4", "--record=0", "-q").err
    assert_close(np.load("k.npy"), scipy.fft.fft(double(x)))
    Path("cut.dat").write_bytes((Path("x.dat").read_bytes() * 2)[:-2])
    assert "record 1 of cut.dat is truncated" in command("info", "cut.dat", "--dtype=f4", "--record=1", status=2).err
