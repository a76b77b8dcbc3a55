"""Turns longitudes and latitudes, as x + iy in degrees, into metres."""

from __future__ import annotations

import math

_EQUATOR = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.694_379_990_14e-3
"""With the equator's radius, this is the ellipsoid of WGS 84."""


def degrees(point: complex) -> complex:
    if abs(point.real) > 180 or abs(point.imag) > 90:
        raise ValueError(f"{point.real:g}, {point.imag:g} is no longitude and latitude")
    return point


def from_tile(point: complex) -> complex:
    """Open-RMF's Web Mercator is the whole world on one tile of 256 pixels, with y downwards."""
    east, north = (point.real - 128) / 128, (128 - point.imag) / 128
    return degrees(complex(180 * east, math.degrees(math.atan(math.sinh(math.pi * north)))))


def east_and_north(point: complex, origin: complex) -> complex:
    """Project on to the plane that touches the Earth at ``origin``.

    Within 10 km of it, lengths are true to about a millimetre in a kilometre.
    """
    (radius, height), (own_radius, own_height) = _in_meridian(point), _in_meridian(origin)
    turn, latitude = math.radians(point.real - origin.real), math.radians(origin.imag)
    outwards = radius * math.cos(turn) - own_radius
    north = (height - own_height) * math.cos(latitude) - outwards * math.sin(latitude)
    return complex(radius * math.sin(turn), north)


def _in_meridian(point: complex) -> tuple[float, float]:
    """Return the distances from the Earth's axis and from the equator's plane."""
    latitude = math.radians(point.imag)
    normal = _EQUATOR / math.sqrt(1 - _ECCENTRICITY_SQUARED * math.sin(latitude) ** 2)
    return normal * math.cos(latitude), normal * (1 - _ECCENTRICITY_SQUARED) * math.sin(latitude)
