"""What stands in a hospital. All sizes are assumptions.

A piece has its back to a wall and faces along x. At a lidar's height it fills its rectangle, so
that scans agree with the map.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.worlds.building.shapes import HEIGHT, Block
from amr_scheduler.worlds.parts.mesh import Mesh
from amr_scheduler.worlds.parts.palette import Colour

_BASE = 0.4
"""Metres up to which a piece is a plain box."""


@dataclass(frozen=True)
class Kind:
    name: str
    depth: float
    width: float
    base: Colour
    top: Callable[[Mesh, float, float], None]
    """Draws what is above the base, given half the depth and half the width."""

    @cached_property
    def mesh(self) -> Mesh:
        mesh, x, y = Mesh(), self.depth / 2, self.width / 2
        mesh.box((0.04 - x, x - 0.04), (0.04 - y, y - 0.04), (0, 0.12), Colour.SLATE)
        mesh.box((-x, x), (-y, y), (0.12, _BASE), self.base)
        self.top(mesh, x, y)
        return mesh


def _bed(mesh: Mesh, x: float, y: float) -> None:
    mesh.box((0.06 - x, x - 0.06), (0.04 - y, y - 0.04), (_BASE, 0.6), Colour.WHITE)
    mesh.box((0.7 - x, x - 0.08), (0.02 - y, y - 0.02), (0.45, 0.64), Colour.TEAL)
    mesh.box((0.14 - x, 0.52 - x), (-0.3, 0.3), (0.6, 0.7), Colour.SKY)
    mesh.box((-x, 0.05 - x), (-y, y), (_BASE, 1.0), Colour.WOOD)
    mesh.box((x - 0.05, x), (-y, y), (_BASE, 0.8), Colour.WOOD)
    for side in (y, 0.02 - y):
        mesh.box((0.2 - x, 1.0 - x), (side - 0.02, side), (0.72, 0.76), Colour.STEEL)
    mesh.box((0.05 - x, 0.08 - x), (y - 0.1, y - 0.07), (_BASE, 1.7), Colour.STEEL)
    mesh.box((0.08 - x, 0.14 - x), (y - 0.15, y - 0.02), (1.42, 1.66), Colour.SKY)


def _counter(mesh: Mesh, x: float, y: float) -> None:
    mesh.box((-x, x), (-y, y), (_BASE, 0.78), Colour.WOOD)
    mesh.box((-x, x), (-y, y), (0.78, 0.82), Colour.WHITE)
    mesh.box((x - 0.2, x), (-y, 0.3), (0.82, 1.0), Colour.BLUE)
    mesh.box((x - 0.26, x + 0.02), (-y, 0.3), (1.0, 1.04), Colour.WHITE)
    mesh.box((-0.14, -0.1), (0.72, 0.78), (0.82, 0.95), Colour.BLACK)
    mesh.box((-0.1, -0.07), (0.5, 1.0), (0.92, 1.22), Colour.BLACK)


def _drawers(colour: Colour) -> Callable[[Mesh, float, float], None]:
    def draw(mesh: Mesh, x: float, y: float) -> None:
        mesh.box((-x, x), (-y, y), (_BASE, 0.85), colour)
        mesh.box((-x, x), (-y, y), (0.85, 0.89), Colour.WHITE)
        for z in (0.45, 0.59, 0.73):
            mesh.box((x, x + 0.015), (0.08 - y, y - 0.08), (z, z + 0.03), Colour.STEEL)

    return draw


def _trolley(mesh: Mesh, x: float, y: float) -> None:
    _drawers(Colour.RED)(mesh, x, y)
    mesh.box((-0.12, 0.14), (-0.25, 0.05), (0.89, 1.05), Colour.SAND)
    for side in (-x, x - 0.03):
        mesh.box((side, side + 0.03), (y - 0.03, y), (0.89, 1.02), Colour.STEEL)
    mesh.box((-x, x), (y - 0.03, y), (1.02, 1.05), Colour.STEEL)


def _shelves(mesh: Mesh, x: float, y: float) -> None:
    mesh.box((-x, 0.03 - x), (-y, y), (_BASE, 1.6), Colour.WHITE)
    for side in (-y, y - 0.03):
        mesh.box((-x, x), (side, side + 0.03), (_BASE, 1.6), Colour.WHITE)
    colours = Colour.BLUE, Colour.SAND, Colour.GREEN, Colour.SKY, Colour.RED
    for row, z in enumerate((_BASE, 0.8, 1.2)):
        mesh.box((-x, x), (0.03 - y, y - 0.03), (z, z + 0.03), Colour.WHITE)
        for column in range(5):
            left, colour = 0.08 - y + column * 0.3, colours[(column + 2 * row) % len(colours)]
            mesh.box((0.05 - x, x - 0.05), (left, left + 0.24), (z + 0.03, z + 0.25), colour)


def _seats(mesh: Mesh, x: float, y: float) -> None:
    for seat in range(3):
        sides = 2 * y * seat / 3 - y + 0.03, 2 * y * (seat + 1) / 3 - y - 0.03
        mesh.box((-x, x), sides, (_BASE, 0.48), Colour.BLUE)
        mesh.box((-x, 0.08 - x), sides, (0.48, 0.9), Colour.BLUE)


def _plant(mesh: Mesh, x: float, _: float) -> None:
    mesh.lathe(0, 0, [(0.025, _BASE), (0.025, 0.8)], Colour.WOOD)
    mesh.ball((0, 0, 0.9), x + 0.04, Colour.GREEN)
    mesh.ball((0.03, 0.04, 1.2), x - 0.05, Colour.GREEN)


def _pillar(mesh: Mesh, x: float, y: float) -> None:
    mesh.box((-x, x), (-y, y), (_BASE, 0.75), Colour.MINT)
    corners = Block(Pose(), 2 * x, 2 * y).corners()
    mesh.sides(corners, (0.75, HEIGHT), Colour.WHITE)
    mesh.lid(corners, HEIGHT, Colour.SLATE)


BED = Kind("bed", 2.0, 1.0, Colour.STEEL, _bed)
COUNTER = Kind("counter", 0.7, 2.4, Colour.WOOD, _counter)
LOCKER = Kind("locker", 0.45, 0.45, Colour.CREAM, _drawers(Colour.CREAM))
TROLLEY = Kind("trolley", 0.5, 0.8, Colour.RED, _trolley)
SHELVES = Kind("shelves", 0.45, 1.6, Colour.WHITE, _shelves)
SEATS = Kind("seats", 0.55, 1.7, Colour.STEEL, _seats)
PLANT = Kind("plant", 0.45, 0.45, Colour.WHITE, _plant)
PILLAR = Kind("pillar", 0.22, 0.5, Colour.MINT, _pillar)
