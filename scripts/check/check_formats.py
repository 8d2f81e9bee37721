"""Runs `endorama convert` on each case of a cases.json and compares values at known places in the patient.

usage: check_formats.py CASES.json [--endorama PATH]      Inputs lie beside CASES.json. Exits 1 if any case fails.
A probe is [x, y, z, value, tolerance], in LPS millimetres, from pydicom, nibabel, pynrrd or SimpleITK.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from grid import Grid


def fault(endorama: str, folder: Path, case: dict[str, Any]) -> str | None:
    with tempfile.TemporaryDirectory() as work:
        out = Path(work) / "out.nii.gz"
        run = subprocess.run(
            [endorama, "convert", folder / case["input"], out], capture_output=True, check=False, text=True, timeout=60
        )
        if run.returncode not in (0, 1) or "panicked" in run.stderr:
            return f"crashed with status {run.returncode}"
        if case["expect"] == "refuse":
            return None if run.returncode and run.stderr.strip() and not out.exists() else "not refused with a message"
        if run.returncode:
            return "refused: " + run.stderr.strip()[-200:]
        probes = np.array(case["probes"])
        wrong = ~(np.abs(Grid.read(out).at(probes[:, :3]) - probes[:, 3]) <= probes[:, 4] + 0.5)
        return f"misread at {wrong.sum()} of {len(probes)} probes" if wrong.any() else None


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("cases", type=Path)
    parser.add_argument("--endorama", default="target/release/endorama")
    args = parser.parse_args()
    cases = json.loads(args.cases.read_text())
    faults = {case["name"]: why for case in cases if (why := fault(args.endorama, args.cases.parent, case))}
    for name, why in faults.items():
        print(f"SHORT {name}: {why}")
    print(f"{len(cases) - len(faults)} of {len(cases)} cases hold", *faults)
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
