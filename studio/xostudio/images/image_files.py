"""Writing an estimate or an error map as a PNG, TIFF or JPEG file."""

import io
import struct
import zlib

import numpy as np
from PIL import ExifTags, Image, TiffImagePlugin

FORMATS = {".png": "PNG", ".tif": "TIFF", ".tiff": "TIFF", ".jpg": "JPEG", ".jpeg": "JPEG"}
DEEPEST = {"PNG": 16, "TIFF": 32, "JPEG": 8}
# Stops of viridis, by van der Walt and Smith (CC0). It grows evenly lighter, with or without colour vision.
COLOURS = "440154", "472d7b", "3b528b", "2c728e", "21918c", "28ae80", "5ec962", "addc30", "fde725"
Tag = ExifTags.Base


def image_file(values: np.ndarray, depth: int, kind: str, limits: tuple[float, float] = (0, 255)) -> bytes:
    """Whole numbers are rounded and clipped. A format too shallow for `depth` gets `limits` as its black and white."""
    if depth > DEEPEST[kind]:
        depth = DEEPEST[kind]
        values = (values.astype(float) - limits[0]) * (2**depth - 1) / (limits[1] - limits[0])
    if depth < 32:
        values = np.rint(values).clip(0, 2**depth - 1).astype(f"uint{depth}")
    if depth == 16 and values.shape[2] == 3:  # which Pillow cannot write
        return _deep_png(values) if kind == "PNG" else _deep_tiff(values)
    file = io.BytesIO()
    Image.fromarray(values if values.shape[2] == 3 else values[..., 0]).save(
        file, kind, **{"quality": 95} if kind == "JPEG" else {}
    )
    return file.getvalue()


def scale_top(sd: np.ndarray) -> float:
    """A round number at or above the largest error, whose quarters are round too."""
    largest = float(np.nan_to_num(sd).max()) or 1.0
    unit = 10.0 ** np.floor(np.log10(largest))
    return float(next(step * unit for step in (1, 1.2, 1.6, 2, 2.4, 3.2, 4, 6, 8, 10) if step * unit >= largest))


def error_file(sd: np.ndarray, kind: str) -> bytes:
    """A TIFF has the numbers. The other formats have the page's colours, from 0 to `scale_top`."""
    if kind == "TIFF":
        return image_file(sd, 32, kind)
    stops, places = (
        np.array([list(bytes.fromhex(each)) for each in COLOURS]),
        np.linspace(0, scale_top(sd), len(COLOURS)),
    )
    return image_file(np.dstack([np.interp(sd[..., 0], places, channel) for channel in stops.T]), 8, kind)


def _deep_png(values: np.ndarray) -> bytes:
    def chunk(body: bytes) -> bytes:
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    header = struct.pack(">IIBBBBB", values.shape[1], values.shape[0], 16, 2, 0, 0, 0)
    rows = b"".join(b"\0" + row.tobytes() for row in values.astype(">u2"))
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR" + header) + chunk(b"IDAT" + zlib.compress(rows)) + chunk(b"IEND")


def _deep_tiff(values: np.ndarray) -> bytes:
    tags, file = TiffImagePlugin.ImageFileDirectory_v2(), io.BytesIO()
    tags.update({Tag.ImageWidth: values.shape[1], Tag.ImageLength: len(values), Tag.RowsPerStrip: len(values)})
    tags.update({Tag.BitsPerSample: (16, 16, 16), Tag.SamplesPerPixel: 3, Tag.PhotometricInterpretation: 2})
    tags.update({Tag.Compression: 1, Tag.StripByteCounts: values.nbytes, Tag.StripOffsets: 0})  # from the tags' end
    tags.save(file)
    return file.getvalue() + values.astype("<u2").tobytes()
