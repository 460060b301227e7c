"""Images as people save them give their own numbers, or a clear refusal."""

import io
import struct

import numpy as np
import pytest
from PIL import Image, ImageOps

from imaging import chunk, deep_png, png, saved, tiff, waves
from xograph import ModelError
from xostudio.images.image_files import image_file
from xostudio.readers import picture
from xostudio.readers.image import read_image
from xostudio.readers.picture import scaled_shape

RNG = np.random.default_rng(0)
BYTES, DEEP = RNG.integers(256, size=(5, 7, 4), dtype=np.uint8), RNG.integers(2**16, size=(5, 7, 4), dtype=np.uint16)


def read(data, size=1000, page=None):
    return read_image(data, lambda shape: scaled_shape(shape, size), page)


def assert_reads(data, values, holes=False, depth=8):
    found = read(data)
    np.testing.assert_array_equal(found.values, np.where(np.atleast_3d(holes), np.nan, np.atleast_3d(values)))
    assert (found.depth, found.notes) == (depth, ())


@pytest.mark.parametrize(("kind", "options"), [("PNG", {}), ("TIFF", {}), ("TIFF", {"compression": "tiff_lzw"})])
def test_eight_bits_and_fewer(kind, options):
    grey, colour, clear = BYTES[..., 0], BYTES[..., :3], BYTES[..., 3] < 128
    assert_reads(saved(grey, kind, **options), grey)
    assert_reads(saved(colour, kind, **options), colour)
    assert_reads(saved(BYTES, kind, **options), colour, clear)
    assert_reads(saved(BYTES[..., ::3].copy(), kind, **options), grey, clear)
    assert_reads(saved(clear, kind, **options), 255 * clear)
    for palette in RNG.integers(256, size=(256, 3)), np.repeat(np.arange(256)[::-1, None], 3, axis=1):
        indexed = Image.fromarray(grey)
        indexed.putpalette(palette.ravel().tolist())
        assert_reads(saved(indexed, kind, **options), palette[grey][..., : 3 if np.ptp(palette[0]) else 1])


def test_a_transparent_colour_is_a_hole():
    grey, colour = BYTES[..., 0], BYTES[..., :3]
    first = grey == grey[0, 0]
    assert_reads(saved(grey, transparency=int(grey[0, 0])), grey, first)
    assert_reads(saved(Image.fromarray(grey).convert("P"), transparency=int(grey[0, 0])), grey, first)
    assert_reads(saved(colour, transparency=tuple(colour[0, 0].tolist())), colour, (colour == colour[0, 0]).all(2))
    for values in DEEP[..., :1], DEEP[..., :3]:
        key = chunk(b"tRNS", values[0, 0].astype(">u2").tobytes())
        assert_reads(deep_png(values, key), values, (values == values[0, 0]).all(2), 16)


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_sixteen_bits_are_all_kept(channels):
    values, colours = DEEP[..., :channels], 1 if channels < 3 else 3
    files = [deep_png(values)]
    if channels != 2:
        files += [tiff(values, order, deflated) for order in "<>" for deflated in (False, True)]
    if channels > 2:
        files += [tiff(values, order, planes=True) for order in "<>"]
    for data in files:
        assert_reads(data, values[..., :colours], channels > colours and values[..., -1] < 2**15, 16)


def test_depth_is_never_lost_silently():
    found = read(tiff(DEEP[..., :3], deflated=True, planes=True))
    assert np.array_equal(found.values, DEEP[..., :3] >> 8) and "Only 8 of its 16 bits" in found.notes[0]


@pytest.mark.parametrize("deflated", [False, True])
@pytest.mark.parametrize("kind", ["<i1", "<i2", ">i2", "<i4", ">i4", "<u4", "<f4", ">f4", "<f8", ">f8"])
def test_signed_numbers_and_floats(kind, deflated):
    values = (DEEP[..., :1].astype(int) * 2**16 if kind == "<u4" else BYTES[..., :1] - 128.25).astype(kind)
    assert_reads(tiff(values, kind[0], deflated), values, depth=32)


def test_what_is_not_a_number_is_a_hole_and_white_may_be_zero():
    values = np.array([[1.5, np.nan, np.inf, -9999]], np.float32)
    assert_reads(saved(values, "TIFF", tiffinfo={42113: "-9999"}), values, values != 1.5, 32)
    for grey in BYTES[..., :1], DEEP[..., :1]:
        assert_reads(tiff(grey, tags={262: [0]}), ~grey, depth=8 * grey.itemsize)


@pytest.mark.parametrize("mode", ["L", "RGB", "CMYK"])
def test_jpeg(mode):
    values = np.dstack([waves(30, 40), 255 - waves(30, 40), waves(30, 40) / 2]).astype(np.uint8)
    image = Image.fromarray(values).convert(mode)
    found = read(saved(image, "JPEG", quality=98, subsampling=0, progressive=mode == "RGB"))
    assert abs(found.values - np.atleast_3d(image if mode == "L" else values)).max() < 8
    assert bool(found.notes) == (mode == "CMYK")


@pytest.mark.parametrize("orientation", range(10))
@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF"])
def test_a_photograph_is_turned_upright(kind, orientation):
    (exif := Image.Exif())[274] = orientation
    data = saved(waves(16, 24).astype(np.uint8), kind, exif=exif)
    upright = np.array(ImageOps.exif_transpose(Image.open(io.BytesIO(data))))
    assert upright.shape == read(data).full_shape == ((24, 16) if 5 <= orientation <= 8 else (16, 24))
    assert_reads(data, upright)
    assert read(data, 10).shape == scaled_shape(upright.shape, 10)


def test_pages():
    pages = [Image.fromarray(BYTES[..., k]) for k in range(3)]
    data = saved(pages[0], "TIFF", save_all=True, append_images=pages[1:])
    assert np.array_equal(read(data).values, BYTES[..., :1]) and "several pages" in read(data).notes[0]
    assert np.array_equal(read(data, page=3).values, BYTES[..., 2:3])
    with pytest.raises(ModelError, match="no page 4"):
        read(data, page=4)


def test_scaling_averages_what_is_known_over_exact_areas(monkeypatch):
    monkeypatch.setattr(picture, "STRIP", 14)
    values = np.where(BYTES[..., 3:] < 128, np.nan, BYTES[..., :3])
    fine = values.repeat(3, axis=0).repeat(4, axis=1).reshape(3, 5, 4, 7, 3)
    known = (~np.isnan(fine)).sum(axis=(1, 3))
    expected = np.nansum(fine, axis=(1, 3)) / np.where(known, known, np.nan)
    np.testing.assert_allclose(read(saved(BYTES), 4).values, expected, rtol=1e-6)


def claiming(jpeg, width, height):
    at = max(jpeg.find(b"\xff\xc0"), jpeg.find(b"\xff\xc2")) + 5
    return jpeg[:at] + struct.pack(">HH", height, width) + jpeg[at + 4 :]


def test_two_hundred_megapixels_from_a_phone_are_scaled_down():
    flat = claiming(saved(np.full((8, 32), 128, np.uint8), "JPEG"), 16320, 12240)  # four blocks take three bytes
    with pytest.raises(ModelError, match="cut short"):
        read(flat, 512)
    found = read(flat[:-5] + flat[-5:-2] * (16320 * 12240 // 256) + flat[-2:], 512)
    assert (found.shape, found.full_shape) == ((443, 591), (12240, 16320)) and np.allclose(found.values, 128)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "empty"),
        (b"time,value\n1,2\n", "not a PNG, JPEG or TIFF"),
        (b"\0\0\0\x18ftypheic\0\0\0\0mif1heic", "HEIC.*Export it as JPEG"),
        (saved(BYTES[..., 0], "GIF"), "GIF. Save it as PNG"),
        (png(30_000, 30_000, 1, 0, bytes(1000)), "30000.×.30000 pixels.*64 megapixels"),
        (png(2_000_000, 1, 8, 0, bytes(1000)), "100,000 a side"),
        (tiff(BYTES[..., :1], deflated=True, tags={322: [2**20], 323: [2**20]}), "unpacks to"),
        (claiming(saved(BYTES[..., 0], "JPEG"), 60_000, 60_000), "256 megapixels"),
        (claiming(saved(BYTES[..., 0], "JPEG", progressive=True), 16_000, 12_000), "64 megapixels"),
        (tiff(BYTES[..., :3].astype(np.float32)), "one channel of floats"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(data, words):
    with pytest.raises(ModelError, match=words):
        read(data)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF"])
def test_a_file_cut_short_is_refused_and_a_corrupt_one_never_crashes(kind):
    data, rng = saved(RNG.integers(256, size=(20, 20, 3), dtype=np.uint8), kind), np.random.default_rng(1)
    for length in range(8, len(data) - 30, 23):
        with pytest.raises(ModelError, match="cut short"):
            read(data[:length])
    for _ in range(150):
        corrupt = np.frombuffer(data, np.uint8).copy()
        corrupt[rng.integers(200, size=2)] = rng.integers(256, size=2)
        try:
            assert read(corrupt.tobytes(), 16).values.size
        except ModelError as error:
            assert str(error).startswith("It")


@pytest.mark.parametrize("kind", ["PNG", "TIFF"])
@pytest.mark.parametrize("channels", [1, 3])
def test_what_is_written_reads_back(kind, channels):
    for values, depth in (BYTES, 8), (DEEP, 16):
        data = image_file(values[..., :channels] + np.float32(0.3), depth, kind)
        assert_reads(data, values[..., :channels], depth=depth)


def test_a_hot_pixel_does_not_set_the_white():
    values = np.arange(100, 4196, dtype=np.uint16).reshape(64, 64)
    assert read(saved(values)).limits == (100, 4195)
    values[9, 9] = 65535
    assert read(saved(values)).limits == (100, 4195) and read(saved(values)).values[9, 9] == 65535
