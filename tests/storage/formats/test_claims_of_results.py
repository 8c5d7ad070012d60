"""A result never states what is not known to be true. Each is read by its format's own library."""

import io
import struct

import mrcfile
import numpy as np
import pytest
import scipy.signal
import soundfile
import tifffile
import xarray
from astropy.io import fits
from astropy.time import Time
from astropy.wcs import WCS
from samples import interrupt, listing, noise
from scipy.io import wavfile

import bigfft
from bigfft.storage.coordinates.model import Coordinate, Coordinates
from bigfft.storage.coordinates.values import Even
from bigfft.storage.outputs.dispatch import as_output
from bigfft.storage.outputs.output import ResultSpec

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore::astropy.wcs.FITSFixedWarning")


def unchanged(source, out, select=None, **keywords):
    source = source if select is None else bigfft.open(source, select=select)
    return bigfft.spectral_filter(source, lambda *f: 1, out=out, overwrite=True, **keywords)


def smoothed(source, out, axes=(-2, -1)):
    return bigfft.spectral_filter(source, lambda *f: np.exp(-sum(each**2 for each in f)), axes=axes, out=out)


def labelled(**axes):
    """Return noise whose axes have these steps and units."""
    coordinates = {name: (name, step * np.arange(6), {"units": unit}) for name, (step, unit) in axes.items()}
    return xarray.DataArray(noise((6,) * len(axes), "f4"), coordinates, tuple(axes))


# Every format


def write_source(suffix, x):
    if suffix == "mrc":
        with mrcfile.new("in.mrc", x) as file:
            file.voxel_size, file.header.origin = (1.1, 1.2, 1.3), (5, 6, 7)
    elif suffix == "fits":
        cards = {f"{key}{n}": value for n in (1, 2, 3) for key, value in [("CDELT", 1 + n / 10), ("CUNIT", "mm")]}
        fits.writeto("in.fits", x, fits.Header(cards | {"CTYPE1": "X", "CTYPE2": "Y", "CTYPE3": "Z", "CRVAL1": 5.0}))
    elif suffix == "ome.tif":
        sizes = {"PhysicalSizeX": 1.1, "PhysicalSizeY": 1.2, "PhysicalSizeZ": 1.3}
        tifffile.imwrite("in.ome.tif", x, metadata={"axes": "ZYX"} | sizes)
    else:
        fields = {"axes": "ZYX", "spacing": 1.3, "unit": "um"}
        tifffile.imwrite("in.tif", x, imagej=True, resolution=(1 / 1.1, 1 / 1.2), metadata=fields)
    return f"in.{suffix}"


def stated_steps(path):
    """Return the steps along z, y and x that the format's library finds, with None for one that is not stated."""
    if path.endswith(".mrc"):
        assert mrcfile.validate(path, report := io.StringIO()), report.getvalue()
        with mrcfile.open(path) as file:
            return [step or None for step in file.voxel_size.tolist()[::-1]]
    if path.endswith(".fits"):
        header = fits.getheader(path)
        return [header.get(f"CDELT{n}") if header[f"CUNIT{n}"] == "mm" else None for n in (3, 2, 1)]
    with tifffile.TiffFile(path) as file:
        if path.endswith(".ome.tif"):
            pixels = tifffile.xml2dict(file.ome_metadata)["OME"]["Image"]["Pixels"]
            return [pixels.get(f"PhysicalSize{letter}") for letter in "ZYX"]
        fields = file.imagej_metadata or file.shaped_metadata[0]
        across = [1 / each if fields.get("unit") == "um" else None for each in file.pages[0].resolution[::-1]]
        return [fields.get("spacing"), *across]


OPERATIONS = {
    "crop": (lambda source, out: unchanged(source, out, np.s_[1:, 2:, ::2]), [1.3, 1.2, 2.2]),
    "one plane": (lambda source, out: unchanged(source, out, np.s_[2:3]), [1.3, 1.2, 1.1]),
    "resample": (lambda source, out: bigfft.resample(source, (10, 3), None, (0, 1), out=out), [0.65, 2.4, 1.1]),
    "filter": (smoothed, [1.3, 1.2, 1.1]),
    "spectrum": (lambda source, out: bigfft.dctn(source, out=out), [None] * 3),
    "back": (lambda source, out: bigfft.idctn(bigfft.dctn(source, out=f"k.{out}"), out=out), [1.3, 1.2, 1.1]),
    "gradient": (lambda source, out: bigfft.poisson(source, 1, "free", gradient=True, out=out), [1.3, 1.2, 1.1]),
}


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize("suffix", ["mrc", "fits", "tif", "ome.tif"])
def test_a_header_states_the_true_spacing_or_none(suffix, operation):
    run, steps = OPERATIONS[operation]
    result = run(write_source(suffix, noise((5, 6, 7), "f4")), f"out.{suffix}")
    assert stated_steps(f"out.{suffix}") == pytest.approx(steps)
    read = {"mrc": mrcfile.read, "fits": fits.getdata}.get(suffix, tifffile.imread)
    assert np.array_equal(read(f"out.{suffix}").squeeze(), result[...].squeeze())
    assert bigfft.open(f"out.{suffix}").shape == result.shape or result.shape[0] == 1


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("suffix", ["mrc", "tif", "ome.tif"])
def test_a_complex_spectrum_gives_back_the_grid_and_an_odd_length(suffix, dtype):
    x = noise((5, 6, 7), "f4")
    source, precision = write_source(suffix, x), "double" if dtype == "f8" and suffix != "mrc" else None
    bigfft.rfftn(source, out=f"k.{suffix}", precision=precision)
    assert stated_steps(f"k.{suffix}") == [None] * 3
    back, original = bigfft.irfftn(f"k.{suffix}", out=f"back.{suffix}"), bigfft.open(source).to_xarray()
    xarray.testing.assert_allclose(back.to_xarray(), original, atol=1e-5)


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "u2", "u4", "i8", "u8", "f2"])
@pytest.mark.parametrize(("suffix", "read"), [("mrc", mrcfile.read), ("fits", fits.getdata), ("tif", tifffile.imread)])
def test_integers_are_read_back_or_refused(suffix, read, dtype):
    x = np.arange(90_000).reshape(300, 300) % 127 * (2 if "u" in dtype else -1)
    if dtype in {"mrc": ("u1", "u4", "i8", "u8"), "fits": ("f2",)}.get(suffix, ()):
        with pytest.raises(ValueError, match="cannot hold"):
            unchanged(x, f"y.{suffix}", out_dtype=dtype)
        return
    result = unchanged(x, f"y.{suffix}", out_dtype=dtype, memory="1MiB")
    assert read(f"y.{suffix}").dtype.str[1:] == dtype
    assert np.allclose(read(f"y.{suffix}"), x, 0, 1e-9) and np.allclose(result[...], x, 0, 1e-9)


# TIFF


@pytest.mark.parametrize(("step", "unit"), [(2e-10, "nm"), (3e8, "km")])
def test_an_extreme_pixel_size_is_stated_in_another_unit(step, unit):
    found = unchanged(labelled(y=(step, "m"), x=(step, "m")), "a.tif").to_xarray().x
    assert found.units == unit and found[1] == pytest.approx(step / {"nm": 1e-9, "km": 1e3}[unit])


@pytest.mark.parametrize(
    "x", [labelled(y=(1e-12, "s"), x=(1e-12, "s")), labelled(y=(2, "um"), x=(2, "um")).drop_vars("y")]
)
def test_a_resolution_that_cannot_be_stated_is_left_out(x):
    with pytest.warns(UserWarning, match="only bigfft"):
        found = unchanged(x, "a.tif").to_xarray()
    with tifffile.TiffFile("a.tif") as file:
        assert "unit" not in file.pages[0].description and file.pages[0].resolutionunit == 1
    assert np.allclose(found.x, x.x, 1e-12, 0)


def test_a_line_break_in_a_unit_adds_no_key():
    unit = "um\nframes=7"
    assert unchanged(labelled(y=(2, unit), x=(2, unit)), "a.tif").to_xarray().x.units == unit
    with tifffile.TiffFile("a.tif") as file:
        assert "frames" not in file.imagej_metadata


def test_the_components_of_a_gradient_are_not_called_times():
    bigfft.poisson(write_source("ome.tif", noise((5, 6, 7), "f4")), 1, "free", gradient=True, out="g.ome.tif")
    with tifffile.TiffFile("g.ome.tif") as file:
        assert file.series[0].axes == "CZYX"
    with pytest.raises(ValueError, match="OME-TIFF cannot hold"):
        unchanged("in.ome.tif", "h.ome.tif", out_dtype="float16")


def write_geotiff(x, raster_type=1, matrix=None, **keywords):
    keys = (1, 1, 0, 4, 1024, 0, 1, 1, 1025, 0, 1, raster_type, 3072, 0, 1, 32633, 3076, 0, 1, 9001)
    place = [(33550, "d", 3, (30, 20, 0)), (33922, "d", 6, (2, 1, 0, 5e5, 4e6, 0))]
    tags = [(34735, "H", len(keys), keys), *(place if matrix is None else [(34264, "d", 16, matrix)])]
    tifffile.imwrite("map.tif", x, extratags=tags, metadata=None, **keywords)
    return "map.tif"


def place_on_map(path, column, row):
    """Return the position of the middle of a pixel, by the formulas of the specification."""
    with tifffile.TiffFile(path) as file:
        found = file.geotiff_metadata
    assert found["ProjectedCSTypeGeoKey"] == 32633
    pixel = np.array([column, row]) + (0.5 if found["GTRasterTypeGeoKey"] == 1 else 0)
    if "ModelTransformation" in found:
        return (np.array(found["ModelTransformation"]) @ [*pixel, 0, 1])[:2]
    tie = np.array(found["ModelTiepoint"])
    return tie[3:5] + (pixel - tie[:2]) * found["ModelPixelScale"][:2] * [1, -1]


@pytest.mark.parametrize("matrix", [None, (24, 12, 0, 5e5, 18, -16, 0, 4e6, 0, 0, 0, 0, 0, 0, 0, 1)])
@pytest.mark.parametrize("raster_type", [1, 2])
def test_a_geotiff_keeps_its_place_on_the_map(raster_type, matrix):
    source = write_geotiff(noise((12, 16), "f4"), raster_type, matrix)
    unchanged(source, "crop.tif", np.s_[9:2:-1, 3::2])
    bigfft.resample(source, (24, 8), axis=(0, 1), out="resampled.tif")
    bigfft.irfftn(bigfft.rfftn(source, out="k.tif"), out="back.tif")
    unchanged(smoothed(source, "smooth.nc"), "smooth.tif")
    bigfft.poisson(source, (20, 30), "free", gradient=True, out="slope.tif")
    for name, pixel in {
        "crop": (7, 6),
        "resampled": (4, 1.5),
        "back": (2, 3),
        "smooth": (2, 3),
        "slope": (2, 3),
    }.items():
        assert np.allclose(place_on_map(f"{name}.tif", 2, 3), place_on_map(source, *pixel), 0, 1e-6), name
    with tifffile.TiffFile("k.tif") as spectrum, tifffile.TiffFile("slope.tif") as slope:
        assert not spectrum.is_geotiff and slope.pages[0].samplesperpixel == 2
    assert np.allclose(bigfft.radial_spectrum(source, "auto")[0], bigfft.radial_spectrum(source, (20, 30))[0])


def test_the_bands_of_a_geotiff_stay_bands_and_a_lost_place_is_reported():
    x = noise((12, 16, 3), "f4")
    smoothed(write_geotiff(x, photometric="minisblack", planarconfig="contig"), "a.tif", axes=(0, 1))
    with tifffile.TiffFile("a.tif") as file:
        assert file.is_geotiff and (file.pages[0].shape, file.pages[0].photometric) == (x.shape, 1)
    with pytest.warns(UserWarning, match="place on the map") as caught:
        unchanged("map.tif", "row.tif", 3)
    assert len(caught) == 1


def test_a_fourth_band_does_not_become_transparency_and_one_band_keeps_its_place():
    write_geotiff(np.ones((8, 9, 4), "u1"), photometric="rgb", extrasamples=[0])
    unchanged("map.tif", "a.tif", out_dtype="u1")
    assert unchanged("map.tif", "b.tif", np.s_[..., :1]).shape == (8, 9, 1)
    with tifffile.TiffFile("a.tif") as four, tifffile.TiffFile("b.tif") as one:
        assert four.pages[0].extrasamples == (0,) and one.is_geotiff and one.pages[0].shape == (8, 9)


# MRC


@pytest.mark.parametrize(("unit", "size"), [("nanometres", 20), ("Angstrom", 2), ("\u212b", 2), ("pm", 0.02)])
def test_lengths_become_angstroms(unit, size):
    unchanged(labelled(z=(2, unit), y=(2, unit), x=(2, unit)), "a.mrc")
    assert stated_steps("a.mrc") == pytest.approx([size] * 3)


@pytest.mark.parametrize("unit", ["furlong", "s", "deg", "Mpc/h"])
def test_other_units_do_not_become_angstroms(unit):
    with pytest.warns(UserWarning, match="z is not a voxel size"):
        found = unchanged(labelled(z=(2, unit), y=(2, "nm"), x=(2, "nm")), "a.mrc").to_xarray()
    assert stated_steps("a.mrc") == [None, 20, 20] and (found.z[1], found.z.units) == (2, unit)


def test_a_map_with_permuted_axes_keeps_them_in_a_gradient_and_a_plane():
    with mrcfile.new("crystal.map", noise((5, 7, 11), "f4")) as file:
        file.header.mapc, file.header.mapr, file.header.maps = 3, 1, 2
        file.header.mx, file.header.my, file.header.mz = 7, 5, 11
        file.header.cella = 7 * 1.1, 5 * 1.2, 11 * 1.3
    bigfft.poisson("crystal.map", "auto", "free", gradient=True, out="forces.mrc")
    assert stated_steps("forces.mrc") == pytest.approx([1.3, 1.2, 1.1]) and mrcfile.read("forces.mrc").shape == (
        3,
        5,
        7,
        11,
    )
    plane = unchanged("crystal.map", "plane.mrc", 2).to_xarray()
    assert plane.dims == ("x", "z") and np.allclose([plane.x[1], plane.z[1]], [1.1, 1.3])


def test_the_record_of_an_awkward_map_fits_the_labels_of_its_spectrum():
    with mrcfile.new("crystal.map", noise((25, 43, 73), "f4")) as file:
        file.header.cella, file.header.cellb = (17.9312, 4.71234, 33.0345), (81.234, 94.326, 101.77)
        file.header.origin, file.header.ispg = (-1.23456, 7.65432, 3.14159), 4
    back = bigfft.irfftn(bigfft.rfftn(smoothed("crystal.map", "a.h5"), out="k.mrc"), out="back.mrc")
    xarray.testing.assert_allclose(back.to_xarray(), bigfft.open("a.h5").to_xarray(), atol=1e-5)


def test_a_part_of_an_oblique_cell_keeps_its_geometry():
    with mrcfile.new("a.mrc", noise((4, 16, 6), "f4")) as file:
        file.voxel_size, file.header.cellb, file.header.origin = 1, (90, 90, 120), (5, 5, 5)
    unchanged("a.mrc", "crop.mrc", np.s_[:, 10:])
    with pytest.warns(UserWarning, match="x falls"):
        unchanged("a.mrc", "flip.mrc", np.s_[..., ::-1])
    with mrcfile.open("crop.mrc") as crop, mrcfile.open("flip.mrc") as flip:
        assert np.allclose(crop.header.origin.tolist(), (0, 5 + 5 * 3**0.5, 5), atol=1e-5)
        assert flip.header.cellb.tolist() == (90, 90, 60)


def test_the_name_chooses_a_stack_or_a_volume():
    unchanged(
        write_source(
            "mrc",
            noise((5, 6, 7), "f4"),
        ),
        "a.rec",
    )
    with pytest.warns(UserWarning, match="z is not a voxel size"):
        unchanged("in.mrc", "a.mrcs")
    with mrcfile.open("a.rec") as volume, mrcfile.open("a.mrcs") as stack:
        assert volume.is_volume() and stack.is_image_stack() and stack.header.mz == 1


# FITS


def write_sky(name="sky.fits", shape=(4, 10, 12), **more):
    cards = {"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN", "CRVAL1": 150.0, "CRVAL2": 2.0, "CRPIX1": 5.0, "CRPIX2": 6.0}
    cards |= {"CTYPE3": "FREQ", "CRVAL3": 1e9, "CDELT3": 1e5} if len(shape) > 2 else {}
    cards |= {} if any(key.startswith("CD") and "_" in key for key in more) else {"CDELT1": -1e-3, "CDELT2": 1e-3}
    fits.writeto(name, noise(shape, "f4"), fits.Header(cards | more))
    return name


@pytest.mark.parametrize(
    ("run", "dropped"),
    [
        (lambda out: unchanged("sky.fits", out), []),
        (lambda out: bigfft.irfftn(bigfft.rfftn("sky.fits", out="k.h5"), out=out), []),
        (lambda out: unchanged("sky.fits", out, np.s_[:, 2:]), ["STARX"]),
        (lambda out: unchanged("sky.fits", out, np.s_[:, ::-1]), ["STARX"]),
        (lambda out: smoothed("sky.fits", out, axes=0), ["GAIN", "STARX"]),
        (lambda out: smoothed("sky.fits", out), ["BMAJ", "GAIN", "STARX"]),
        (lambda out: unchanged(smoothed("sky.fits", "smooth.h5"), out), ["BMAJ", "GAIN", "STARX"]),
        (lambda out: bigfft.resample("sky.fits", 6, axis=2, out=out), ["BMAJ", "GAIN", "STARX"]),
        (
            lambda out: bigfft.irfftn(bigfft.rfftn("sky.fits", out="k.h5"), (4, 10, 6), out=out),
            ["BMAJ", "GAIN", "STARX"],
        ),
        (lambda out: bigfft.dctn("sky.fits", out=out), ["BMAJ", "GAIN", "STARX"]),
        (lambda out: bigfft.poisson("sky.fits", 1, "free", axes=(1, 2), out=out), ["BMAJ", "GAIN", "STARX"]),
    ],
)
def test_a_card_is_carried_only_if_it_is_known_to_hold(run, dropped, recwarn):
    write_sky(OBJECT="M 81", BMAJ=0.002, GAIN=2.0, STARX=3.5)
    run("out.fits")
    header = fits.getheader("out.fits")
    assert [key for key in ("OBJECT", "BMAJ", "GAIN", "STARX") if key not in header] == dropped
    assert [str(each.message).partition("left out: ")[2] for each in recwarn] == [", ".join(dropped)] * bool(dropped)


def test_nothing_points_to_a_table_that_is_not_there():
    write_sky(CASAMBM=True, CPDIS1="Lookup", CTYPE3="WAVE-TAB", PS3_0="WCS-TAB", PS3_1="WAVELENGTH")
    with pytest.warns(UserWarning, match="CTYPE3.*CASAMBM, CPDIS1, PS3_0"):
        unchanged("sky.fits", "out.fits")
    assert "TAB" not in str(header := fits.getheader("out.fits")) and WCS(header).has_celestial


def test_cards_on_which_joined_files_disagree_are_dropped():
    for night in (1, 2):
        write_sky(f"night{night}.fits", (10, 12), OBJECT="M 81", **{"DATE-OBS": f"2020-01-0{night}"})
    with pytest.warns(UserWarning, match="left out: DATE-OBS$"):
        smoothed(bigfft.open_many("night?.fits"), "out.fits")
    assert fits.getheader("out.fits")["OBJECT"] == "M 81"


@pytest.mark.parametrize(
    ("other", "gone"),
    [
        ({"EQUINOX": 1950.0}, "CRVAL1"),
        ({"CTYPE1": "RA---SIN", "CTYPE2": "DEC--SIN"}, "CRVAL1"),
        ({"CRVAL1": 150.01, "CRPIX1": -5.0}, "CRVAL1"),
        ({"RESTFRQ": 2.3e11}, "RESTFRQ"),
        ({"CRVAL3": 5e9}, "CRVAL4"),
        ({"CRVAL1A": 7.0}, "CRVAL1A"),
    ],
)
def test_a_stack_has_only_the_coordinates_on_which_its_files_agree(other, gone):
    cards = {"EQUINOX": 2000.0, "RESTFRQ": 1.15e11, "CTYPE3": "FREQ", "CRVAL3": 1e9, "CRVAL1A": 3.0}
    names = [write_sky(f"{n}.fits", (8, 8), **cards | (other if n == 2 else {})) for n in range(3)]
    unchanged(bigfft.open_many(names[:2]), "same.fits")
    assert gone in fits.getheader("same.fits")
    with pytest.warns(UserWarning, match="left out"):
        unchanged(bigfft.open_many(names), "out.fits")
    assert gone not in fits.getheader("out.fits")


def test_a_logarithmic_spectrum_stays_logarithmic_and_a_cut_series_loses_its_end():
    fits.writeto("a.fits", noise(16), fits.Header({"CTYPE1": "LINEAR", "CRVAL1": 3.6, "CD1_1": 1e-4, "DC-FLAG": 1}))
    smoothed("a.fits", "b.fits", axes=0)
    assert fits.getheader("b.fits")["DC-FLAG"] == 1
    fits.writeto("c.fits", noise(16), fits.Header({"CTYPE1": "TIME", "CDELT1": 2.0, "DATE-END": "2020-01-01"}))
    with pytest.warns(UserWarning, match="DATE-END"):
        unchanged("c.fits", "d.fits", np.s_[:8])


@pytest.mark.parametrize("out", ["a.tif", "a.mrc", "a.fits"])
def test_a_projection_is_not_lost_in_silence(out):
    source = write_sky(shape=(8, 8)) if out == "a.tif" else write_geotiff(noise((8, 8), "f4"))
    with pytest.warns(UserWarning, match="projection") as caught:
        unchanged(source, out)
    assert len(caught) == 1


def sky_at(path, *pixel):
    return WCS(fits.getheader(path)).celestial.pixel_to_world(*pixel)


@pytest.mark.parametrize("has_approximation", [False, True])
def test_a_plate_solution_follows_a_crop_and_is_dropped_otherwise(has_approximation):
    cards = dict(PLTRAH=14, PLTRAM=37, PLTRAS=46.9, PLTDECSN="-", PLTDECD=60, PLTDECM=12, PLTDECS=59.3)
    cards |= dict(CNPIX1=8860, CNPIX2=1708, XPIXELSZ=25.28, YPIXELSZ=25.28, PLTSCALE=67.2)
    cards |= {f"PPO{n}": 177000.0 * (n % 3 == 0) for n in range(1, 7)}
    cards |= {f"AMD{axis}{n}": 67.2 * (n == 1) for axis in "XY" for n in range(1, 21)}
    if has_approximation:
        write_sky("plate.fits", (40, 40), **cards)
    else:
        fits.writeto("plate.fits", noise((40, 40)), fits.Header(cards))
    unchanged("plate.fits", "crop.fits", np.s_[20:, 10:])
    assert sky_at("crop.fits", 2, 3).separation(sky_at("plate.fits", 12, 23)).arcsec < 1e-4
    with pytest.warns(UserWarning, match="PLTRAH"):
        unchanged("plate.fits", "thin.fits", np.s_[::2])
    assert "AMDX1" not in fits.getheader("thin.fits")


def test_an_omitted_cd_card_is_zero():
    write_sky(CD1_2=1e-3, CD2_1=1e-3)
    thin = unchanged("sky.fits", "thin.fits", np.s_[::2, ::2, 1::3]).to_xarray()
    assert sky_at("thin.fits", 2, 3).separation(sky_at("sky.fits", 7, 6)).arcsec < 1e-6
    assert np.diff(thin.freq) == pytest.approx(2e5)
    write_sky("bare.fits", CD1_1=1e-3, CD2_2=1e-3)
    fits.delval("bare.fits", "CDELT3")
    with pytest.raises(ValueError, match="has no coordinates"):
        bigfft.periodogram("bare.fits", "auto", axis=0)


@pytest.mark.parametrize("other", [{"CRVAL1": 151.0}, {"CD1_2": -6e-4, "CD2_1": -6e-4}])
def test_rotated_images_stack_in_silence_only_if_they_show_one_field(other):
    matrix = {"CD1_1": -8e-4, "CD1_2": 6e-4, "CD2_1": 6e-4, "CD2_2": 8e-4}
    names = [write_sky(f"{n}.fits", (8, 8), **matrix | (other if n == 2 else {})) for n in range(3)]
    assert bigfft.open_many(names[:2]).shape == (2, 8, 8)
    with pytest.warns(UserWarning, match="other coordinates"):
        bigfft.open_many(names)


def test_dates_keep_their_epoch_in_fits():
    time = np.datetime64("2021-03-04T05:00", "ns") + np.arange(6) * np.timedelta64(6, "h")
    found = unchanged(xarray.DataArray(noise(6), {"time": time}), "a.fits")
    assert abs(WCS(fits.getheader("a.fits")).pixel_to_world(2) - Time(time[2])).sec < 1e-4
    assert (found.to_xarray().time == time).all()
    assert (unchanged("a.fits", "b.fits", np.s_[2:]).to_xarray().time == time[2:]).all()


def test_days_since_an_epoch_are_dates_and_keep_their_rate_in_days():
    cards = {"CTYPE1": "TIME", "CUNIT1": "d", "CDELT1": 0.5, "CRPIX1": 1.0, "MJDREF": 58849.0}
    fits.writeto("a.fits", noise(8), fits.Header(cards))
    assert bigfft.open("a.fits").to_xarray().time[2] == np.datetime64("2020-01-02")
    assert bigfft.periodogram("a.fits", "auto")[0][-1] == 1


# WAV


@pytest.mark.parametrize(("dtype", "stored"), [("i2", "i4"), ("f4", "i2"), ("u1", "i2")])
def test_another_type_of_sample_is_said_to_change_the_loudness(dtype, stored):
    wavfile.write("a.wav", 8000, np.full(16, 100, dtype))
    with pytest.warns(UserWarning, match="same loudness"):
        unchanged("a.wav", "b.wav", out_dtype=stored)


@pytest.mark.parametrize("channels", [(), (1,), (2,), (5,)])
@pytest.mark.parametrize("dtype", ["uint8", "int16", "int32", "float32", "float64"])
def test_sound_is_written_as_wav(dtype, channels):
    x = 100 + 10 * noise((50_001, *channels))
    time = xarray.DataArray(x, {"t": ("t", np.arange(len(x)) / 8, {"units": "ms"})}, ("t", "channel")[: x.ndim])
    assert unchanged(time, "a.wav", out_dtype=dtype, memory="1MiB").shape == x.shape
    rate, found = wavfile.read("a.wav")
    assert (rate, found.dtype, soundfile.info("a.wav").frames) == (8000, dtype, len(x))
    assert np.allclose(found, x.squeeze(), 1e-6, 0 if "float" in dtype else 0.5)


def test_resampled_sound_has_its_new_rate_and_resumes(command):
    x = (1000 * noise((88_200, 2))).astype("i2")
    wavfile.write("fast.wav", 44100, x)
    x.tofile("fast.raw")
    assert "--out-dtype int16" in command("resample", "fast.wav", "floats.wav", "--rate", 16000).err
    interrupt(bigfft.resample, "fast.wav", 32000, out="slow.wav", out_dtype="int16", memory="1MiB")
    bigfft.resample("fast.wav", 32000, out="slow.wav", out_dtype="int16", memory="1MiB")
    raw = ["--dtype", "int16", "--shape=-1,2", "--axes", 0, "--fs", 44100, "--out-dtype", "int16"]
    assert not command("resample", "fast.raw", "raw.wav", "--rate", 16000, *raw).err
    for name in ("slow.wav", "raw.wav"):
        rate, found = wavfile.read(name)
        assert rate == 16000 and np.array_equal(found, np.rint(scipy.signal.resample(x, 32000)))
    command("filter", "fast.raw", "band.wav", "--lowpass", 1000, *raw)
    assert wavfile.read("band.wav")[0] == 44100
    with pytest.warns(UserWarning, match="15999.5 Hz"):
        bigfft.resample("fast.wav", 31999, out="odd.wav", out_dtype="int16")


def test_wav_gets_no_invented_rate():
    wavfile.write("a.wav", 8000, noise(64))
    before = listing()
    for function, source in [(bigfft.dct, "a.wav"), (unchanged, noise(64)), (unchanged, labelled(x=(1e-3, "m")))]:
        with pytest.raises(ValueError, match="needs a sampling rate"):
            function(source, out="b.wav")
    assert listing() == before


def test_a_long_recording_is_rf64():
    frames = 2**30 + 5
    axes = Coordinate("time", Even(0.0, 1 / 8000, frames), {"units": "s"}), Coordinate("channel")
    spec = ResultSpec((frames, 2), np.dtype("i2"), {"transform": "resample"}, Coordinates(axes))
    with open("long.wav", "wb") as file:  # the file is sparse, so it takes no space
        file.seek(file.write(as_output("long.wav").header(spec)) + spec.nbytes - 4)
        file.write(struct.pack("<2h", 7, -7))
    with soundfile.SoundFile("long.wav") as sound:
        assert (sound.format, sound.frames, sound.samplerate) == ("RF64", frames, 8000)
    assert bigfft.open("long.wav")[-1].tolist() == [7, -7]
