"""The demonstration's own two pictures, drawn from a few shapes."""

from functools import cache

import numpy as np

from ...arrays import Array, Flags
from .pictures import HEIGHT, WIDTH

_FINER = 3  # they are drawn this many times as large, for smooth edges
_Y, _X = np.meshgrid(np.linspace(0, 3, _FINER * HEIGHT), np.linspace(0, 4, _FINER * WIDTH), indexing="ij")
Colour = tuple[int, int, int]


@cache
def drawings() -> tuple[Array, Array]:
    return _reduced(_boat()), _reduced(_balloon())


def _boat() -> Array:
    canvas = _sky((70, 150, 235), (215, 238, 255))
    canvas[_ellipse(3.3, 0.6, 0.36, 0.36)] = 255, 221, 68
    for x, y, size in (0.55, 0.6, 0.3), (0.85, 0.5, 0.36), (1.15, 0.62, 0.28):
        canvas[_ellipse(x, y, size, 0.5 * size)] = 255, 255, 255
    canvas[_Y > 2.05] = 34, 102, 187
    canvas[_polygon((1.93, 0.35), (1.99, 0.35), (1.99, 2.2), (1.93, 2.2))] = 85, 51, 17
    canvas[_polygon((2.04, 0.42), (3.0, 2.0), (2.04, 2.0))] = 255, 255, 255
    canvas[_polygon((1.88, 0.65), (1.88, 2.0), (1.1, 2.0))] = 238, 68, 51
    canvas[_polygon((0.95, 2.12), (3.15, 2.12), (2.8, 2.6), (1.3, 2.6))] = 136, 68, 34
    canvas[2.5 + 0.05 * np.sin(9 * _X) < _Y] = 17, 68, 153
    canvas[2.78 + 0.05 * np.sin(7 * _X + 1) < _Y] = 17, 51, 119
    return canvas


def _balloon() -> Array:
    canvas = _sky((255, 187, 119), (255, 238, 204))
    for x, top, half_width in (0.7, 1.15, 1.5), (3.4, 1.35, 1.4):
        mountain = _polygon((x, top), (x + half_width, 3), (x - half_width, 3))
        canvas[mountain] = 119, 102, 153
        canvas[mountain & (top + 0.4 + 0.05 * np.sin(25 * _X) > _Y)] = 255, 255, 255
    canvas[2.55 + 0.15 * np.sin(2 * _X) < _Y] = 68, 153, 85
    envelope = _ellipse(2.1, 0.85, 0.65, 0.65) | _polygon((1.6, 1.26), (2.6, 1.26), (2.25, 1.75), (1.95, 1.75))
    radius = np.where(_Y < 1.26, np.sqrt(np.maximum(0.65**2 - (_Y - 0.85) ** 2, 1e-4)), 0.5 - (_Y - 1.26) / 1.4)
    canvas[envelope] = 204, 34, 68
    canvas[envelope & (np.cos(2.5 * np.pi * (_X - 2.1) / np.maximum(radius, 0.01)) < 0)] = 255, 238, 102
    canvas[(np.abs(np.abs(_X - 2.1) - 0.12) < 0.012) & (np.abs(_Y - 1.85) < 0.11)] = 68, 34, 17
    canvas[_polygon((1.95, 1.95), (2.25, 1.95), (2.22, 2.17), (1.98, 2.17))] = 136, 85, 34
    return canvas


def _sky(top: Colour, horizon: Colour) -> Array:
    share = np.minimum(_Y / 2.1, 1)[..., None]
    return np.asarray((1 - share) * top + share * horizon)


def _ellipse(x: float, y: float, half_width: float, half_height: float) -> Flags:
    return np.asarray(np.hypot((_X - x) / half_width, (_Y - y) / half_height) < 1)


def _polygon(*corners: tuple[float, float]) -> Flags:
    """Marks the pixels inside a convex polygon, whose corners go clockwise."""
    sides = zip(corners, (*corners[1:], corners[0]), strict=True)
    return np.asarray(np.all([(x2 - x1) * (_Y - y1) >= (y2 - y1) * (_X - x1) for (x1, y1), (x2, y2) in sides], axis=0))


def _reduced(canvas: Array) -> Array:
    return np.asarray(canvas.reshape(HEIGHT, _FINER, WIDTH, _FINER, 3).mean(axis=(1, 3)).round(), np.uint8)
