"""Times `endorama build` on a scan, and compares it with the peers' figures. scripts/bench calls it."""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Run:
    """One build."""

    seconds: float
    stages_s: dict[str, float]
    nodes: int
    mpixels: float
    archive_bytes: int

    @property
    def mpixel_per_s(self) -> float:
        return self.mpixels / self.stages_s["render"]


def build(endorama: Path, scan: Path, threads: int) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder) / "bench.endo"
        command = [str(endorama), "build", str(scan), "-o", str(archive), "--threads", str(threads)]
        start = time.perf_counter()
        built = subprocess.run(command, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - start
        if built.returncode:
            sys.exit(built.stderr.strip())
        info = json.loads(subprocess.check_output([endorama, "info", archive, "--json"]))
        nodes = sum(len(movie["nodes"]) for movie in info["scans"])
        mpixels = sum(len(movie["nodes"]) * 6 * movie["face_px"] ** 2 for movie in info["scans"]) / 1e6
        return Run(seconds, info["timings_s"], nodes, mpixels, archive.stat().st_size)


def peak_megabytes() -> float:
    """Of the largest build so far. macOS counts bytes, and Linux kibibytes."""
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def size_bytes(scan: Path) -> int:
    files = scan.rglob("*") if scan.is_dir() else [scan]
    return sum(file.stat().st_size for file in files if file.is_file())


def show(name: str, figure: str) -> None:
    print(f"{name:34}{figure}")


def compare(run: Run, peers: dict[str, float]) -> None:
    if peers.get("nodes") != run.nodes:
        show("warning", f"the peers rendered {peers.get('nodes')} nodes; give them this archive's with --eyes")
    for key, name in (("embree", "Embree"), ("vtk", "VTK")):
        if f"{key}_mpixel_per_s" in peers:
            show(f"pixel rate over {name}'s", f"{run.mpixel_per_s / peers[f'{key}_mpixel_per_s']:.2f}")
            show(f"build time over {name}'s chain", f"{run.seconds / peers[f'{key}_chain_s']:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("scan", type=Path)
    parser.add_argument("peers", type=Path, nargs="?", help="the JSON that scripts/peers/peers.py printed")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--runs", type=int, default=3, help="the median run is reported")
    parser.add_argument("--endorama", type=Path, required=True, help=argparse.SUPPRESS)
    args = parser.parse_args()
    try:
        peers = json.loads(args.peers.read_bytes()) if args.peers else None
    except (OSError, ValueError) as cause:
        sys.exit(f"error: cannot read {args.peers}: {cause}. Give the JSON that scripts/peers/peers.py printed.")

    def median_run(threads: int) -> Run:
        runs = [build(args.endorama, args.scan, threads) for _ in range(max(args.runs, 1))]
        return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]

    run = median_run(args.threads)
    for stage, seconds in sorted(run.stages_s.items(), key=lambda item: -item[1]):
        if stage != "total":
            show(stage, f"{seconds:.2f} s")
    show("whole build", f"{run.seconds:.2f} s for {run.nodes} nodes on {args.threads} threads")
    show("rays and shading", f"{run.mpixel_per_s:.0f} Mpixel/s")
    show("peak memory", f"{peak_megabytes():.0f} MB")
    show("archive", f"{run.archive_bytes / 1e6:.1f} MB, {run.archive_bytes / size_bytes(args.scan):.2f} of the input")
    if args.threads > 1:
        alone = median_run(1)
        rays = run.mpixel_per_s / alone.mpixel_per_s
        show("speed over one thread's", f"{alone.seconds / run.seconds:.2f} (rays and shading {rays:.2f})")
    if peers:
        compare(run, peers)


if __name__ == "__main__":
    main()
