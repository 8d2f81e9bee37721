"""Closes stretches of a real colon, as spasm or poor insufflation does, and checks the path that is then found.

usage: check_collapses.py SCAN [--seeds 0-19] [--correct] [--endorama PATH] [--keep FOLDER]
The reference is the product's own result on the untouched scan, so look at its preview first. A seed closes one to four
stretches of 30 to 180 mm. A result is right when the path visits what is still open, in order, and nothing else.
A wrong one is silent unless the archive has a `doubtful-lumen` warning. Exits 1 if over 5% are wrong, any silently,
or over a quarter are right but warned. With --correct, each archive is built again through a reader's clicks, and all
must be right; that needs a `rebuild` command.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import edt
import numpy as np
import SimpleITK as sitk
from grid import Grid
from scipy import ndimage
from scipy.spatial import cKDTree

TAPER_MM = 20.0
TISSUE_HU, FAT_HU = 35.0, -90.0


def build(endorama: str, source: Path, archive: Path, *options: str) -> dict[str, Any] | None:
    verb = "rebuild" if source.suffix == ".endo" else "build"
    if subprocess.run(
        [endorama, verb, source, *options, "--face", "16", "--force", "-o", archive], capture_output=True, check=False
    ).returncode:
        return None
    whole: dict[str, Any] = json.loads(subprocess.check_output([endorama, "info", archive, "--json"]))
    return whole


def path_of(whole: dict[str, Any]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    nodes = [node for node in whole["scans"][0]["nodes"] if node["role"] == "path"]
    positions, distances, radii = (
        np.array([node[key] for node in nodes]) for key in ("position_mm", "distance_mm", "radius_mm")
    )
    return positions, distances, radii


class Colon:
    """The untouched scan, with each lumen voxel's distance along the path."""

    def __init__(self, endorama: str, scan: Path, work: Path) -> None:
        whole = build(endorama, scan, work / "whole.endo") or sys.exit("the untouched scan is refused")
        self.path_mm, self.along_mm, self.radius_mm = path_of(whole)
        subprocess.run(
            [endorama, "extract", work / "whole.endo", "lumen", "-o", work / "lumen.nii"],
            check=True,
            capture_output=True,
        )
        self.grid, self.lumen = Grid.read(scan), Grid.read(work / "lumen.nii").values > 0
        self.grid.values = np.nan_to_num(self.grid.values, nan=FAT_HU)
        self.depth_mm = edt.edt(self.lumen, anisotropy=self.grid.spacing[::-1])
        # Nodes claim the lumen from its middle outwards, so a loop that touches another does not claim its voxels.
        markers = np.zeros(self.lumen[::2, ::2, ::2].shape, np.uint16)
        indices = ((self.path_mm - self.grid.origin) @ self.grid.direction / self.grid.spacing)[:, ::-1]
        markers[tuple(np.minimum((indices / 2).round().astype(int), np.array(markers.shape) - 1).T)] = 1 + np.arange(
            len(indices)
        )
        for clear_mm in (6.0, 3.0, 1.5, 0.0):
            todo = np.argwhere((self.depth_mm[::2, ::2, ::2] > clear_mm) & (markers == 0))
            while len(todo):
                steps = np.clip(
                    todo[:, None] + np.r_[np.eye(3, dtype=int), -np.eye(3, dtype=int)], 0, np.array(markers.shape) - 1
                )
                beside = markers[tuple(np.moveaxis(steps, -1, 0))].max(1)
                if not beside.any():
                    break
                markers[tuple(todo.T)], todo = beside, todo[beside == 0]
        claimed = np.argwhere(markers)
        self.voxels = np.argwhere(self.lumen)
        self.node = markers[tuple(claimed[cKDTree(claimed * 2).query(self.voxels)[1]].T)] - 1

    def closed(self, stretches: list[tuple[float, float]], rng: np.random.Generator) -> Grid:
        """The lumen narrows to nothing over TAPER_MM at each end of a stretch.

        Patches of fat and tissue take its place, and leave no cast.
        """
        closure = np.max(
            [np.clip(np.minimum(self.along_mm - a, b - self.along_mm) / TAPER_MM + 1, 0, 1) for a, b in stretches], 0
        )
        values = self.grid.values.copy()
        filled = self.voxels[
            self.depth_mm[tuple(self.voxels.T)] <= (closure * np.where(closure < 1, self.radius_mm, 1e3))[self.node]
        ]
        low, high = np.maximum(filled.min(0) - 6, 0), filled.max(0) + 7
        box = tuple(slice(a, b) for a, b in zip(low, high))
        mask = np.zeros(values[box].shape, bool)
        mask[tuple((filled - low).T)] = True
        mask |= ndimage.binary_dilation(mask, iterations=2) & ~self.lumen[box]
        share = ndimage.gaussian_filter(mask.astype(np.float32), 0.6)
        patches = ndimage.zoom(rng.standard_normal(np.array(share.shape) // 16 + 2, np.float32), 16, order=1)[
            tuple(map(slice, share.shape))
        ]
        is_fat = (patches > 0) & ~ndimage.binary_dilation(self.lumen[box] & ~mask, iterations=3)
        values[box] += share * (
            np.where(is_fat, FAT_HU, TISSUE_HU) + 20 * rng.standard_normal(share.shape, np.float32) - values[box]
        )
        return Grid(values, self.grid.origin, self.grid.spacing, self.grid.direction)

    def clicks(self, stretches: list[tuple[float, float]]) -> list[str]:
        """What a reader would give: a point near each end of each open piece, in order."""
        ends = np.r_[0, np.array(stretches).ravel() + np.tile([-TAPER_MM, TAPER_MM], len(stretches)), self.along_mm[-1]]
        nodes = np.searchsorted(self.along_mm, ends + np.tile([15, -15], len(stretches) + 1))
        return ["--via=" + ",".join(f"{value:.1f}" for value in self.path_mm[node]) for node in nodes]

    def faults(self, whole: dict[str, Any] | None, stretches: list[tuple[float, float]]) -> list[str]:
        if whole is None:
            return ["refused"]
        found_mm = path_of(whole)[0]
        still_open = np.all([(self.along_mm < a - TAPER_MM) | (self.along_mm > b + TAPER_MM) for a, b in stretches], 0)
        visited = cKDTree(found_mm).query(self.path_mm[still_open])[0] < np.maximum(self.radius_mm[still_open], 6) + 5
        away, nearest = cKDTree(self.path_mm).query(found_mm)
        inside = away < self.radius_mm[nearest] + 25
        along = ndimage.median_filter(self.along_mm[nearest[inside]], 15, mode="nearest")
        step_mm = float(np.median(np.diff(self.along_mm)))
        amounts = {
            "left out": (~visited).sum() * step_mm,
            "outside the colon": (~inside).sum() * step_mm,
            "backwards": (np.maximum.accumulate(along) - along).max(initial=0),
        }
        return [f"{mm:.0f} mm {what}" for what, mm in amounts.items() if mm > 50]


def stretches_of(rng: np.random.Generator, length_mm: float) -> list[tuple[float, float]]:
    """Mostly in the first half, as the sigmoid collapses most often, and with 100 mm or more left open beside each."""
    while True:
        count = rng.integers(1, 5)
        starts, lengths = np.sort(rng.beta(1.3, 2.0, count)) * length_mm, rng.uniform(30, 180, count)
        if np.diff(np.r_[0, np.c_[starts, starts + lengths].ravel(), length_mm])[::2].min() >= 100 + 2 * TAPER_MM:
            return list(zip(starts.round(), (starts + lengths).round()))


def write(grid: Grid, path: Path) -> None:
    image = sitk.GetImageFromArray(grid.values.round().astype(np.int16))
    image.SetOrigin(grid.origin.tolist())
    image.SetSpacing(grid.spacing.tolist())
    image.SetDirection(grid.direction.ravel().tolist())
    sitk.WriteImage(image, path)


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("scan", type=Path)
    parser.add_argument("--seeds", default="0-19")
    parser.add_argument("--correct", action="store_true")
    parser.add_argument("--endorama", default="target/release/endorama")
    parser.add_argument("--keep", type=Path, help="a folder for the scans that go wrong")
    args = parser.parse_args()
    bounds = [int(part) for part in args.seeds.split("-")]
    seeds, wrong, silent, alarms = range(bounds[0], bounds[-1] + 1), 0, 0, 0
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        colon = Colon(args.endorama, args.scan, work)
        for seed in seeds:
            rng = np.random.default_rng(seed)
            stretches = stretches_of(rng, colon.along_mm[-1])
            scan = colon.closed(stretches, rng)
            write(scan, work / "scan.nii")
            whole = build(args.endorama, work / "scan.nii", work / "closed.endo")
            if args.correct:
                whole = build(args.endorama, work / "closed.endo", work / "corrected.endo", *colon.clicks(stretches))
            faults = colon.faults(whole, stretches)
            warned = whole is None or any(warning["kind"] == "doubtful-lumen" for warning in whole["warnings"])
            wrong, silent, alarms = (
                wrong + bool(faults),
                silent + bool(faults and not warned),
                alarms + bool(warned and not faults),
            )
            closed = ", ".join(f"{a:.0f}-{b:.0f}" for a, b in stretches)
            print(
                f"seed {seed}, closed at {closed} mm: {'; '.join(faults) or 'right'}{' (warned)' if warned else ''}",
                flush=True,
            )
            if faults and args.keep:
                args.keep.mkdir(parents=True, exist_ok=True)
                write(scan, args.keep / f"seed-{seed}.nii")
    print(f"{len(seeds) - wrong} of {len(seeds)} right; {silent} wrong without a warning; {alarms} right but warned")
    return wrong > 0 if args.correct else wrong > 0.05 * len(seeds) or silent > 0 or alarms > 0.25 * len(seeds)


if __name__ == "__main__":
    sys.exit(main())
