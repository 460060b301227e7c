"""The reader of PNG, JPEG and TIFF files."""

import io
import struct
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from PIL import ExifTags, ImageFile, JpegImagePlugin, PngImagePlugin, TiffImagePlugin

from xograph import ModelError
from xograph.internal.support import report

from ..shell.jobs import heavy
from .picture import Picture, Shape, downscale, size_text
from .pixels import read_pixels

MAX_BYTES = 256 * 2**20
MAX_PIXELS = 64_000_000  # of a file that must be unpacked whole
MAX_JPEG_PIXELS = 256_000_000  # of a baseline JPEG, which unpacks straight to an eighth of its size
MAX_SIDE = 100_000
DENSEST = 512  # pixels that a byte of JPEG can hold
HEAVY = 8_000_000  # pixels
CURE = "Save it as PNG, JPEG or TIFF."
Tag = ExifTags.Base

# The classes themselves, since `Image.open` has a limit of its own that is below a phone's 200 megapixels.
_FORMATS: dict[tuple[bytes, ...], Callable[[io.BytesIO], Any]] = {
    (b"\x89PNG",): PngImagePlugin.PngImageFile,
    (b"\xff\xd8\xff",): JpegImagePlugin.JpegImageFile,
    (b"II*\0", b"MM\0*", b"II+\0"): TiffImagePlugin.TiffImageFile,
}
_OTHERS = {
    b"MM\0+": "big-endian BigTIFF",
    b"GIF8": "GIF",
    b"WEBP": "WebP",
    b"ftypavif": "AVIF",
    b"%PDF": "PDF",
    b"8BPS": "Photoshop",
    b"PK\3\4": "ZIP",
}
_HEIC = b"ftyphei", b"ftyphev", b"ftypmif1", b"ftypmsf1"
_DAMAGE = OSError, SyntaxError, ValueError, TypeError, LookupError, ArithmeticError, EOFError, struct.error

warnings.filterwarnings("ignore", module=r"PIL\.")  # about metadata that we do not use


def read_image(data: bytes, fit: Callable[[Shape], Shape], page: int | None = None) -> Picture:
    """`fit` gives the shape to scale down to, and must treat rows and columns alike. Pages count from 1."""
    if len(data) > MAX_BYTES:
        raise ModelError(f"It is larger than the limit of {MAX_BYTES >> 20} MB. Save a smaller copy.")
    try:
        return _read(data, fit, page)
    except ModelError:
        raise
    except _DAMAGE as error:
        if "unknown pixel mode" in str(error) or "samples per pixel" in str(error):
            cure = "Save it as grey or RGB of 8 or 16 bits, or as one channel of floats."
            raise ModelError(f"It is a TIFF with a kind of pixel that cannot be read. {cure}") from None
        raise ModelError("It is damaged or cut short. Copy it again, or open it in an editor and save it.") from None


def _read(data: bytes, fit: Callable[[Shape], Shape], page: int | None) -> Picture:
    image, notes = _opened(data, page), list[str]()
    full = image.height, image.width
    shape = fit(full)
    if page is None and getattr(image, "is_animated", False):
        notes.append("The file has several pages, and this is the first.")
    image.draft(None, shape[::-1])
    _check_size(image, full)
    if image.format == "JPEG" and full[0] * full[1] > DENSEST * len(data):
        raise EOFError  # the decoder would make up the rest, in grey
    if full[0] * full[1] > HEAVY:
        heavy(bulky=True)
    report("Reading", 0.0)
    pixels, depth = read_pixels(image, lambda: _opened(data, page), notes)
    values = downscale(pixels, (image.height, image.width), shape)
    if (orientation := _orientation(image)) >= 5:
        values, full = values.swapaxes(0, 1), full[::-1]
    flips = [axis for axis, flipped in enumerate([(3, 4, 7, 8), (2, 3, 6, 7)]) if orientation in flipped]
    return Picture(np.ascontiguousarray(np.flip(values, tuple(flips))), depth, full, tuple(notes))


def _opened(data: bytes, page: int | None) -> ImageFile.ImageFile:
    kind = next((kind for starts, kind in _FORMATS.items() if data.startswith(starts)), None)
    if kind is None:
        raise ModelError(_wrong_kind(data[:16]))
    image = kind(io.BytesIO(data))
    try:
        image.seek((page or 1) - 1)
    except EOFError:
        raise ModelError(f"It has no page {page}. Choose an earlier one.") from None
    return image


def _wrong_kind(start: bytes) -> str:
    if any(mark in start for mark in _HEIC):
        return "It is a HEIC photograph. Export it as JPEG, or set the iPhone's Camera > Formats to Most Compatible."
    kind = "BMP" if start.startswith(b"BM") else next((name for mark, name in _OTHERS.items() if mark in start), "")
    if kind:
        return f"Its format is {kind}. {CURE}"
    return "It is not a PNG, JPEG or TIFF image. Choose one that is." if start else "It is empty. Copy it again."


def _check_size(image: ImageFile.ImageFile, full: Shape) -> None:
    tags = getattr(image, "tag_v2", {})
    held = max(image.height * image.width, int(tags.get(Tag.TileWidth, 0)) * int(tags.get(Tag.TileLength, 0)))
    streams = image.format == "JPEG" and not image.info.get("progressive")
    most = MAX_JPEG_PIXELS if streams else MAX_PIXELS
    if full[0] * full[1] > most or held > MAX_PIXELS or max(full) > MAX_SIDE:
        raise ModelError(
            f"It unpacks to {size_text(full)} pixels, and the limit for this kind of file is {most // 10**6} "
            f"megapixels, with {MAX_SIDE:,} a side. Crop it, or save a smaller copy."
        )


def _orientation(image: ImageFile.ImageFile) -> int:
    """Pillow has turned a TIFF already."""
    with suppress(*_DAMAGE):
        if image.format != "TIFF" and (found := image.getexif().get(Tag.Orientation, 1)) in range(1, 9):
            return int(found)
    return 1
