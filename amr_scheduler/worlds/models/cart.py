"""What a robot looks like: a base with a lidar's slit, and on it a cabinet of drawers."""

from __future__ import annotations

from amr_scheduler.hospital.size import Size
from amr_scheduler.worlds.parts.mesh import Mesh
from amr_scheduler.worlds.parts.palette import Colour

BOTTOM, TOP = 0.03, 1.05
LIVERIES = Colour.ORANGE, Colour.BLUE, Colour.GREEN, Colour.PURPLE, Colour.TEAL, Colour.RED


def cart(body: Size, livery: Colour) -> Mesh:
    mesh, x, y = Mesh(), body.length / 2, body.width / 2
    # Only sides at the lidar's height. It does not see them, as faces are not drawn from behind.
    for band, colour in (
        ((BOTTOM, 0.1), Colour.BLACK),
        ((0.1, 0.26), livery),
        ((0.26, 0.34), Colour.BLACK),
        ((0.34, 0.4), Colour.WHITE),
    ):
        if body.is_round:
            mesh.lathe(0, 0, [(x, band[0]), (x, band[1])], colour)
        else:
            mesh.box((-x, x), (-y, y), band, colour)
    x, y = (0.76 * x, 0.64 * y) if body.is_round else (x - 0.015, y - 0.015)
    mesh.box((-x, x), (-y, y), (0.4, 0.92), Colour.WHITE)
    mesh.box((-x, x), (-y, y), (0.92, 0.95), livery)
    for z in (0.43, 0.59, 0.75):
        mesh.box((-0.85 * x, 0.85 * x), (-y - 0.005, y + 0.005), (z, z + 0.14), Colour.SKY)
        mesh.box((-0.3 * x, 0.3 * x), (-y - 0.012, y + 0.012), (z + 0.09, z + 0.11), Colour.SLATE)
    arm, bar = 0.55 * min(y, 0.2), 0.18 * min(y, 0.2)
    for across, up in ((arm, bar), (bar, arm)):
        mesh.box((-x - 0.004, x + 0.004), (-across, across), (0.66 - up, 0.66 + up), Colour.GREEN)
    # A screen at the front, and a beacon behind.
    mesh.box((x - 0.05, x - 0.01), (-0.7 * y, 0.7 * y), (0.95, TOP + 0.05), Colour.BLACK)
    mesh.box((x - 0.055, x - 0.005), (-0.6 * y, 0.6 * y), (0.98, TOP + 0.03), Colour.SKY)
    mesh.lathe(-0.6 * x, 0, [(0.03, 0.95), (0.03, 1.0), (0.015, 1.02)], Colour.SAND)
    return mesh
