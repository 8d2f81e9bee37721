"""A volume in patient coordinates (LPS, mm), read by SimpleITK or pydicom. Slices missing from a series are NaN."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pydicom
import SimpleITK as sitk
from scipy import ndimage


@dataclass
class Grid:
    values: np.ndarray  # indexed z, y, x
    origin: np.ndarray
    spacing: np.ndarray
    direction: np.ndarray

    @staticmethod
    def read(path: Path) -> "Grid":
        if path.is_dir():
            return Grid.read_axial_series(path)
        image = sitk.ReadImage(path, sitk.sitkFloat32)
        return Grid(
            sitk.GetArrayFromImage(image),
            np.array(image.GetOrigin()),
            np.array(image.GetSpacing()),
            np.reshape(image.GetDirection(), (3, 3)),
        )

    @staticmethod
    def read_axial_series(folder: Path) -> "Grid":
        slices = sorted(map(pydicom.dcmread, folder.glob("*.dcm")), key=lambda s: float(s.ImagePositionPatient[2]))
        z = np.array([float(s.ImagePositionPatient[2]) for s in slices])
        step = round(float(np.median(np.diff(z))), 3)
        values = np.full((round((z[-1] - z[0]) / step) + 1, slices[0].Rows, slices[0].Columns), np.nan, np.float32)
        for height, s in zip(z, slices):
            values[round((height - z[0]) / step)] = s.pixel_array * float(s.RescaleSlope) + float(s.RescaleIntercept)
        spacing = np.array([*slices[0].PixelSpacing[::-1], step], float)
        direction = np.c_[np.array(slices[0].ImageOrientationPatient, float).reshape(2, 3).T, (0, 0, 1)]
        return Grid(values, np.array(slices[0].ImagePositionPatient, float), spacing, direction)

    def centres(self, indices: np.ndarray) -> np.ndarray:
        return np.asarray(self.origin + indices[..., ::-1] * self.spacing @ self.direction.T)

    def at(self, points: np.ndarray, order: int = 1) -> np.ndarray:
        """Values at points; NaN beyond half a voxel outside the volume."""
        indices = ((points - self.origin) @ np.linalg.inv(self.direction).T / self.spacing)[..., ::-1]
        values = ndimage.map_coordinates(self.values, np.moveaxis(indices, -1, 0), order=order, mode="nearest")
        return np.where(((indices >= -0.5) & (indices <= np.array(self.values.shape) - 0.5)).all(-1), values, np.nan)
