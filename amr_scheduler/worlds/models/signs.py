"""A floor's signs: each place's name on a wall and underfoot, and each elevator's over its door."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from PIL import Image

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.worlds.building.shapes import HEIGHT, THICKNESS, Block, ahead_of
from amr_scheduler.worlds.models.leaves import DOOR_HEIGHT
from amr_scheduler.worlds.parts import lettering
from amr_scheduler.worlds.parts.mesh import Mesh, Vertex
from amr_scheduler.worlds.parts.palette import Colour

_ASPECT = lettering.HEIGHT / lettering.WIDTH
_BOARD, _BOARD_BOTTOM = 2.8, 1.65
"""Metres wide, and above the floor."""
_PER_TEXTURE = 32


class Sign(NamedTuple):
    text: str
    ground: Colour
    faces: list[list[Vertex]]
    """The corners of each, anticlockwise from the text's bottom left."""


def signs_of(site: Site, floor: str, spots: Mapping[str, Pose], frames: Mesh) -> list[Mesh]:
    """``spots`` are on walls, by place. What holds the signs up is added to ``frames``."""
    signs = [*_of_places(site, floor, spots, frames), *_of_elevators(site, floor, frames)]
    return [_mesh(signs[n : n + _PER_TEXTURE]) for n in range(0, len(signs), _PER_TEXTURE)]


def _of_places(site: Site, floor: str, spots: Mapping[str, Pose], frames: Mesh) -> Iterator[Sign]:
    for name, place in site.places.items():
        if place.floor != floor:
            continue
        # Beyond where a robot stands, and readable as it drives up.
        corners = Block(ahead_of(place.pose, 0.95), 2.4 * _ASPECT, 2.4).corners()
        faces = [[(at.x, at.y, 0.008) for at in (*corners[1:], corners[0])]]
        if name in spots:
            middle = ahead_of(spots[name], -THICKNESS / 2)
            faces += _board(frames, middle, _BOARD, _BOARD_BOTTOM, 1.6)
        yield Sign(name, Colour.GREEN if name == site.depot else Colour.BLUE, faces)


def _of_elevators(site: Site, floor: str, frames: Mesh) -> Iterator[Sign]:
    for name, elevator in site.elevators.items():
        if landing := elevator.landings.get(floor):
            door = ahead_of(landing.cabin, (elevator.depth + THICKNESS) / 2)
            width = min(elevator.width + 2 * THICKNESS, _BOARD)
            faces = _board(frames, door, width, DOOR_HEIGHT, elevator.width + THICKNESS)
            yield Sign(f"{name} - {floor}", Colour.SLATE, faces)


def _board(frames: Mesh, at: Pose, width: float, low: float, posts: float) -> list[list[Vertex]]:
    """Stand a board on two posts, so far apart, on a wall. Return both its faces."""
    high = low + width * _ASPECT
    frames.block(Block(at, THICKNESS, max(width, posts) + 0.04), (low, high + 0.02), Colour.SLATE)
    for side in (1, -1):
        post = Block(ahead_of(at, 0, side * posts / 2), 0.06, 0.06)
        frames.block(post, (HEIGHT, low), Colour.STEEL)
    faces = []
    for facing in (at, ahead_of(at, 0, 0, math.pi)):
        left, right = (ahead_of(facing, THICKNESS / 2 + 0.01, y) for y in (-width / 2, width / 2))
        ends = (left, low), (right, low), (right, high), (left, high)
        faces.append([(end.x, end.y, z) for end, z in ends])
    return faces


def _mesh(signs: list[Sign]) -> Mesh:
    texture = Image.new("RGB", (lettering.WIDTH, lettering.HEIGHT * len(signs)))
    mesh = Mesh(texture)
    for row, sign in enumerate(signs):
        texture.paste(lettering.label(sign.text, sign.ground), (0, row * lettering.HEIGHT))
        # Short of the edges, where the next row would bleed in.
        low, high = 1 - (row + 0.95) / len(signs), 1 - (row + 0.05) / len(signs)
        for face in sign.faces:
            mesh.face(face, [(0, low), (1, low), (1, high), (0, high)])
    return mesh
