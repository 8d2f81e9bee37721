"""The groups for polyps: CAD sensitivity, false positives per scan, and one-click sizes."""

import json
from collections.abc import Iterator

import numpy as np
from archive import Figure, Study


def polyps(study: Study) -> Iterator[Figure]:
    marks = np.array([c["position_mm"] for c in study.info["candidates"]]).reshape(-1, 3)
    known = study.truth.get("polyps", [])
    on = np.array([np.linalg.norm(marks - p["centre_mm"], axis=1) < p["diameter_mm"] / 2 + 3 for p in known]).reshape(
        len(known), len(marks)
    )
    yield "marks on no known polyp", float((~on.any(0)).sum()), "<=", 4
    if known:
        marked = np.asarray(on.any(1))[[p["diameter_mm"] >= 6 for p in known]]
        yield (
            f"polyps missed, of {len(marked)} of 6 mm or more",
            float(np.sum(~marked)),
            "<=",
            np.ceil(0.05 * len(marked)),
        )


def measure(study: Study) -> Iterator[Figure]:
    known = study.truth["polyps"]
    sizes = [json.loads(study.run("measure", "--at=" + ",".join(map(str, p["apex_mm"]))))["diameter_mm"] for p in known]
    errors = np.abs(np.subtract(sizes, [p["diameter_mm"] for p in known]))
    yield "mean error of one-click diameters, mm", errors.mean(), "<=", 0.45
    yield "largest error of one-click diameters, mm", errors.max(), "<=", 1


def lesions(study: Study) -> Iterator[Figure]:
    """Real polyps, whose size is known only as a range."""
    marks = np.array([c["position_mm"] for c in study.info["candidates"]]).reshape(-1, 3)
    for polyp in study.truth["real_polyps"]:
        (low, high), name = polyp["diameter_mm"], polyp["name"]
        yield (
            f"marks on the {name}",
            float((np.linalg.norm(marks - polyp["centre_mm"], axis=1) < high / 2 + 3).sum()),
            ">=",
            1,
        )
        sizes = [
            json.loads(study.run("measure", "--at=" + ",".join(map(str, click))))["diameter_mm"]
            for click in polyp["clicks_mm"]
        ]
        yield f"smallest one-click size of the {name}, mm", min(sizes), ">=", low
        yield f"largest one-click size of the {name}, mm", max(sizes), "<=", high
