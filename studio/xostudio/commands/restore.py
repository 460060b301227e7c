"""`xograph restore`"""

import argparse
from collections.abc import Callable
from dataclasses import replace
from math import isqrt
from pathlib import Path

import numpy as np

from xoexamples.images import SAMPLES
from xograph import ModelError
from xograph.internal.images import (
    DEFAULT_PRIOR,
    MAX_BLOCK,
    NO_NOISE_NOTE,
    PRIORS,
    ImageReadings,
    fit_image_levels,
    is_noiseless,
    most_pixels,
)

from ..images.degradation import Degradation
from ..images.image_files import DEEPEST, FORMATS, error_file, image_file, scale_top
from ..images.restoration import restore, scores
from ..readers.image import MAX_BYTES, read_image
from ..readers.picture import Picture, Shape, scaled_shape, size_text
from .progress_line import ticker
from .terminal import DONE, complain

SCALED = 768  # the size of an image that was too large to keep whole


def run(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    _check_files(options)
    with ticker():
        picture = _image(options)
        readings = Degradation(options.add_noise, options.keep, options.fuse, seed=options.seed).apply(picture.values)
        if options.coarse:
            readings = _with_coarse(readings, picture, options.coarse)
        if not readings.count:
            raise ModelError(f"{options.image}: every pixel is a hole, so nothing can be estimated. Keep some.")
        given = options.noise, options.roughness
        levels = fit_image_levels(readings, options.prior, picture.level_range, options.add_noise, *given)
        if levels is None:
            raise ModelError(f"{options.image}: there are too few pixels to fit. Give --noise and --roughness.")
        if not options.noise and is_noiseless(levels):
            complain(f"note: {NO_NOISE_NOTE} If you see some, give --noise.")
        restored = restore(readings, options.prior, levels, options.seed if options.sample else None)
    if restored.problem:
        raise ModelError(f"{options.image}: {restored.problem}")
    for path, values in (options.out, restored.mean), (options.sample, restored.sample):
        if path and values is not None:
            _write_image(path, values, picture)
    holes = int(np.isnan(readings.fine[..., 0]).sum())
    lines = {"size": size_text(picture.shape).replace("×", "x"), "holes": str(holes), "prior": options.prior}
    lines |= {key: f"{level:.4g}" for key, level in levels._asdict().items()}
    lines["error sd"] = f"{restored.sd.min():.4g} to {restored.sd.max():.4g}"
    if options.errors:
        _write(options.errors, error_file(restored.sd, _kind(options.errors)))
        if _kind(options.errors) != "TIFF":
            lines["colours"] = f"0 (purple) to {scale_top(restored.sd):g} (yellow)"
    found = scores(picture.values, float(np.ptp(picture.limits)), readings, restored)
    lines |= {
        key: f"{value:.2f} dB" for key, value in (("input PSNR", found.input_psnr), ("PSNR", found.psnr)) if value
    }
    print("\n".join(f"{key:12}{text}" for key, text in lines.items()), flush=True)
    return DONE


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "xograph restore",
        description="Denoise an image and fill its holes: its transparent pixels, and those that a mask marks.",
        epilog="Levels are standard deviations in the file's own units, such as 0 to 255.",
    )
    add, level = parser.add_argument, _number(float, 1e-100, 1e100, "above 0")
    add("image", metavar="IMAGE", help=f"a PNG, JPEG or TIFF file, or one of: {', '.join(SAMPLES)}")
    add("--out", type=Path, metavar="FILE", required=True, help="the estimate: .png, .tif or .jpg")
    add("--errors", type=Path, metavar="FILE", help="the error standard deviations: numbers in .tif, else colours")
    add("--sample", type=Path, metavar="FILE", help="a draw from the posterior")
    add("--prior", choices=PRIORS, default=DEFAULT_PRIOR, help=f"default: {DEFAULT_PRIOR}")
    add("--noise", type=level, metavar="SD", help="default: the most likely")
    add("--roughness", type=level, metavar="SD", help="default: the most likely")
    add("--mask", metavar="FILE", help="an image of the same size, white on the holes")
    add("--size", type=_number(int, 1, 10**6, "from 1"), metavar="N", help="scale down to the area of N by N pixels")
    add("--page", type=_number(int, 1, 10**4, "from 1"), metavar="N", help="of a file that has several")
    coarse = parser.add_mutually_exclusive_group().add_argument
    coarse("--coarse", metavar="FILE", help="fuse this image, each of whose pixels is the mean of a square block")
    block = _number(int, 1, MAX_BLOCK, f"from 1 to {MAX_BLOCK}")
    coarse("--fuse", type=block, default=1, metavar="N", help="fuse the image's own means over blocks of N by N")
    add("--add-noise", type=_number(float, 0, 1e30, "from 0"), default=0.0, metavar="SD", help="spoil the image first")
    add("--keep", type=_number(float, 0, 1, "from 0 to 1"), default=1.0, metavar="SHARE", help="of its pixels")
    add("--seed", type=_number(int, 0, 2**64, "from 0"), default=0, metavar="N", help="of all that is random")
    return parser


def _number(kind: type, low: float, high: float, words: str) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not low <= (value := kind(text)) <= high:
            raise argparse.ArgumentTypeError(f"give a number {words}")
        return value

    return number


def _check_files(options: argparse.Namespace) -> None:
    """Before the work, so that none is lost."""
    taken = [Path(name) for name in (options.image, options.mask, options.coarse) if name]
    for path in filter(None, [options.out, options.errors, options.sample]):
        _kind(path)
        for other in taken:
            if path.resolve() == other.resolve() or (path.exists() and other.exists() and path.samefile(other)):
                raise ModelError(f"{path} would overwrite {other}. Give each file a name of its own.")
        if path.is_dir() or not path.parent.is_dir():
            raise ModelError(f"{path} cannot be written. Name a file in a folder that exists.")
        taken.append(path)


def _kind(path: Path) -> str:
    if path.suffix.lower() not in FORMATS:
        raise ModelError(f"{path} does not name a format. End it in .png, .tif or .jpg.")
    return FORMATS[path.suffix.lower()]


def _shape(shape: Shape, options: argparse.Namespace) -> Shape:
    most = most_pixels(options.prior, bool(options.coarse) or options.fuse > 1)
    if options.size:
        return scaled_shape(shape, min(options.size, isqrt(most)))
    return shape if shape[0] * shape[1] <= most else scaled_shape(shape, min(SCALED, isqrt(most)))


def _picture(name: str, fit: Callable[[Shape], Shape], page: int | None = None) -> Picture:
    try:
        if name in SAMPLES and not Path(name).is_file():
            return read_image(SAMPLES[name].data(), fit, page)
        with Path(name).open("rb") as file:
            return read_image(file.read(MAX_BYTES + 1), fit, page)
    except OSError as error:
        raise ModelError(f"{name} cannot be read: {error.strerror}. Check its name.") from None
    except ModelError as error:
        raise ModelError(f"{name} was not opened. {error}") from None


def _image(options: argparse.Namespace) -> Picture:
    """What a mask marks is a blemish: it is no reading, and no truth either."""
    picture = _picture(options.image, lambda shape: _shape(shape, options), options.page)
    for note in picture.notes:
        complain(f"note: {note}")
    if picture.shape != picture.full_shape:
        complain(f"note: scaled down from {size_text(picture.full_shape)} to {size_text(picture.shape)}.")
    if options.mask:
        return replace(picture, values=np.where(_mask(picture, options)[..., None], np.nan, picture.values))
    return picture


def _mask(picture: Picture, options: argparse.Namespace) -> np.ndarray:
    mask = _picture(options.mask, lambda shape: _shape(shape, options))
    if mask.full_shape != picture.full_shape:
        sizes = f"is {size_text(mask.full_shape)}, and the image {size_text(picture.full_shape)}"
        raise ModelError(f"The mask {options.mask} {sizes}. Make them the same size.")
    marks = np.nan_to_num(mask.values).max(axis=2)
    if marks.max() <= 0:
        raise ModelError(f"The mask {options.mask} marks no pixel. Paint the holes white on black.")
    # Scaling down has mixed a blemish into every pixel that it touched.
    return marks > marks.max() / (2 if mask.shape == mask.full_shape else 16)


def _with_coarse(readings: ImageReadings, picture: Picture, name: str) -> ImageReadings:
    if picture.shape != picture.full_shape:
        raise ModelError("An image that is scaled down no longer matches its coarse one. Crop both instead.")
    coarse = _picture(name, lambda shape: scaled_shape(shape, min(max(picture.shape), 2048)))
    sides = [n for n in range(2, MAX_BLOCK + 1) if tuple(-(-each // n) for each in picture.shape) == coarse.full_shape]
    if not sides:
        sizes = f"is {size_text(coarse.full_shape)}, and the image {size_text(picture.shape)}"
        raise ModelError(f"The coarse image {name} {sizes}. Make it a whole 2 to {MAX_BLOCK} times as small.")
    if (coarse.depth, coarse.values.shape[2]) != (picture.depth, picture.values.shape[2]):
        raise ModelError(f"The coarse image {name} differs from the image in depth or colour. Save both alike.")
    return replace(readings, coarse=coarse.values, block=sides[0])


def _write_image(path: Path, values: np.ndarray, picture: Picture) -> None:
    kind, (black, white) = _kind(path), picture.limits
    if picture.depth > DEEPEST[kind]:
        complain(f"note: {path} has only {DEEPEST[kind]} bits, for {black:g} to {white:g}. A .tif keeps the numbers.")
    _write(path, image_file(values, picture.depth, kind, picture.limits))


def _write(path: Path, data: bytes) -> None:
    try:
        path.write_bytes(data)
    except OSError as error:
        raise ModelError(f"{path} cannot be written: {error.strerror}. Choose another place.") from None
