"""Builds simple meshes, and writes them as Wavefront files.

Gazebo works through every visual at every step, so one mesh is far cheaper than its boxes.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import shapely
from PIL import Image

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.worlds.building.shapes import Block
from amr_scheduler.worlds.parts.elements import add, placed
from amr_scheduler.worlds.parts.palette import Colour, palette_image

Vertex = tuple[float, float, float]
Span = tuple[float, float]
_FOLDER, _PALETTE = "meshes", "palette"
_SIDES = 20


class Mesh:
    def __init__(self, texture: Image.Image | None = None) -> None:
        """Without a texture of its own, it takes its colours from the palette."""
        self.texture = texture
        self._faces: list[tuple[Sequence[Vertex], Sequence[Span]]] = []

    def face(self, corners: Sequence[Vertex], paint: Colour | Sequence[Span]) -> None:
        """Add a convex face, anticlockwise from outside, with a colour or texture coordinates."""
        uvs = [paint.uv] * len(corners) if isinstance(paint, Colour) else paint
        self._faces.append((corners, uvs))

    def sides(self, corners: Sequence[Pose], z: Span, colour: Colour) -> None:
        for a, b in pairwise([*corners, corners[0]]):
            ends = (a, z[0]), (b, z[0]), (b, z[1]), (a, z[1])
            self.face([(at.x, at.y, height) for at, height in ends], colour)

    def lid(self, corners: Sequence[Pose], z: float, colour: Colour) -> None:
        self.face([(at.x, at.y, z) for at in corners], colour)

    def block(self, block: Block, z: Span, colour: Colour) -> None:
        self.sides(block.corners(), z, colour)
        self.lid(block.corners(), z[1], colour)

    def box(self, x: Span, y: Span, z: Span, colour: Colour) -> None:
        centre = Pose(sum(x) / 2, sum(y) / 2)
        self.block(Block(centre, abs(x[1] - x[0]), abs(y[1] - y[0])), z, colour)

    def lathe(self, x: float, y: float, profile: Sequence[Span], colour: Colour) -> None:
        """Turn radii and heights, from the bottom up, about an upright axis."""
        turns = [math.tau * side / _SIDES for side in range(_SIDES + 1)]
        rings = [
            [(x + r * math.cos(turn), y + r * math.sin(turn), z) for turn in turns]
            for r, z in profile
        ]
        for low, high in pairwise(rings):
            for side in range(_SIDES):
                self.face([low[side], low[side + 1], high[side + 1], high[side]], colour)
        self.face(rings[-1][:-1], colour)

    def ball(self, centre: Vertex, radius: float, colour: Colour) -> None:
        angles = [math.radians(degrees) for degrees in (-75, -45, -15, 15, 45, 75)]
        profile = [(radius * math.cos(a), centre[2] + radius * math.sin(a)) for a in angles]
        self.lathe(centre[0], centre[1], profile, colour)

    def area(self, shape: Any, z: float, colour: Colour) -> None:
        """Add any level shape. Between the x of two of its corners, each piece is convex."""
        shape = shapely.set_precision(shapely.set_precision(shape, 1e-3), 0).simplify(1e-4)
        cuts = sorted({float(x) for x, _ in shapely.get_coordinates(shape)})
        _, bottom, _, top = shape.bounds
        for left, right in pairwise(cuts):
            pieces = shapely.get_parts(shape.intersection(shapely.box(left, bottom, right, top)))
            hulls = [shapely.normalize(piece.convex_hull) for piece in pieces if piece.area > 1e-4]
            for corners in sorted(list(hull.exterior.coords)[:0:-1] for hull in hulls):
                self.face([(x, y, z) for x, y in corners], colour)

    def text(self, material: str) -> str:
        tables: dict[str, dict[str, int]] = {"v": {}, "vt": {}, "vn": {}}

        def index(kind: str, values: Sequence[float]) -> int:
            words = " ".join(f"{round(value, 4) + 0.0:.10g}" for value in values)
            return tables[kind].setdefault(words, len(tables[kind]) + 1)

        faces = []
        for corners, uvs in self._faces:
            normal = index("vn", _normal(corners))
            pairs = zip(corners, uvs, strict=True)
            faces.append(" ".join(f"{index('v', v)}/{index('vt', uv)}/{normal}" for v, uv in pairs))
        lines = [f"mtllib {material}.mtl", "o mesh", f"usemtl {material}"]
        lines += [f"{kind} {words}" for kind, table in tables.items() for words in table]
        return "\n".join([*lines, *(f"f {face}" for face in faces), ""])


class Meshes:
    """Those of the world in a folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder / _FOLDER
        self._written: set[str] = set()

    def show(self, link: Element, name: str, mesh: Mesh, pose: Pose | None = None) -> Element:
        """Add a visual. The mesh is written the first time that its name is given."""
        if name not in self._written:
            self._written.add(name)
            self._folder.mkdir(parents=True, exist_ok=True)
            material = name if mesh.texture else _PALETTE
            (self._folder / f"{name}.obj").write_text(mesh.text(material))
            (self._folder / f"{material}.mtl").write_text(
                f"newmtl {material}\nKa 1 1 1\nKd 1 1 1\nKs 0 0 0\nmap_Kd {material}.png\n"
            )
            (mesh.texture or palette_image()).save(self._folder / f"{material}.png")
        visual = SubElement(link, "visual", name=f"{name}_{len(link)}")
        add(visual, pose=placed(pose or Pose(), 0.0))
        add(SubElement(SubElement(visual, "geometry"), "mesh"), uri=f"{_FOLDER}/{name}.obj")
        return visual


def _normal(corners: Sequence[Vertex]) -> list[float]:
    edges = list(pairwise([*corners, corners[0]]))
    normal = [
        sum((a[i] - b[i]) * (a[j] + b[j]) for a, b in edges) for i, j in ((1, 2), (2, 0), (0, 1))
    ]
    length = math.hypot(*normal) or 1.0
    return [round(part / length, 2) for part in normal]
