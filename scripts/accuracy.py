"""Runs the archive check over phantoms and planted scans, and pools its figures. Start it through scripts/accuracy."""

import argparse
import json
import math
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean

CHECKS = Path(__file__).with_name("check")
FIGURE = re.compile(r"(ok|SHORT) +(.+): (\S+) \((>=|<=) \S+\)")
MISSED = re.compile(r"polyps missed, of (\d+) of 6 mm or more")
LEAST_SENSITIVITY = 0.95
PLANTED_POLYPS = 20
MOST_MATCH_MM = 10
# What is planted beside the polyps, in turn by seed.
PLANTINGS: list[list[str]] = [[], ["--flood", "300"], [], ["--flood", "700"], ["--noise", "60"]]


@dataclass
class Pool:
    """The figures of one kind of scan."""

    title: str
    scans: int = 0
    polyps: int = 0
    missed: int = 0
    figures: dict[tuple[str, str], list[float]] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)

    def add(self, name: str, printed: str) -> None:
        for verdict, figure, value, relation in FIGURE.findall(printed):
            if counted := MISSED.fullmatch(figure):  # judged over all scans together
                self.polyps += int(counted[1])
                self.missed += int(value)
                continue
            self.figures.setdefault((figure, relation), []).append(float(value))
            if verdict == "SHORT":
                self.faults.append(f"{name}: {figure} {value}")

    def report(self) -> bool:
        print(f"\n{self.title}: {self.scans} scans\n\n| Figure | Mean | Worst |\n| --- | --- | --- |")
        for (figure, relation), values in self.figures.items():
            print(f"| {figure} | {mean(values):.4g} | {min(values) if relation == '>=' else max(values):.4g} |")
        if self.polyps:
            found = self.polyps - self.missed
            print(f"\nMarked {found} of {self.polyps} polyps of 6 mm or more ({found / self.polyps:.1%}).")
            if found < LEAST_SENSITIVITY * self.polyps:
                self.faults.append("too few polyps marked")
        for fault in self.faults:
            print(f"SHORT {fault}")
        return not self.faults


def run(*words: object) -> subprocess.CompletedProcess[str]:
    return subprocess.run([str(word) for word in words], capture_output=True, text=True, check=False)


def last_words(failed: subprocess.CompletedProcess[str]) -> str:
    return failed.stderr.strip().rpartition("\n")[2] or f"status {failed.returncode}"


def check(args: argparse.Namespace, pool: Pool, name: str, command: list[str], groups: list[str]) -> None:
    """Makes one scan and its archive with `command`, and checks them."""
    print(f"{pool.title}, {name}", file=sys.stderr, flush=True)
    pool.scans += 1
    with tempfile.TemporaryDirectory() as work:
        archive, scan, truth = (Path(work, file) for file in ("it.endo", "scan.nii.gz", "truth.json"))
        faces = [] if "cubes" in groups else ["--face", "16"]
        done = run(args.endorama, *command, "--keep", work, "--output", archive, *faces)
        if done.returncode == 0:
            options = ["--only", ",".join(groups), "--endorama", args.endorama]
            done = run(sys.executable, args.check / "check_archive.py", archive, scan, truth, *options)
            pool.add(name, done.stdout)
        if done.returncode != 0 and ("SHORT" not in done.stdout or "Traceback" in done.stderr):
            pool.faults.append(f"{name}: {last_words(done)}")


def check_pair(args: argparse.Namespace, pool: Pool, seed: int) -> None:
    """Builds a phantom supine and prone, and matches each landmark of the one to the other."""
    print(f"{pool.title}, seed {seed}", file=sys.stderr, flush=True)
    pool.scans += 2
    with tempfile.TemporaryDirectory() as work:
        archive = Path(work, "it.endo")
        done = run(args.endorama, "demo", "--seed", seed, "--pair", "--keep", work, "-o", archive, "--face", 16)
        if done.returncode:
            pool.faults.append(f"seed {seed}: {last_words(done)}")
            return
        marks = (json.loads(Path(work, lay, "truth.json").read_bytes())["landmarks_mm"] for lay in ("supine", "prone"))
        pairs = [(here, there) for here, there in zip(*marks, strict=True) if here and there]
        answers = [run(args.endorama, "match", archive, "--at=" + ",".join(map(str, here))) for here, _ in pairs]
    errors = [
        math.dist(json.loads(answer.stdout)["position_mm"], there)
        for answer, (_, there) in zip(answers, pairs, strict=True)
        if answer.returncode == 0
    ] or [math.inf]
    pool.figures.setdefault(("mean error of a match, mm", "<="), []).append(mean(errors))
    pool.figures.setdefault(("landmarks that get a match", ">="), []).append(len(errors) / len(pairs))
    if mean(errors) > MOST_MATCH_MM:
        pool.faults.append(f"seed {seed}: mean error of a match, mm {mean(errors):.3g}")


def pools(args: argparse.Namespace) -> Iterator[Pool]:
    if args.pairs:
        pool = Pool("Phantom pairs")
        for seed in args.seeds:
            check_pair(args, pool, seed)
        yield pool
        return
    groups = args.only.split(",")
    if not args.planted_only:
        pool = Pool("Phantoms")
        for seed in args.seeds:
            cases = ["--case", args.case] if args.case else []
            check(args, pool, f"seed {seed}", ["demo", "--seed", str(seed), *cases], groups)
        yield pool
    # The size that a planted polyp shows on a folded wall is too loosely known to hold a measurement to.
    groups = [group for group in groups if group != "measure"]
    if args.scan and groups:
        pool = Pool("Planted in a real scan")
        for seed in args.seeds:
            extra = PLANTINGS[seed % len(PLANTINGS)]
            command = ["plant", *args.scan, "--seed", str(seed), "--polyps", str(PLANTED_POLYPS), *extra]
            check(args, pool, " ".join([f"seed {seed}", *extra]), command, groups)
        yield pool


def seeds(text: str) -> range:
    first, _, last = text.partition("-")
    return range(int(first), int(last or first) + 1)


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/accuracy", description=__doc__)
    parser.add_argument("check", type=Path, nargs="?", default=CHECKS, help="another folder with a check_archive.py")
    parser.add_argument("--seeds", type=seeds, default="10-19", help="FIRST-LAST; ten in a row span the hard cases")
    parser.add_argument("--case", help="the phantoms' cases, as `endorama demo` names them, in place of the seeds' own")
    parser.add_argument("--only", default="cubes,path,coverage,measure,polyps", help="the check's groups")
    parser.add_argument("--scan", nargs=2, metavar=("SCAN", "TRUTH.json"), help="a real scan to plant cases in")
    parser.add_argument("--planted-only", action="store_true", help="leave out the phantoms")
    parser.add_argument("--pairs", action="store_true", help="measure only the match between supine and prone")
    parser.add_argument("--endorama", required=True, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if not (args.check / "check_archive.py").is_file():
        parser.error(f"{args.check} holds no check_archive.py; leave it out to use {CHECKS}")
    held = [pool.report() for pool in pools(args)]
    return 0 if held and all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
