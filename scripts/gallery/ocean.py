#!/usr/bin/env python3
"""Find a westward wave in a series of netCDF files with a land mask. It draws ocean.png, and needs netCDF4."""

from tempfile import TemporaryDirectory

import netCDF4
import numpy as np
from matplotlib.figure import Figure
from scipy import signal

import bigfft

FILES, DAYS_IN_FILE, MEMORY = 24, 30, "8MiB"  # the files hold 79 MiB
PERIOD, WAVELENGTH = 45, 20  # of the hidden wave, in days and in degrees
scratch = TemporaryDirectory(dir=".")
folder = scratch.name

# Make stand-ins for daily maps of sea level, in cm: a seasonal cycle, noise, and a weak wave along the equator.
random = np.random.default_rng(0)
latitude, longitude = np.arange(-29.75, 30, 0.5), np.arange(140.25, 260, 0.5)
lat, lon = latitude[:, None], longitude
land = (np.hypot((lon - 140) / 1.5, lat + 26) < 14) | (lon + 0.8 * lat > 262) | (np.hypot(lon - 203, lat - 20) < 2)
for number in range(FILES):
    days = number * DAYS_IN_FILE + np.arange(DAYS_IN_FILE)
    day = days[:, None, None]
    wave = 3 * np.exp(-((lat / 8) ** 2)) * np.cos(2 * np.pi * (lon / WAVELENGTH + day / PERIOD))
    level = wave + 0.5 * lat * np.cos(2 * np.pi * day / 365) + random.normal(0, 5, wave.shape)
    with netCDF4.Dataset(f"{folder}/level_{number}.nc", "w") as file:
        axes = ("time", days, "days since 2020-01-01"), ("lat", latitude, "degrees_north"), ("lon", lon, "degrees_east")
        for name, values, unit in axes:
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", name)[:] = values
            file[name].units = unit
        variable = file.createVariable("level", "f4", ("time", "lat", "lon"), fill_value=-999)
        variable.units = "cm"
        variable[:] = np.ma.masked_where(np.broadcast_to(land, level.shape), level)

# Join the files along time. Land is read as NaN, which spoils only its own time series.
level = bigfft.open_many(f"{folder}/level_*.nc:/level", concat="time", fill=np.nan)

# Keep the periods from 30 to 70 days. The rate is one sample a day.
sos = signal.butter(4, [1 / 70, 1 / 30], "bandpass", fs=1, output="sos")
band = bigfft.sosfiltfilt(sos, level, axis="time", out=f"{folder}/band.nc:/level", memory=MEMORY)

# For the spectrum, set land to zero, transform along time and longitude, and average over latitude.
tropics = np.nan_to_num(bigfft.defer(level)[:, 40:80])
power = bigfft.fftn(tropics, axes=("time", "lon"), window="hann", part="power", shift=True).mean("lat")
power = bigfft.compute(power, memory=MEMORY)
frequency = bigfft.fftshift(bigfft.fftfreq(level.shape[0], 1))
# A wave cos(2π (k x − f t)) lies at the frequencies f and −k. With this sign, a positive k travels east.
wavenumber = -bigfft.fftshift(bigfft.fftfreq(level.shape[2], 0.5))

rows, columns = (frequency > 0) & (frequency < 0.06), abs(wavenumber) < 0.15
f, k, power = frequency[rows], wavenumber[columns], power[np.ix_(rows, columns)]

# Check that land is still land, that a time series equals SciPy's result, and that the hidden wave is found.
faster_than_seasons = np.where(f[:, None] > 1 / 100, power, 0)
row, column = np.unravel_index(faster_than_seasons.argmax(), power.shape)
print(f"the strongest wave has a period of {1 / f[row]:.0f} days, and a wavelength of {1 / k[column]:.0f} degrees")
assert np.array_equal(np.isnan(band[360]), land)
assert np.allclose(band[:, 60, 120], signal.sosfiltfilt(sos, level[:, 60, 120]), atol=1e-4)
assert np.isclose(1 / f[row], PERIOD) and np.isclose(1 / k[column], -WAVELENGTH)

figure = Figure(figsize=(11, 6), layout="constrained")
before, spectrum, after = figure.subplot_mosaic(
    [["before", "spectrum"], ["after", "spectrum"]], width_ratios=(3, 2)
).values()
for panel, title, maps, limit in (
    (before, "Sea level on one day", level, 25),
    (after, "Periods of 30 to 70 days", band, 5),
):
    mesh = panel.pcolormesh(longitude, latitude, maps[360], cmap="RdBu_r", vmin=-limit, vmax=limit)
    panel.set(title=title, xlabel="longitude (°E)", ylabel="latitude (°N)", facecolor="0.5")
    figure.colorbar(mesh, label="cm")
mesh = spectrum.pcolormesh(k, f, power / np.median(power), norm="log", cmap="magma")
spectrum.set(title="Power within 10° of the equator", ylabel="frequency (cycles per day)")
spectrum.set(xlabel="← westward     wavenumber (cycles per degree)     eastward →")
figure.colorbar(mesh, label="power over its median")
figure.savefig("ocean.png", dpi=90)
scratch.cleanup()
