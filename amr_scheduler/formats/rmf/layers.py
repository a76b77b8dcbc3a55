"""The frames of layers: images of the robots' own maps, which are laid over a level's drawing."""

from __future__ import annotations

import cmath
import math
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from PIL import Image

from amr_scheduler.errors import InputError
from amr_scheduler.formats.rmf import entries
from amr_scheduler.formats.rmf.coordinates import Coordinates, Transform
from amr_scheduler.formats.rmf.entries import Entry, named, number, sound
from amr_scheduler.formats.yaml_text import read_yaml

_MOST_DESCRIPTIONS = 50


class Frame(NamedTuple):
    """The one in which a floor's poses are written."""

    transform: Transform = Transform()
    """From the building's frame."""
    map_file: Path | None = None
    about: str = ""


class _Description(NamedTuple):
    """A map as Nav2 describes it. The origin is the pose of the image's bottom left corner."""

    file: Path
    resolution: float
    origin: complex
    yaw: float


def layer_frame(
    level: str, entry: Entry, wanted: Collection[str], coordinates: Coordinates, folder: Path
) -> Frame:
    """Return the frame of the one layer of a level that is ``wanted``."""
    layers = named(entry, "layers")
    chosen = [name for name in layers if name in wanted]
    if len(chosen) != 1:
        raise InputError(
            f"--frame must name exactly one layer of each level with lanes; this one has "
            f"{', '.join(map(repr, layers)) or 'none'}"
        )
    layer = layers[chosen[0]]
    image = folder / entries.text(layer.get("filename"))
    corner, pixel = _placement(layer, coordinates, level)
    rows, description = _rows(image), _description(image)
    about = f"poses on {level} are in the frame of layer {chosen[0]!r}"
    is_from_top = "transform" in layer
    if is_from_top and rows is None:
        about += (
            f", from its top left corner with y up, since {image} cannot be read; put the image "
            "and its Nav2 description there to get the map's own origin"
        )
        return Frame(_from(corner, pixel, abs(pixel)), None, about)
    if is_from_top and rows:
        corner -= 1j * rows * pixel
    if description is None:
        about += (
            ", assuming that the map's origin is its bottom left corner; put its Nav2 description "
            f"beside {image} if it is not"
        )
        return Frame(_from(corner, pixel, abs(pixel)), None, about)
    transform = _from(corner, pixel, cmath.rect(description.resolution, description.yaw))
    transform = transform._replace(shift=transform.shift + description.origin)
    return Frame(transform, description.file, f"{about}, as {description.file} describes it")


def _from(corner: complex, pixel: complex, new_pixel: complex) -> Transform:
    return Transform(new_pixel / pixel, -corner * new_pixel / pixel)


def _placement(layer: Entry, coordinates: Coordinates, level: str) -> tuple[complex, complex]:
    """Return the image's corner, and a pixel's step to the right, in the building's frame."""
    transform = coordinates.of(level)
    if "transform" in layer:
        given = layer["transform"]
        scale, yaw, sign = number(given["scale"]), number(given.get("yaw") or "0"), 1
    else:
        # Older editors place the bottom left corner, and count x backwards.
        given = layer
        scale, yaw, sign = number(given["meters_per_pixel"]), number(given["rotation"]), -1
    pixel = cmath.rect(scale, yaw + transform.turn)
    if coordinates.system == "wgs84":
        at = entries.point(given["translation_lon"], given["translation_lat"])
        # The editor draws in Web Mercator, whose metres shrink towards the poles.
        return transform(at), pixel * math.cos(math.radians(at.imag))
    at = complex(sign * number(given["translation_x"]), number(given["translation_y"]))
    # The translation is in metres, along the axes of the level's own drawing.
    return transform(at / abs(transform.factor)), pixel


def _rows(image: Path) -> int | None:
    try:
        with Image.open(image) as opened:
            return int(opened.height)
    except (OSError, ValueError, Image.DecompressionBombError):
        return None


def _description(image: Path) -> _Description | None:
    def read(file: Path) -> _Description | None:
        document = read_yaml(file)
        if Path(document["image"]).name != image.name:
            return None
        x, y, yaw = map(number, document["origin"])
        return _Description(file, number(document["resolution"]), complex(x, y), yaw)

    beside = sorted(image.parent.glob("*.y*ml"), key=lambda file: (file.stem != image.stem, file))
    files = [file for file in beside if not file.name.endswith(".building.yaml")]
    return next(
        (found for f in files[:_MOST_DESCRIPTIONS] for found in sound(read, f) if found), None
    )
