"""The colours of a world. They share one texture, so that a mesh is drawn in one go."""

from __future__ import annotations

from enum import Enum

from PIL import Image

_SWATCH = 8
"""Pixels. Wide enough for neighbours not to bleed into its middle."""


class Colour(Enum):
    WHITE = "#f7f7f4"
    CREAM = "#e9e4d6"
    LINO = "#c9d1d3"
    STEEL = "#9aa5ad"
    SLATE = "#4c5a66"
    BLACK = "#1d2226"
    WOOD = "#c39a68"
    MINT = "#9fd0c4"
    SKY = "#b4d2ea"
    SAND = "#e6d3a8"
    BLUE = "#1f66b0"
    TEAL = "#14908c"
    GREEN = "#3f8f4a"
    ORANGE = "#f08a1c"
    RED = "#cf3535"
    PURPLE = "#7d55a8"
    LIGHT_SKIN = "#e8bd9a"
    DARK_SKIN = "#8a5a3c"

    @property
    def uv(self) -> tuple[float, float]:
        return (list(Colour).index(self) + 0.5) / len(Colour), 0.5

    @property
    def rgba(self) -> str:
        """As SDF and URDF write it."""
        return " ".join(f"{part / 255:.2f}" for part in bytes.fromhex(f"{self.value[1:]}ff"))


def palette_image() -> Image.Image:
    image = Image.new("RGB", (_SWATCH * len(Colour), _SWATCH))
    for number, colour in enumerate(Colour):
        image.paste(colour.value, (number * _SWATCH, 0, (number + 1) * _SWATCH, _SWATCH))
    return image
