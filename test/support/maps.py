"""Reads a map as Nav2 would, with none of the code that wrote it."""

import math

import numpy as np
import yaml
from PIL import Image
from scipy import ndimage


class Map:
    def __init__(self, path):
        self.description = yaml.safe_load(path.read_text())
        darkness = 1 - np.array(Image.open(path.parent / self.description["image"])) / 255
        self.occupied = darkness >= self.description["occupied_thresh"]
        self.free = darkness <= self.description["free_thresh"]
        self.step = self.description["resolution"]

    def cell(self, x, y):
        left, bottom, _ = self.description["origin"]
        row = len(self.free) - 1 - math.floor((y - bottom) / self.step)
        return row, math.floor((x - left) / self.step)

    def clearance(self):
        """Return each cell's metres to what is not free. Distances are between their centres."""
        return (ndimage.distance_transform_edt(self.free) - 0.5) * self.step

    def grid(self, pitch):
        """Return points so far apart, and their clearances."""
        every, (left, bottom, _) = round(pitch / self.step), self.description["origin"]
        rows, columns = np.indices(self.free.shape)[:, ::every, ::every]
        x = left + (columns + 0.5) * self.step
        y = bottom + (len(self.free) - rows - 0.5) * self.step
        return np.column_stack([x.ravel(), y.ravel()]), self.clearance()[rows, columns].ravel()
