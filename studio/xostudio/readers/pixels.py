"""Reading an opened image file's pixels into an array, at their full bit depth.

Pillow keeps 8 bits of a colour channel. A 16-bit file is unpacked twice, the second time as if its byte order were the
other one, which gives the low bytes.
"""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from PIL import ExifTags, Image, ImageFile, TiffImagePlugin

Tag = ExifTags.Base
NO_DATA = 42113  # the tag in which maps name the value that stands for a hole
_SWAPPED = {"B": "L", "L": "B", "N": "B" if sys.byteorder == "little" else "L"}
# libtiff hands over numbers in the machine's byte order, and Pillow allows for that only in unsigned ones.
_NATIVE = {"F;32BF": "F;32NF", "F;64BF": "F;64NF", "I;16BS": "I;16NS", "I;32BS": "I;32NS"}

for _order, _doubles in (b"II", "F;64F"), (b"MM", "F;64BF"):  # as NumPy's users save them
    TiffImagePlugin.OPEN_INFO.setdefault((_order, 1, (3,), 1, (64,), ()), ("F", _doubles))


def read_pixels(
    image: ImageFile.ImageFile, reopen: Callable[[], ImageFile.ImageFile], notes: list[str]
) -> tuple[Callable[[int, int], np.ndarray], int]:
    """A function that gives a range of rows as a picture's values, and their depth. What is lost goes into `notes`."""
    tags = getattr(image, "tag_v2", {})
    layout, _, bits = _layouts(image)[0].partition(";")
    deep_colour, low = (bits.startswith("16") or 16 in tags.get(Tag.BitsPerSample, ())) and _is_colour(image), None
    planes_in_libtiff = tags.get(Tag.PlanarConfiguration) == 2 and image.tile[0][0] == "libtiff"
    if deep_colour and (layout in ("CMYK", "RGBa") or planes_in_libtiff):
        notes.append("Only 8 of its 16 bits could be read. Save it as PNG to keep them all.")
    elif deep_colour:
        low = reopen()
        _load(low, ["RGBA" if each == "LA;16B" else each[:-1] + _SWAPPED[each[-1]] for each in _layouts(low)])
    _load(image, _layouts(image))
    if image.mode == "CMYK":
        notes.append("CMYK is converted to RGB.")
    if low is None and not image.mode.startswith(("I", "F")):
        return _shallow(image, signed=tags.get(Tag.SampleFormat) == (2,))

    def strip(top: int, bottom: int) -> np.ndarray:
        raw = _rows(image, top, bottom)
        if low:
            raw = raw.astype(np.uint16) << 8
            raw = (
                raw[..., ::3] + _rows(low, top, bottom)[..., 1::2] if layout == "LA" else raw + _rows(low, top, bottom)
            )
        elif image.mode == "I" and tags.get(Tag.SampleFormat, (1,)) == (1,):
            raw = raw.view(np.uint32)
        elif tags.get(Tag.PhotometricInterpretation) == 0 and image.mode != "F":  # white is zero
            raw = ~raw
        if raw.shape[2] in (2, 4):
            return _holed(raw[..., :-1], raw[..., -1] < 2**15)
        key = np.float32(tags.get(NO_DATA, image.info.get("transparency", np.nan)))
        return _holed(raw, (raw == key).all(axis=2) | ~np.isfinite(raw[..., 0]))

    return strip, 32 if image.mode in ("I", "F") else 16


def _shallow(image: Image.Image, signed: bool) -> tuple[Callable[[int, int], np.ndarray], int]:
    palette = np.reshape(image.getpalette() or [], (-1, 3))
    mode = "RGB" if _is_colour(image) or (palette != palette[:, :1]).any() else "L"

    def strip(top: int, bottom: int) -> np.ndarray:
        if not image.has_transparency_data:
            return _rows(image, top, bottom, mode).view(np.int8 if signed else np.uint8).astype(np.float32)
        raw = _rows(image, top, bottom, "RGBA")
        return _holed(raw[..., : len(mode)], raw[..., 3] < 2**7)

    return strip, 32 if signed else 8


def _is_colour(image: Image.Image) -> bool:
    return len(image.getbands()) > 2


def _rows(image: Image.Image, top: int, bottom: int, mode: str = "") -> np.ndarray:
    part = image.crop((0, top, image.width, bottom))
    return np.atleast_3d(np.asarray(part.convert(mode) if mode else part))


def _holed(raw: np.ndarray, holes: np.ndarray) -> np.ndarray:
    return np.where(holes[..., None], np.float32("nan"), raw.astype(np.float32))


def _layouts(image: ImageFile.ImageFile) -> list[str]:
    """For each tile, what Pillow calls its raw mode, mended where Pillow would misread a TIFF."""
    found: list[Any] = [each if isinstance(each := tile[3], tuple) else (each,) for tile in image.tile]
    layouts, tags = [each[0] for each in found], getattr(image, "tag_v2", None)
    if image.tile[0][0] == "libtiff":
        return [_NATIVE.get(each, each) for each in layouts]
    if tags and len(layouts[0]) == 1 and _is_colour(image) and 16 in tags.get(Tag.BitsPerSample, ()):  # in planes
        return [f"{each};16{'L' if tags.prefix == b'II' else 'B'}" for each in layouts]
    return layouts


def _load(image: ImageFile.ImageFile, layouts: list[str]) -> None:
    image.tile = [
        tile._replace(args=(layout, *tile.args[1:]) if isinstance(tile.args, tuple) else layout)
        for tile, layout in zip(image.tile, layouts, strict=True)
    ]
    image.load()
