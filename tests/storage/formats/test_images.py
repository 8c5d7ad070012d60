"""Results in FITS, MRC and TIFF files, as their own libraries read them."""

import io
import shutil
import subprocess

import mrcfile
import numpy as np
import pytest
import scipy.fft
import tifffile
import xarray
from astropy.io import fits
from astropy.wcs import WCS
from samples import assert_close, double, interrupt, listing, noise, public_file, saved

import bigfft

READERS = {"fits": fits.getdata, "mrc": mrcfile.read, "tif": tifffile.imread}


def unchanged(source, out):
    return bigfft.spectral_filter(source, lambda *f: 1, out=out, overwrite=True)


def check_valid(path):
    if path.endswith(".mrc"):
        report = io.StringIO()
        assert mrcfile.validate(path, report), report.getvalue()
    if path.endswith(".fits"):
        with fits.open(path) as units:
            units.verify("exception")
        if shutil.which("fitsverify"):
            done = subprocess.run(["fitsverify", "-e", path], capture_output=True, text=True)
            assert not done.returncode, done.stdout


@pytest.mark.parametrize("shape", [(301, 500), (3, 1, 7), (2, 3, 40, 3)])
@pytest.mark.parametrize("suffix", READERS)
def test_the_usual_reader_gets_the_values(suffix, shape):
    x = noise(shape, "float32")
    result = bigfft.dctn(saved(x), out=f"k.{suffix}", memory="1MiB")
    check_valid(f"k.{suffix}")
    for found in (result[...], READERS[suffix](f"k.{suffix}")):
        assert_close(found.astype("f4"), scipy.fft.dctn(double(x)))


@pytest.mark.parametrize("scratch", [None, False])
@pytest.mark.parametrize("suffix", READERS)
def test_a_result_appears_only_when_it_is_whole(suffix, scratch, caplog):
    x = noise((64, 60, 80), "float32")
    source, job = saved(x), {"out": f"k.{suffix}", "memory": "1MiB", "scratch": scratch}
    interrupt(bigfft.dctn, source, **job)
    assert not any(path.suffix == f".{suffix}" for path in listing())
    with caplog.at_level("INFO", "bigfft"):
        bigfft.dctn(source, **job)
    assert "resuming" in caplog.text and len(listing()) == 2
    assert_close(READERS[suffix](f"k.{suffix}").astype("f4"), scipy.fft.dctn(double(x)))


@pytest.mark.parametrize(
    ("function", "x", "out", "message"),
    [
        (bigfft.fft, np.ones((4, 4)), "k.fits", "cannot hold complex128"),
        (bigfft.dct, np.ones((4, 4)), "k.mrc", "--precision single"),
        (bigfft.dct, np.ones(4, "f4"), "k.mrc", "two to four axes"),
        (bigfft.dct, np.ones(4), "k.tif", "two or more axes"),
        (bigfft.dct, np.ones((4, 4)), "k.fits:/1", "holds one array"),
    ],
)
def test_what_a_format_cannot_hold_is_refused_before_any_work(function, x, out, message):
    with pytest.raises(ValueError, match=message):
        function(x, out=out)
    assert not listing()


def sky_cube(matrix):
    wcs = WCS(naxis=3)
    wcs.wcs.ctype, wcs.wcs.cunit = ["RA---TAN", "DEC--TAN", "FREQ"], ["deg", "deg", "Hz"]
    wcs.wcs.crval, wcs.wcs.crpix, wcs.wcs.cdelt = [150.1, 62.2, 1.4e9], [6.5, 4, 2], [-1e-3, 1e-3, 2e4]
    header = wcs.to_header()
    if matrix == "PC":
        header.update(PC1_1=0.8, PC1_2=-0.6, PC2_1=0.6, PC2_2=0.8)
    if matrix in ("CD", "SIP"):
        header.update(CD1_1=-8e-4, CD1_2=6e-4, CD2_1=6e-4, CD2_2=8e-4, CD3_3=2e4)
        del header["CDELT*"]
    header.update(BUNIT="Jy/beam", OBJECT="M 81", BMAJ=0.002)
    fits.writeto("cube.fits", noise((5, 10, 12), "float32"), header, checksum=True)
    return WCS(header)


@pytest.mark.parametrize("matrix", [None, "PC", "CD"])
def test_a_cube_keeps_its_wcs_through_filters_convolutions_and_selections(matrix):
    wcs, pixel = sky_cube(matrix), np.array([3, 2, 1])

    def check(path, source_pixel, beam=0.002):
        check_valid(path)
        header = fits.getheader(path)
        assert (header["BUNIT"], header["OBJECT"], header.get("BMAJ")) == ("Jy/beam", "M 81", beam)
        found = WCS(header).pixel_to_world_values(*pixel[: header["NAXIS"]])
        assert np.allclose(found, wcs.pixel_to_world_values(*source_pixel)[: header["NAXIS"]], 1e-13, 0)

    unchanged("cube.fits", "a.fits")
    check("a.fits", pixel)
    with pytest.warns(UserWarning, match="left out: BMAJ$"):
        bigfft.convolve("cube.fits", np.ones((1, 3, 5), "f4"), out="full.fits")
    check("full.fits", pixel - [2, 1, 0], beam=None)
    unchanged(bigfft.open("cube.fits", select=np.s_[1:, ::-2, 2::3]), "thin.fits")
    check("thin.fits", [2 + 3 * 3, 9 - 2 * 2, 1 + 1])
    unchanged(bigfft.open("cube.fits", select=3), "plane.fits")
    check("plane.fits", [3, 2, 3])
    bigfft.irfftn(bigfft.rfftn("cube.fits", out="k.nc"), out="back.fits")
    check("back.fits", pixel)


def test_a_transformed_axis_of_a_cube_gets_frequencies_and_the_sky_stays():
    wcs = sky_cube("CD")
    bigfft.dct("cube.fits", axis="freq", out="k.fits")
    found = WCS(fits.getheader("k.fits")).pixel_to_world_values(3, 2, 1)
    assert np.allclose(found, [*wcs.pixel_to_world_values(3, 2, 1)[:2], 1 / (2 * 5 * 2e4)], 1e-13, 0)
    bigfft.dct("cube.fits", axis="ra", out="half.fits")
    check_valid("half.fits")
    assert not WCS(fits.getheader("half.fits")).has_celestial
    plane = bigfft.open("cube.fits", select=0)
    assert np.allclose(bigfft.radial_spectrum(plane, "auto")[0], bigfft.radial_spectrum(plane, 1e-3)[0])


def test_a_map_keeps_its_voxels_and_its_place():
    with mrcfile.new("map.mrc", noise((6, 8, 10), "float32")) as file:
        file.voxel_size, file.header.origin = (1.1, 1.2, 1.3), (5, 6, 7)
    bigfft.convolve("map.mrc", np.ones((3, 3, 3), "f4"), "valid", out="inner.mrc")
    check_valid("inner.mrc")
    with mrcfile.open("inner.mrc") as file:
        assert np.allclose([file.voxel_size.item(), file.header.origin.item()], [(1.1, 1.2, 1.3), (6.1, 7.2, 8.3)])
    assert np.allclose(bigfft.fft("map.mrc", out="k.nc").to_xarray().freq_x, scipy.fft.fftfreq(10, 1.1), 1e-14, 0)


def test_a_crystals_map_keeps_its_cell():
    source = public_file("EMD-3001.map")
    bigfft.irfftn(bigfft.rfftn(source, out="k.mrc"), out="same.mrc")
    check_valid("same.mrc")
    with mrcfile.open(source) as old, mrcfile.open("same.mrc") as new:
        for name in ("nxstart", "nystart", "nzstart", "mx", "my", "mz", "mapc", "mapr", "maps", "cella", "cellb"):
            assert np.allclose(new.header[name].item(), old.header[name].item(), 1e-6, 0)


@pytest.mark.parametrize("dtype", ["float32", "uint16"])
def test_an_imagej_stack_keeps_its_calibration(dtype):
    x, fields = np.ones((2, 5, 8, 9), dtype), {"spacing": 3.9, "unit": "um", "finterval": 0.1}
    tifffile.imwrite("in.tif", x, imagej=True, resolution=(1 / 2.6, 1 / 2.7), metadata={"axes": "TZYX"} | fields)
    assert np.array_equal(unchanged("in.tif", "out.tif").to_xarray().x, 2.6 * np.arange(9))
    with tifffile.TiffFile("out.tif") as file:
        assert file.imagej_metadata.items() >= fields.items() and file.series[0].axes == "TZYX"
        assert np.allclose(file.pages[0].resolution, (1 / 2.6, 1 / 2.7)) and np.allclose(file.asarray(), x)


def test_ome_and_plain_tiffs_keep_their_own_kind_of_resolution():
    sizes = {"PhysicalSizeX": 0.1, "PhysicalSizeY": 0.2, "PhysicalSizeZ": 0.5}
    tifffile.imwrite("in.ome.tif", noise((5, 8, 9)), metadata={"axes": "ZYX"} | sizes)
    tifffile.imwrite("scan.tif", np.ones((8, 9, 3), "u1"), resolution=(300, 300), resolutionunit="inch")
    unchanged("in.ome.tif", "a.tif")
    unchanged("scan.tif", "b.tif")
    with tifffile.TiffFile("a.tif") as ome, tifffile.TiffFile("b.tif") as plain:
        assert tifffile.xml2dict(ome.ome_metadata)["OME"]["Image"]["Pixels"].items() >= sizes.items()
        page = plain.pages[0]
        assert (page.resolution, page.resolutionunit, page.shape) == ((300, 300), 2, (8, 9, 3))


@pytest.mark.parametrize("suffix", READERS)
def test_even_coordinates_go_from_one_format_to_another(suffix):
    axes = {
        name: (name, step * np.arange(1, 7), {"units": "nm"}) for name, step in zip("zyx", (3, 2, 0.5), strict=True)
    }
    x = xarray.DataArray(noise((6, 6, 6), "float32"), axes, tuple("zyx"))
    found = unchanged(x, f"out.{suffix}").to_xarray()
    check_valid(f"out.{suffix}")
    for name in "zyx":
        assert np.allclose(found[name], x[name] * (10 if suffix == "mrc" else 1))
        assert found[name].units == ("angstrom" if suffix == "mrc" else "nm")


def test_a_falling_axis_gets_no_false_origin_in_mrc():
    x = xarray.DataArray(noise((4, 5), "float32"), {"y": [9.0, 6, 3, 0], "x": 1.0 + np.arange(5)})
    with pytest.warns(UserWarning, match="y falls"):
        unchanged(x, "y.mrc")
    with mrcfile.open("y.mrc") as file:
        assert file.header.origin.tolist() == (1, 0, 0) and file.voxel_size.y == 3


def test_joined_bands_get_no_invented_axis():
    for number, start in enumerate([1e9, 1e9, 2e9]):
        cards = {"CTYPE2": "FREQ", "CRVAL2": start, "CDELT2": 1e5, "CRPIX2": 1.0}
        fits.writeto(f"band{number}.fits", np.ones((4, 3)), fits.Header(cards))
    with pytest.warns(UserWarning, match="does not go on"):
        bigfft.open_many(["band0.fits", "band1.fits"], "freq").to_xarray()
    unchanged(bigfft.open_many(["band1.fits", "band2.fits"], "freq"), "joined.fits")
    with pytest.raises(ValueError, match="has no coordinates"):
        bigfft.periodogram("joined.fits", "auto", axis=0)
