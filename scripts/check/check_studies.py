"""Builds studies that hospitals really send, each made from one pair of scans, and checks what becomes of them.

usage: check_studies.py SUPINE.nii.gz PRONE.nii.gz [--only NAME,...] [--endorama PATH] [--keep FOLDER]
Give a pair with tagged fluid and axes along LPS, such as that of `endorama demo --pair --case fluid --keep FOLDER`.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from grid import Grid
from studies import halved, like, write_series

Built = dict[str, Any] | None  # `info --json`, or None for a refusal


def build(endorama: str, study: Path, archive: Path) -> Built:
    done = subprocess.run(
        [endorama, "build", study, "--face", "16", "--force", "-o", archive],
        capture_output=True,
        check=False,
        text=True,
    )
    if done.returncode not in (0, 1):
        sys.exit(f"status {done.returncode} for {study.name}: {done.stderr[-300:]}")
    return None if done.returncode else dict(json.loads(subprocess.check_output([endorama, "info", archive, "--json"])))


def warns(built: Built, kind: str) -> bool:
    return built is not None and any(warning["kind"] == kind for warning in built["warnings"])


class Cases:
    """Each case writes a study into `out`, builds it, and says whether the result is what its docstring asks."""

    def __init__(self, supine: Grid, prone: Grid, endorama: str, work: Path) -> None:
        self.supine, self.prone = supine, prone
        self.build: Callable[[Path], Built] = lambda study: build(endorama, study, work / "built.endo")
        write_series(supine, work / "plain", 2, "Colon")
        self.plain = self.build(work / "plain") or sys.exit("the plain scan is refused")

    def is_plain(self, built: Built) -> bool:
        return built is not None and all(
            abs(built["scans"][0][key] / self.plain["scans"][0][key] - 1) < 0.02 for key in ("lumen_ml", "path_mm")
        )

    def case_scan_circle(self, out: Path) -> bool:
        """The scan circle cuts the side of the colon: a `truncated` warning, which the plain scan lacks."""
        path = np.array([node["position_mm"][:2] for node in self.plain["scans"][0]["nodes"]])
        centre = (path.min(0) + path.max(0)) / 2
        places = self.supine.centres(np.moveaxis(np.indices((1, *self.supine.values.shape[1:])), 0, -1))[..., :2]
        outside = np.linalg.norm(places - centre, axis=-1) > np.linalg.norm(path - centre, axis=1).max() + 5
        write_series(
            like(self.supine, np.where(outside, -3024, self.supine.values)), out, 2, "Colon", PixelPaddingValue=-3024
        )
        return warns(self.build(out), "truncated") and not warns(self.plain, "truncated")

    def case_two_people(self, out: Path) -> bool:
        """An anonymizer gave two people one name, ID and date, but their study, sex and age differ: refused."""
        same: dict[str, Any] = {
            "PatientName": "Anonymous",
            "PatientID": "0",
            "PatientBirthDate": "",
            "StudyDate": "20000101",
        }
        write_series(
            self.supine, out / "a", 2, "supine", StudyInstanceUID="2.25.1", PatientSex="M", PatientAge="071Y", **same
        )
        write_series(
            self.prone,
            out / "b",
            4,
            "prone",
            PatientPosition="HFP",
            StudyInstanceUID="2.25.2",
            PatientAge="050Y",
            **same,
        )
        return self.build(out) is None

    def case_spectral(self, out: Path) -> bool:
        """70 keV, virtual non-contrast and an iodine map, all derived: the first is taken."""
        values = self.supine.values
        for number, (name, kind, unit, shown) in enumerate(
            [
                ("70 keV", "VMI", "HU", values),
                ("VNC", "MAT_REMOVED", "HU_MOD", np.minimum(values, 60)),
                ("Iodine", "MAT_SPECIFIC", "MGML", np.maximum(values - 60, 0) * 0.4),
            ],
            2,
        ):
            write_series(
                like(self.supine, shown),
                out,
                number,
                name,
                ImageType=["DERIVED", "PRIMARY", "AXIAL", kind],
                RescaleType=unit,
                AcquisitionNumber=1,
            )
        return self.is_plain(self.build(out))

    def case_turned_over(self, out: Path) -> bool:
        """The patient turned over, unknown to the scanner: both scans are built, with an `orientation` warning."""
        write_series(self.supine, out, 2, "Colon")
        write_series(like(self.prone, self.prone.values[:, ::-1, ::-1]), out, 4, "Colon")
        built = self.build(out)
        return built is not None and len(built["scans"]) == 2 and warns(built, "orientation")

    def case_three_positions(self, out: Path) -> bool:
        """Supine, prone and a decubitus scan: all three are built."""
        for number, (grid, position) in enumerate(
            [(self.supine, "HFS"), (self.prone, "HFP"), (self.supine, "HFDR")], 2
        ):
            write_series(grid, out, number, "Colon", PatientPosition=position)
        built = self.build(out)
        return built is not None and len(built["scans"]) == 3

    def case_two_runs(self, out: Path) -> bool:
        """One position in two series that overlap, in one frame of reference: they are joined."""
        depth = len(self.supine.values)
        for number, slices in enumerate([range(depth // 2 + 10), range(depth // 2 - 10, depth)], 2):
            write_series(self.supine, out, number, "Colon", slices, FrameOfReferenceUID="2.25.9")
        return self.is_plain(self.build(out))

    def case_sharp_kernel(self, out: Path) -> bool:
        """A soft reconstruction and a sharp one, with kernel names that say nothing: the soft one is taken."""
        noise = np.random.default_rng(0).normal(0, 130, self.supine.values.shape)
        write_series(
            self.supine, out, 2, "Colon", ConvolutionKernel="K1", AcquisitionNumber=1, FrameOfReferenceUID="2.25.9"
        )
        write_series(
            like(self.supine, self.supine.values + noise),
            out,
            3,
            "Colon",
            ConvolutionKernel="K2",
            AcquisitionNumber=1,
            FrameOfReferenceUID="2.25.9",
        )
        built = self.build(out)
        return self.is_plain(built) and not warns(built, "noise")

    def case_no_intercept(self, out: Path) -> bool:
        """CT whose values are 1024 too high: refused, or read as the plain scan."""
        write_series(like(self.supine, self.supine.values + 1024), out, 2, "Colon")
        built = self.build(out)
        return built is None or self.is_plain(built)


def run(cases: Cases, names: list[str], folder: Path) -> bool:
    short = []
    for name in names:
        case = getattr(cases, "case_" + name.replace("-", "_"))
        holds = case(folder / name)
        print(f"{'ok   ' if holds else 'SHORT'} {name}: {case.__doc__}", flush=True)
        short += [] if holds else [name]
    print(f"{len(names) - len(short)} of {len(names)} studies hold" + (f"; not {', '.join(short)}" if short else ""))
    return bool(short)


def names_of(cases: type) -> list[str]:
    return [name[5:].replace("_", "-") for name in vars(cases) if name.startswith("case_")]


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("scans", type=Path, nargs=2)
    parser.add_argument("--only", default=",".join(names_of(Cases)))
    parser.add_argument("--endorama", default="target/release/endorama")
    parser.add_argument("--keep", type=Path, help="a folder for the studies")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        supine, prone = (halved(Grid.read(scan)) for scan in args.scans)
        return run(Cases(supine, prone, args.endorama, Path(work)), args.only.split(","), args.keep or Path(work))


if __name__ == "__main__":
    sys.exit(main())
