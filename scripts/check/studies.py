"""Writes a volume as the DICOM series that a scanner would."""

from pathlib import Path
from typing import Any

import numpy as np
import pydicom
from grid import Grid
from pydicom.uid import CTImageStorage, ExplicitVRLittleEndian, generate_uid


def like(grid: Grid, values: np.ndarray) -> Grid:
    return Grid(values, grid.origin, grid.spacing, grid.direction)


def halved(grid: Grid) -> Grid:
    """Half the voxels along each axis, so that a case is quick."""
    z, y, x = (size // 2 for size in grid.values.shape)
    values = grid.values[: 2 * z, : 2 * y, : 2 * x].reshape(z, 2, y, 2, x, 2).mean((1, 3, 5))
    return Grid(values, grid.centres(np.full(3, 0.5)), grid.spacing * 2, grid.direction)


def write_series(
    grid: Grid, folder: Path, number: int, description: str, slices: range | None = None, **tags: Any
) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    image, series_uid = pydicom.Dataset(), generate_uid()
    image.file_meta = pydicom.dataset.FileMetaDataset()
    image.file_meta.TransferSyntaxUID = ExplicitVRLittleEndian
    depth, rows, columns = grid.values.shape
    usual = {
        "SOPClassUID": CTImageStorage,
        "Modality": "CT",
        "ImageType": ["ORIGINAL", "PRIMARY", "AXIAL"],
        "PatientName": "Phantom^One",
        "PatientID": "P1",
        "PatientBirthDate": "19600101",
        "PatientSex": "F",
        "StudyDate": "20260301",
        "StudyInstanceUID": "2.25.1001",
        "SeriesInstanceUID": series_uid,
        "FrameOfReferenceUID": generate_uid(),
        "SeriesNumber": number,
        "SeriesDescription": description,
        "PatientPosition": "HFS",
        "AcquisitionNumber": number,
        "ConvolutionKernel": "STANDARD",
        "SliceThickness": round(grid.spacing[2], 4),
        "PixelSpacing": grid.spacing[1::-1].round(6).tolist(),
        "ImageOrientationPatient": grid.direction.T[:2].ravel().round(6).tolist(),
        "Rows": rows,
        "Columns": columns,
        "SamplesPerPixel": 1,
        "PhotometricInterpretation": "MONOCHROME2",
        "BitsAllocated": 16,
        "BitsStored": 16,
        "HighBit": 15,
        "PixelRepresentation": 1,
        "RescaleSlope": 1,
        "RescaleIntercept": 0,
    }
    for keyword, value in (usual | tags).items():
        setattr(image, keyword, value)
    for index in slices or range(depth):
        image.SOPInstanceUID, image.InstanceNumber = generate_uid(), index + 1
        image.ImagePositionPatient = grid.centres(np.array([index, 0, 0])).round(4).tolist()
        image.PixelData = grid.values[index].round().astype(np.int16).tobytes()
        image.file_meta.MediaStorageSOPInstanceUID, image.file_meta.MediaStorageSOPClassUID = (
            image.SOPInstanceUID,
            image.SOPClassUID,
        )
        image.save_as(folder / f"{series_uid[-8:]}-{index:04}.dcm", enforce_file_format=True)
