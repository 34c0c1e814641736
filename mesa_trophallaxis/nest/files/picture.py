"""A nest drawn as a picture, in which dark is wall and a red spot is a source."""

import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from PIL import Image, ImageOps
from scipy import ndimage

from ...support.checks import InputError
from ..named import Plan
from ..shapes import MAX_SOURCES
from .raster import first_sealed_cell, outline_of, outside_of, plan_of

FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP")
MAX_PIXELS = 64_000_000
TRACED_SIDE = 2000  # a larger picture is first reduced to at most this many pixels a side
SPECK = 1 / 250  # of the longer side: a mark that would fit in a square this wide is dirt
STRAIGHTENING = 1.5  # in pixels: just more than the steps in which pixels draw a slanted line
_WITH_DIAGONALS = np.ones((3, 3), dtype=bool)


def trace_picture(path: Path, needs_source: bool) -> Plan:
    """The plan of a picture."""
    is_dark, is_red, is_reddish = _classify(_load(path))
    scale = math.ceil(max(is_dark.shape) / TRACED_SIDE)
    is_dark, is_red, is_reddish = (_reduced(each, scale) for each in (is_dark, is_red, is_reddish))

    def pixel(row: float, column: float) -> str:
        return f"{column * scale:.0f} pixels from the left and {row * scale:.0f} from the top"

    is_spot = _spots(is_red, is_reddish)
    if needs_source and not is_spot.any():
        raise InputError("The picture has no source. Mark one with a red spot, or give sources=.")
    spots, n_spots = ndimage.label(is_spot, _WITH_DIAGONALS)
    if n_spots > MAX_SOURCES:
        raise InputError(f"The picture has {n_spots:,} red spots, but {MAX_SOURCES} is the most.")
    is_floor = _floor(is_dark & ~is_spot, is_spot)
    floor = outline_of(is_floor, min(STRAIGHTENING, max(is_floor.shape) / 100))
    if not needs_source:
        return plan_of(floor, [])

    sources = []
    for _, pixels in sorted(ndimage.value_indices(spots, ignore_value=0).items()):
        row, column = np.mean(pixels, axis=1) + 0.5
        width = np.ptp(pixels, axis=1).max() + 1
        if width > max(is_floor.shape) / 2:
            raise InputError(
                f"The red mark around {pixel(row, column)} is too large for a source. "
                "Draw the walls in black, and each source as a small red spot."
            )
        way = shapely.shortest_line(floor, shapely.Point(column, -row))
        if way.length > width / 2 + 2 * STRAIGHTENING:
            raise InputError(f"The red spot at {pixel(row, column)} is outside the floor.")
        sources.append((way.coords[0][0], way.coords[0][1]))
    if sealed := first_sealed_cell(is_floor, is_spot):
        warnings.warn(
            f"{path}: the light area at {pixel(*sealed)} is sealed off from every source, so ants "
            "that start there get no food. If it is not floor, paint it dark.",
            stacklevel=5,
        )
    return plan_of(floor, sources)


def _load(path: Path) -> Image.Image:
    """The picture as it is shown: upright, in RGB, and white where it is transparent."""
    too_large = f"A picture may have {MAX_PIXELS:,} pixels. Scale this one down."
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            opened = Image.open(path, formats=FORMATS)
        with opened:
            if opened.width * opened.height > MAX_PIXELS:
                raise InputError(f"It is {opened.width:,} × {opened.height:,}. {too_large}")
            image: Any = ImageOps.exif_transpose(opened)
    except Image.DecompressionBombError:
        raise InputError(too_large) from None
    except InputError:
        raise
    except (OSError, SyntaxError, ValueError) as error:
        reason = getattr(error, "strerror", None) or f"it is damaged, or not {', '.join(FORMATS)}"
        raise InputError(f"The picture cannot be read: {reason}.") from None
    if image.mode.startswith(("I", "F")):  # grey with more than 8 bits, which `convert` would clip
        grey = np.nan_to_num(np.asarray(image, dtype=np.float32)).clip(min=0)
        image = Image.fromarray((grey * (255 / (grey.max() or 1))).astype(np.uint8))
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return image.convert("RGB")


def _classify(image: Image.Image) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Which pixels are dark, which are red, and which have at least a tinge of red."""
    red, green, blue = (np.asarray(band) for band in image.split())
    others = np.maximum(green, blue)
    redness = red - np.minimum(red, others)
    is_red = (redness >= 80) & (others <= red // 5 * 3)
    # Dark is relative, since the paper in a photograph is grey and so is a pencil.
    brightness = np.asarray(image.convert("L"))
    lightest = int(brightness.max())
    darkest = int(brightness.min(where=redness < 25, initial=lightest))
    threshold = (darkest + lightest) // 2 if lightest - darkest >= 48 else 64
    return brightness < threshold, is_red, redness >= 25


def _reduced(marked: np.ndarray, scale: int) -> np.ndarray:
    """Blocks of pixels, each marked if any of its pixels is, so that thin lines stay whole."""
    for axis in (0, 1):
        marked = np.logical_or.reduceat(marked, range(0, marked.shape[axis], scale), axis)
    return marked


def _spots(is_red: np.ndarray, is_reddish: np.ndarray) -> np.ndarray:
    """The red spots with their blurred rims. Marks far smaller than the largest do not count."""
    largest = np.bincount(ndimage.label(is_red, _WITH_DIAGONALS)[0].ravel())[1:].max(initial=0)
    is_spot = _without_specks(is_red, largest / 50, _WITH_DIAGONALS)
    rim = 2 + math.isqrt(largest) // 4
    return ndimage.binary_dilation(is_spot, iterations=rim, mask=is_reddish)


def _floor(is_dark: np.ndarray, is_spot: np.ndarray) -> np.ndarray:
    """Which pixels are floor."""
    speck = (SPECK * max(is_dark.shape)) ** 2
    is_dark = _without_specks(is_dark | is_spot, speck, _WITH_DIAGONALS) & ~is_spot
    is_light = _without_specks(~_without_diagonal_gaps(is_dark) & ~is_spot, speck, None)
    # The spots tell which light areas are floor. Without any, an outline must enclose enough.
    is_floor = is_light & ~outside_of(is_light, is_spot, np.zeros_like(is_spot))
    if not is_spot.any() and is_floor.sum() <= _extent(is_dark) / 10:
        is_floor = is_light
    if not is_floor.any():
        raise InputError("The picture has no floor. Draw dark walls around a light floor.")
    rim = np.concatenate([is_floor[0], is_floor[-1], is_floor[:, 0], is_floor[:, -1]])
    if rim.all() and _extent(is_dark) > is_dark.size / 4:
        raise InputError(
            "The floor would surround the walls and run out to the picture's edge. Either the "
            "outer wall is not closed, or a red spot is outside it. Draw a closed wall round "
            "the floor. A red spot that wholly covers a gap closes it."
        )
    return is_floor | _floor_under(is_spot, is_floor)


def _floor_under(is_spot: np.ndarray, is_floor: np.ndarray) -> np.ndarray:
    """The floor that the spots hide: what lies between the pixels of floor around each spot."""
    spots, _ = ndimage.label(is_spot, _WITH_DIAGONALS)
    around = ndimage.value_indices(ndimage.maximum_filter(spots, 3) * is_floor, ignore_value=0)
    hidden = np.zeros_like(is_spot)
    for number, pixels in ndimage.value_indices(spots, ignore_value=0).items():
        if number in around:
            hull = shapely.MultiPoint(np.transpose(around[number])).convex_hull
            hidden[pixels] = shapely.intersects_xy(hull, *pixels)
    return hidden


def _extent(marked: np.ndarray) -> int:
    """The area of the least rectangle that holds all marked pixels."""
    return sum(marked[box].size for box in ndimage.find_objects(marked.astype(np.int8)))


def _without_specks(marked: np.ndarray, least_area: float, structure: Any) -> np.ndarray:
    labels, _ = ndimage.label(marked, structure)
    return marked & (np.bincount(labels.ravel()) >= least_area)[labels]


def _without_diagonal_gaps(is_dark: np.ndarray) -> np.ndarray:
    """Where two dark pixels touch only at a corner, darken a pixel beside them."""
    top_left, top_right = is_dark[:-1, :-1], is_dark[:-1, 1:]
    bottom_left, bottom_right = is_dark[1:, :-1], is_dark[1:, 1:]
    joined = is_dark.copy()
    joined[:-1, 1:] |= top_left & bottom_right & ~bottom_left
    joined[:-1, :-1] |= top_right & bottom_left & ~bottom_right
    return joined
