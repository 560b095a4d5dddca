"""Images mean what their tags say, however they are stored."""

import io

import numpy as np
import pytest
import tifffile
from PIL import Image

from ddopt import InputError, Note, read_data
from ddopt.formats.data.registry import write_data

RAMP = np.arange(24).reshape(4, 6)
COLOUR = np.uint8(np.dstack([RAMP, 10 * RAMP, 255 - RAMP]))


@pytest.fixture
def tiff(tmp_path):
    def write(pixels, **options):
        tifffile.imwrite(tmp_path / "i.tif", pixels, **options)
        return tmp_path / "i.tif"

    return write


@pytest.mark.parametrize("compression", [None, "lzw", "zlib"])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("kind", ["i1", "i2", "u2", "i4", "u4", "f4", "f8"])
def test_a_tiff_keeps_its_numbers_and_their_type(tiff, kind, order, compression):
    top = 1 / 3 if kind[0] == "f" else np.iinfo(kind).max
    pixels = np.linspace(0 if kind[0] == "u" else -top, top, 24).astype(kind).reshape(4, 6)
    found = read_data(tiff(pixels, byteorder=order, compression=compression))
    np.testing.assert_array_equal(found, pixels, strict=True)


@pytest.mark.parametrize("planar", [True, False])
@pytest.mark.parametrize(("photometric", "bands"), [("rgb", 3), ("rgb", 4), ("minisblack", 7)])
def test_every_band_comes_on_the_last_axis(tiff, rng, photometric, bands, planar):
    pixels = rng.integers(2**16, size=(5, 6, bands), dtype=np.uint16)
    path = tiff(
        np.moveaxis(pixels, 2, 0) if planar else pixels,
        photometric=photometric,
        planarconfig="separate" if planar else "contig",
        extrasamples=["unspecified"] * (bands - (3 if photometric == "rgb" else 1)),
    )
    np.testing.assert_array_equal(read_data(path), pixels)


@pytest.mark.parametrize(
    "options", [{}, {"ome": True}, {"imagej": True}, {"imagej": True, "truncate": True}], ids=str
)
def test_a_stack_gives_every_frame_and_one_cut_short_is_refused(tiff, options):
    stack = np.uint16([RAMP + 100 * frame for frame in range(5)])
    with pytest.warns(Note, match="5 frames"):
        np.testing.assert_array_equal(read_data(path := tiff(stack, **options)), stack)
    path.write_bytes(path.read_bytes().partition(stack[3].tobytes())[0])
    with pytest.raises(InputError, match="damaged"):
        read_data(path)


def test_pages_keep_their_order_and_previews_are_left_out(tiff):
    pages = np.uint8([RAMP, RAMP + 1, RAMP + 2])
    for page, compression in zip(pages, ["lzw", None, "lzw"], strict=True):
        tiff(page, append=True, compression=compression, metadata=None)
    path = tiff(pages[0, ::2, ::2], append=True, subfiletype=1, metadata=None)
    with pytest.warns(Note, match="previews"):
        np.testing.assert_array_equal(read_data(path), pages)


@pytest.mark.parametrize(
    ("mode", "options"),
    [
        ("1", {"compression": "group4"}),
        ("P", {}),
        ("LA", {}),
        ("CMYK", {"compression": "tiff_lzw"}),
        ("YCbCr", {"compression": "jpeg"}),
        *(("RGB", {"tiffinfo": {274: turn}, "compression": "packbits"}) for turn in range(2, 9)),
    ],
    ids=str,
)
def test_a_tiff_picture_looks_as_pillow_shows_it(tmp_path, mode, options):
    Image.fromarray(COLOUR).convert(mode).save(path := tmp_path / "i.tif", **options)
    with Image.open(path) as image:
        shown = np.array(image if mode in ("1", "LA") else image.convert("RGB"))
    np.testing.assert_array_equal(read_data(path), shown)


def test_inverted_shallow_and_premultiplied_levels(tiff):
    assert read_data(tiff(np.uint16([[0, 5]]), photometric="miniswhite")).tolist() == [
        [65535, 65530]
    ]
    assert read_data(tiff(np.uint8([[1, 15]]), bitspersample=4)).tolist() == [[17, 255]]
    path = tiff(np.uint8([[[10, 20, 51, 51]]]), photometric="rgb", extrasamples=["assocalpha"])
    assert read_data(path).tolist() == [[[50, 100, 255, 51]]]


@pytest.mark.parametrize("name", ["inks.tif", "inks.jpg"])
def test_cmyk_is_written_back_in_its_colours(tmp_path, name):
    Image.new("CMYK", (8, 8), (255, 0, 0, 51)).save(
        tmp_path / name, quality=100, compression="jpeg"
    )
    with pytest.warns(Note, match="CMYK"):
        write_data(tmp_path / "back.png", read_data(tmp_path / name))
    with Image.open(tmp_path / "back.png") as image:
        assert image.getcolors() == [(64, (0, 204, 204))]


@pytest.mark.parametrize("optimize", [True, False])
@pytest.mark.parametrize("last", [np.uint8(RAMP + 9), COLOUR], ids=["grey", "colour"])
def test_an_animation_is_grey_if_all_its_frames_are(saved, last, optimize):
    first, file = np.uint8(3 * RAMP), io.BytesIO()
    more = [Image.fromarray(last)]
    Image.fromarray(first).save(file, "GIF", save_all=True, append_images=more, optimize=optimize)
    expected = [first if last.ndim == 2 else np.dstack([first] * 3), last]
    np.testing.assert_array_equal(read_data(saved(file.getvalue(), "a.gif")), expected)
