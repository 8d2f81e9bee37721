"""An archive as the command line shows it, beside its source scan and the reference that it is held to."""

import argparse
import json
import subprocess
import tempfile
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from grid import Grid
from PIL import Image

FACES = ("front", "right", "back", "left", "up", "down")
LOOKS = np.array([(0, 0, -1), (1, 0, 0), (0, 0, 1), (-1, 0, 0), (0, 1, 0), (0, -1, 0)])  # in the front camera's frame
TAGGED_HU = 150
# The centre of a unit ball and 26 points on it, to sample around a point.
BALL = np.stack(np.meshgrid(*[(-1, 0, 1)] * 3), -1).reshape(-1, 3)
BALL = BALL / np.maximum(np.linalg.norm(BALL, axis=1, keepdims=True), 1)
Figure = tuple[str, float | np.floating[Any], str, float]  # name, value, ">=" or "<=", limit
# One seeded stream for all groups, so that a run can be repeated.
rng = np.random.default_rng(0)


@dataclass
class Face:
    shade: np.ndarray
    depth: np.ndarray
    hot: np.ndarray
    pose: np.ndarray

    @cached_property
    def rays(self) -> np.ndarray:
        across = (np.arange(len(self.depth)) + 0.5) * 2 / len(self.depth) - 1
        local = np.stack(np.broadcast_arrays(across[None], -across[:, None], -1.0), -1)
        return np.asarray(local / np.linalg.norm(local, axis=-1, keepdims=True) @ self.pose[:3, :3].T)

    def shade_towards(self, rays: np.ndarray) -> np.ndarray:
        local, n = rays @ self.pose[:3, :3], len(self.shade)
        col, row = (np.clip((1 + v / -local[:, 2]) * n / 2, 0, n - 1).astype(int) for v in (local[:, 0], -local[:, 1]))
        return np.asarray(self.shade[row, col])


class Study:
    def __init__(self, args: argparse.Namespace, work: Path) -> None:
        self.args, self.work = args, work
        whole = json.loads(self.run("info", "--json"))
        self.info, self.warnings = whole["scans"][args.scan_index], {warning["kind"] for warning in whole["warnings"]}
        self.scan, self.truth = Grid.read(args.scan), json.loads(args.truth.read_text())
        self.nodes = {node["id"]: node for node in self.info["nodes"]}
        self.path = [node for node in self.info["nodes"] if node["role"] == "path"]
        self.side = [node for node in self.info["nodes"] if node["role"] == "side"]
        self.path_mm = np.array([node["position_mm"] for node in self.path])
        mask = args.truth.with_name("lumen.nii.gz")
        self.true_lumen = Grid.read(mask) if mask.exists() else None

    def run(self, verb: str, *rest: object) -> str:
        which = [] if verb == "info" else ["--scan", self.args.scan_index]
        return subprocess.check_output(
            [str(a) for a in (self.args.endorama, verb, self.args.archive, *rest, *which)], text=True
        )

    def extracted(self, what: str) -> Grid:
        self.run("extract", what, "-o", self.work / f"{what}.nii.gz")
        return Grid.read(self.work / f"{what}.nii.gz")

    @cached_property
    def lumen(self) -> Grid:
        return self.extracted("lumen")

    def cube(self, node: int) -> list[Face]:
        folder = Path(tempfile.mkdtemp(dir=self.work)) / "node"
        self.run("extract", "node", node, "-o", folder)
        views = json.loads((folder / "views.json").read_text())
        return [
            Face(
                np.asarray(Image.open(folder / f"{f}.png").convert("L"), float),
                np.load(folder / f"{f}.depth.npy"),
                np.load(folder / f"{f}.hot.npy"),
                np.array(views[f]),
            )
            for f in FACES
        ]

    def gassiness(self, points: np.ndarray) -> np.ndarray:
        """Positive on the lumen's side of the wall value."""
        side = 1 if self.truth.get("bright") else -1
        return np.asarray(side * (self.scan.at(points) - self.info["wall_value"]))
