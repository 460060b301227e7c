"""Image files for tests, among them kinds that Pillow cannot write."""

import io
import struct
import zlib

import numpy as np
from PIL import Image


def saved(image, kind="PNG", **options):
    file = io.BytesIO()
    (image if isinstance(image, Image.Image) else Image.fromarray(image)).save(file, kind, **options)
    return file.getvalue()


def chunk(name, body):
    return struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))


def png(width, height, bits, colour, rows, extra=b""):
    head = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, bits, colour, 0, 0, 0)) + extra
    return b"\x89PNG\r\n\x1a\n" + head + chunk(b"IDAT", zlib.compress(rows)) + chunk(b"IEND", b"")


def deep_png(values, extra=b""):
    """Each row is stored as its difference from the one above."""
    rows, columns, channels = values.shape
    plain = values.astype(">u2").reshape(rows, -1).view(np.uint8)
    lines = np.column_stack([np.full(rows, 2, np.uint8), np.diff(plain, axis=0, prepend=np.zeros_like(plain[:1]))])
    return png(columns, rows, 16, {1: 0, 2: 4, 3: 2, 4: 6}[channels], lines.tobytes(), extra)


def tiff(values, order="<", deflated=False, planes=False, tags=()):
    rows, columns, channels = values.shape
    stored = values.astype(values.dtype.newbyteorder(order))
    strips = [part.tobytes() for part in (np.moveaxis(stored, 2, 0) if planes else [stored])]
    strips = [zlib.compress(strip) for strip in strips] if deflated else strips
    sizes = [len(strip) for strip in strips]
    fields = {256: [columns], 257: [rows], 258: [8 * values.itemsize] * channels, 259: [8 if deflated else 1]}
    fields |= {262: [2 if channels > 2 else 1], 273: np.cumsum([8, *sizes[:-1]]), 277: [channels], 278: [rows]}
    fields |= {279: sizes, 284: [1 + planes], 339: ["uif".index(values.dtype.kind) + 1] * channels, **dict(tags)}
    body, entries = b"".join(strips), b""
    for tag, numbers in sorted((fields | ({338: [2]} if channels == 4 else {})).items()):
        packed = struct.pack(f"{order}{len(numbers)}I", *numbers)
        if len(numbers) > 1:
            body, packed = body + packed, struct.pack(f"{order}I", 8 + len(body))
        entries += struct.pack(f"{order}HHI", tag, 4, len(numbers)) + packed
    head = (b"II" if order == "<" else b"MM") + struct.pack(f"{order}HI", 42, 8 + len(body))
    return head + body + struct.pack(f"{order}H", len(entries) // 12) + entries + bytes(4)


def waves(rows, columns):
    """A smooth picture with no symmetry, within 20 to 235."""
    i, j = np.indices((rows, columns))
    return 128 + 60 * np.sin(i / 5 + j / 11) + 45 * np.cos(j / 7)
