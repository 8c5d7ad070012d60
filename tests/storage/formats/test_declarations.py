"""What a file declares about its values and its axes is honoured."""

import struct

import mrcfile
import netCDF4
import numpy as np
import pandas
import pytest
import soundfile
import tifffile
import xarray
import zarr
from samples import noise

import bigfft

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def patch(path, offset, *integers):
    with open(path, "r+b") as file:
        file.seek(offset)
        file.write(struct.pack(f"<{len(integers)}i", *integers))


@pytest.mark.parametrize("compression", [None, "zlib"])
@pytest.mark.parametrize(
    ("dtype", "text", "value"),
    [("f4", "-9999", -9999), ("i2", "-32768", -32768), ("u1", "0", 0), ("f4", "-3.40282e+38", np.finfo("f4").min)],
)
def test_nodata_is_a_missing_value(dtype, text, value, compression):
    x = np.ones((8, 8), dtype)
    x[2, 3] = value
    tifffile.imwrite("dem.tif", x, extratags=[(42113, "s", 0, text, True)], compression=compression)
    with pytest.raises(bigfft.BadInputError, match=r"missing value at index \(2, 3\)"):
        bigfft.fft2("dem.tif")
    assert bigfft.fft2(bigfft.open("dem.tif", fill=0))[0, 0] == 63


@pytest.mark.parametrize("compression", [None, "zlib"])
@pytest.mark.parametrize("cuts", [[5, 10], [6, 12], list(range(1, 13))])
def test_a_movie_that_was_appended_can_be_read_whole(cuts, compression):
    frames = noise((13, 8, 9), "f4")
    for block in np.split(frames, cuts):
        tifffile.imwrite("movie.tif", block.squeeze(), append=True, compression=compression, photometric="minisblack")
    with pytest.warns(UserWarning, match="movie.tif:/all"):
        bigfft.open("movie.tif")
    assert np.array_equal(bigfft.open("movie.tif:/0")[...], frames[: cuts[0]].squeeze())
    assert np.allclose(bigfft.rfft("movie.tif:/all", axis=0), np.fft.rfft(frames, axis=0), atol=1e-5)


def test_a_fill_value_that_xarray_has_not_decoded_is_a_missing_value():
    x = xarray.DataArray([1, -9999, 1], attrs={"_FillValue": -9999})
    assert np.isnan(bigfft.fft(x)).all() and bigfft.fft(bigfft.open(x, fill=0))[0] == 2
    with pytest.raises(bigfft.BadInputError):
        bigfft.fft(x.chunk())


def test_a_scale_that_is_not_applied_is_reported():
    for scale in ("1", "0.01"):
        text = f'<GDALMetadata><Item name="SCALE" sample="0" role="scale">{scale}</Item></GDALMetadata>'
        tifffile.imwrite(f"{scale}.tif", np.ones((4, 4), "i2"), extratags=[(42112, "s", 0, text, True)])
    bigfft.open("1.tif")
    with pytest.warns(UserWarning, match="not applied"):
        bigfft.open("0.01.tif")


def test_a_split_movie_may_end_in_one_frame():
    frames = noise((11, 8, 9), "f4")
    for number, part in enumerate((frames[:5], frames[5:10], frames[10])):
        fields = {"axes": "TYX"[-part.ndim :], "finterval": 0.5}
        tifffile.imwrite(f"movie_{number}.tif", part, imagej=True, metadata=fields)
    movie = bigfft.open_many("movie_*.tif", concat="time")
    assert np.allclose(bigfft.rfft(movie, axis=0), np.fft.rfft(frames, axis=0), atol=1e-5)
    assert np.array_equal(movie.to_xarray().time, 0.5 * np.arange(11))


def test_what_is_not_supported_is_not_called_damaged():
    mrcfile.write("a.mrc", np.ones((4, 4), "i1"))
    patch("a.mrc", 12, 101)
    tifffile.imwrite("a.tif", np.ones((4, 4), "u1"))
    with tifffile.TiffFile("a.tif", mode="r+") as file:
        file.pages[0].tags["Compression"].overwrite(32809)
    soundfile.write("a.flac", np.zeros(64), 8000)
    for path, words in [("a.mrc", "4-bit"), ("a.flac", "sound"), ("a.tif", "THUNDERSCAN")]:
        with pytest.raises(ValueError, match=f"{words}.* not supported") as error:
            bigfft.open(path)
        assert "damaged" not in str(error.value)


@pytest.mark.parametrize(("stamp", "flags", "value"), [(1146047817, 0, 200), (1146047817, 9, -56), (0, 0, -56)])
def test_imod_says_whether_its_bytes_are_signed(stamp, flags, value):
    mrcfile.write("a.mrc", np.full((4, 4), -56, "i1"))
    patch("a.mrc", 152, stamp, flags)
    assert bigfft.fft2("a.mrc")[0, 0] == 16 * value


def test_mrc_has_complex_integers():
    mrcfile.write("a.mrc", np.arange(16, dtype="i2").reshape(2, 8))
    patch("a.mrc", 0, 4, 2, 1, 3)
    assert bigfft.open("a.mrc")[1, 0] == 8 + 9j


@pytest.mark.parametrize(
    ("name", "intervals", "is_volume"), [("a.mrc", 6, True), ("a.mrc", 1, False), ("a.mrcs", 6, False)]
)
def test_space_group_0_is_a_volume_if_each_section_has_an_interval(name, intervals, is_volume):
    with mrcfile.new(name, noise((6, 8, 8), "f4")) as file:
        file.header.ispg, file.header.mz = 0, intervals
        file.voxel_size = 1.5
    assert ("z" in bigfft.open(name).to_xarray().coords) == is_volume
    if not is_volume:
        with pytest.warns(UserWarning, match="files or images"):
            bigfft.fftn(name)


def test_an_oblique_cell_is_not_taken_for_a_box_in_silence():
    with mrcfile.new("crystal.map", noise((8, 8, 8), "f4")) as file:
        file.voxel_size, file.header.cellb, file.header.ispg = 1, (90, 90, 120), 168
    for source in ("crystal.map", bigfft.convolve("crystal.map", np.ones((1, 1, 1)), out="copy.nc")):
        with pytest.warns(UserWarning, match="meet at 120°"):
            bigfft.radial_spectrum(source, "auto")
    bigfft.poisson("crystal.map", "auto", "free", axes=("z", "x"))
    bigfft.fftn("crystal.map")


@pytest.mark.parametrize("version", [2, 3])
def test_ome_zarr_has_the_scales_of_its_level(version):
    group = zarr.open_group("image.zarr", mode="w", zarr_format=version)
    group.create_array("1", data=noise((3, 2, 8, 8)))
    axes = [{"name": "t", "type": "time"}, {"name": "c", "type": "channel"}]
    axes += [{"name": name, "type": "space", "unit": "micrometer"} for name in "yx"]
    own = [{"type": "scale", "scale": [1, 1, 2, 4]}, {"type": "translation", "translation": [0, 0, 0, 10]}]
    levels = [{"path": "0", "coordinateTransformations": []}, {"path": "1", "coordinateTransformations": own}]
    image = {
        "axes": axes,
        "datasets": levels,
        "coordinateTransformations": [{"type": "scale", "scale": [1, 1, 0.5, 0.5]}],
    }
    group.attrs.update({"multiscales": [image]} if version == 2 else {"ome": {"multiscales": [image]}})
    for source in ("image.zarr:/1", group["1"]):
        found = bigfft.open(source).to_xarray()
        assert found.dims == tuple("tcyx") and list(found.coords) == ["y", "x"]
        assert np.array_equal(found.x, 5 + 2 * np.arange(8)) and found.y[1] == 1
    with pytest.warns(UserWarning, match="across its channels"):
        bigfft.fftn("image.zarr")


@pytest.mark.parametrize("name", ["mode", "variables", "dimensions", "data", "fp", "_attributes", "shape"])
def test_netcdf3_attributes_may_have_any_name(name):
    with netCDF4.Dataset("a.nc", "w", format="NETCDF3_CLASSIC") as file:
        file.createDimension("x", 8)
        file.createVariable("x", "f4", ("x",))[:] = np.arange(8)
        file.createVariable("u", "i2", ("x",))[:] = 1
        file["u"].scale_factor = 2.0
        for owner in (file, file["x"], file["u"]):
            owner.setncattr(name, "delayed")
    assert bigfft.fft("a.nc")[0] == 16


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("remark", ["two\nlines", 'see\n9,8\n"below", #3', "a\n\nb"])
def test_quoted_text_may_have_several_lines(remark, ending):
    table = {"time\n(ms)": 2.0 * np.arange(6), "remark": ["", remark, "x", remark, "", "x"], "volts": noise(6)}
    pandas.DataFrame(table).to_csv("log.csv", index=False, lineterminator=ending)
    found = bigfft.open("log.csv").to_xarray()
    assert np.array_equal(found, table["volts"]) and (found.time[1], found.time.units) == (2, "ms")


def test_a_quote_in_a_comment_hides_no_rows_and_lines_keep_their_numbers():
    with open("a.csv", "w") as file:
        file.write('# the "first\nt,v,note\n0,5,"a\nb"\n1,6,c\n# last"\n2,oops,d\n3,8,e\n')
    with pytest.raises(ValueError, match="line 7"):
        bigfft.open("a.csv")
    assert bigfft.open("a.csv", fill=0)[...].tolist() == [5, 6, 0, 8]
