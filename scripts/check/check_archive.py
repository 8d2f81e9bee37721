"""Checks an archive against its source scan, through the command line alone.

usage: check_archive.py ARCHIVE SCAN TRUTH.json [--only GROUP,...] [--scan-index 0] [--endorama PATH]
The groups are cubes, path, coverage, measure, polyps, cleansing, landmarks, lesions and match.
Prints a figure a line and exits 1 if any falls short. A lumen.nii.gz beside TRUTH.json is taken as the true lumen.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from archive import Study
from figures_colon import cleansing, coverage, landmarks, match, path
from figures_cubes import cubes
from figures_polyps import lesions, measure, polyps


def main() -> int:
    groups = {
        group.__name__: group
        for group in (cubes, path, coverage, measure, polyps, cleansing, landmarks, lesions, match)
    }
    parser = argparse.ArgumentParser()
    for name in ("archive", "scan", "truth"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--only", default="cubes,path", help="any of " + ", ".join(groups))
    parser.add_argument("--scan-index", type=int, default=0)
    parser.add_argument("--endorama", default="target/release/endorama")
    args = parser.parse_args()
    short = []
    with tempfile.TemporaryDirectory() as work:
        study = Study(args, Path(work))
        for group in args.only.split(","):
            for name, value, relation, limit in groups[group](study):
                holds = value >= limit if relation == ">=" else value <= limit
                print(f"{'ok   ' if holds else 'SHORT'} {name}: {value:.4g} ({relation} {limit})", flush=True)
                short += [] if holds else [f"{name} {value:.4g}"]
    print("; ".join(short) or "all figures hold")
    return bool(short)


if __name__ == "__main__":
    sys.exit(main())
