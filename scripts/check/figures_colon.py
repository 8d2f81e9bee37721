"""The groups for the colon itself: centerline, coverage, electronic cleansing, landmarks and registration."""

import json
from collections.abc import Iterator

import numpy as np
from archive import BALL, Figure, Study, rng
from scipy import ndimage, stats
from scipy.spatial import cKDTree


def path(study: Study) -> Iterator[Figure]:
    true_mm, radius = np.array(study.truth["path_mm"]), np.array(study.truth["radius_mm"])
    true_mm, radius = true_mm[radius > 4], radius[radius > 4]
    away, nearest = cKDTree(study.path_mm).query(true_mm)
    yield "share of the lumen's length that the path visits", (away < np.maximum(radius, 6)).mean(), ">=", 0.97
    away, nearest_true = cKDTree(true_mm).query(study.path_mm)
    if not study.truth.get("branching"):
        yield (
            "rank correlation with the order from the rectum",
            stats.spearmanr(nearest, np.arange(len(nearest)))[0],
            ">=",
            0.995,
        )
    if not study.truth.get("branching") and not study.truth.get("partial"):
        yield "nodes that are in the organ", (away < radius[nearest_true] + 25).mean(), ">=", 0.99
    off_centre = away / radius[nearest_true]
    yield "median distance from the reference path, over the radius", np.median(off_centre[off_centre < 1]), "<=", 0.3
    yield "nodes inside the lumen", (study.lumen.at(study.path_mm) > 0.5).mean(), ">=", 1
    declared = {gap["after_node"] for gap in study.info["gaps"]}
    steps = [
        np.linalg.norm(np.subtract(study.nodes[n["forward"]]["position_mm"], n["position_mm"]))
        for n in study.path
        if n["forward"] is not None and n["id"] not in declared
    ]
    yield "longest step that is no declared gap, over the median", max(steps) / np.median(steps), "<=", 1.5
    if "gaps" in study.truth:
        yield (
            "gaps declared beyond or short of the true ones",
            abs(len(declared) - study.truth["gaps"]),
            "<=",
            study.truth.get("gaps_slack", 0),
        )
    for name, point in study.truth.get("outside_mm", {}).items():
        yield f"lumen holds the {name}", float(study.lumen.at(np.array([point]))[0] > 0.5), "<=", 0
    if study.true_lumen:
        truly = np.argwhere(study.true_lumen.values > 0)
        found = (study.lumen.at(study.true_lumen.centres(truly[::7])) > 0.5).mean() * len(truly)
        claimed = (study.lumen.values > 0).sum() * study.lumen.spacing.prod() / study.true_lumen.spacing.prod()
        yield "Dice with the true lumen", 2 * found / (claimed + len(truly)), ">=", 0.985


def coverage(study: Study) -> Iterator[Figure]:
    lumen = study.true_lumen or study.lumen
    inside = lumen.values > 0
    wall = np.argwhere(inside & ~ndimage.binary_erosion(inside))
    unseen = lumen.centres(wall[rng.choice(len(wall), 9000)])
    unseen = unseen[~np.isnan(study.scan.at(unseen[:, None] + 2 * BALL)).any(1)][
        :6000
    ]  # where the data ends there is no wall
    sampled = len(unseen)
    eyes = np.array([node["position_mm"] for node in study.info["nodes"]])
    choices = cKDTree(eyes).query(unseen, min(60, len(eyes)))[1]
    for rank in range(choices.shape[1]):
        sight = unseen[:, None] + (eyes[choices[:, rank]] - unseen)[:, None] * np.linspace(0, 1, 120)[:, None]
        blocked = ~(lumen.at(sight) > 0.35).all(1)
        unseen, choices = unseen[blocked], choices[blocked]
    seen = 1 - len(unseen) / sampled
    reached, frontier = set[int](), {study.path[0]["id"]}
    while frontier:
        reached |= frontier
        frontier = {link for node in frontier for link in study.nodes[node]["links"]} - reached
    yield (
        "nodes that hot spots lead to, inside the lumen",
        np.mean([n in reached for n in study.nodes] & (study.lumen.at(eyes) > 0.5)),
        ">=",
        1,
    )
    yield "side nodes per path node", len(study.side) / len(study.path), "<=", 0.34
    yield "share of the wall in sight of a node", seen, ">=", 0.995
    yield "difference from the coverage that the archive states", abs(seen - study.info["coverage"]), "<=", 0.015


def euler_number(mask: np.ndarray) -> int:
    """Of voxels joined by their faces: corners - edges + squares - cubes."""
    z, y, x = mask[:-1] & mask[1:], mask[:, :-1] & mask[:, 1:], mask[:, :, :-1] & mask[:, :, 1:]
    zy, zx, yx = z[:, :-1] & z[:, 1:], z[:, :, :-1] & z[:, :, 1:], y[:, :, :-1] & y[:, :, 1:]
    return int(
        mask.sum() - z.sum() - y.sum() - x.sum() + zy.sum() + zx.sum() + yx.sum() - (zy[:, :, :-1] & zy[:, :, 1:]).sum()
    )


def cleansing(study: Study) -> Iterator[Figure]:
    """A true colon has no tissue afloat in it and no hole through a fold, so artefacts count without a reference."""
    inside = study.lumen.values > 0
    inside = np.pad(inside[ndimage.find_objects(inside.astype(np.uint8))[0]], 1)
    specks = ndimage.label(~inside, np.ones((3, 3, 3)))[1] - 1
    yield "specks of tissue afloat in the lumen", specks, "<=", 5
    yield "holes through folds and walls", ndimage.label(inside)[1] + specks - euler_number(inside), "<=", 30
    yield (
        "change in the lumen's volume from the reference",
        abs(study.info["lumen_ml"] / study.truth["lumen_ml"] - 1),
        "<=",
        0.03,
    )
    agrees = []
    for node in study.path[10 :: len(study.path) // 24]:
        for face in study.cube(node["id"]):
            at = tuple(rng.integers(0, len(face.depth), (2, 200)))
            rays, depth = face.rays[at][np.isfinite(face.depth[at])], face.depth[at][np.isfinite(face.depth[at])]
            around = study.lumen.at((face.pose[:3, 3] + rays * depth[:, None])[:, None] + 1.5 * BALL)
            agrees += list((around.max(1) > 0.3) & (around.min(1) < 0.7))
    yield "pixels that show the surface of the lumen's mask", np.mean(agrees), ">=", 0.99


def landmarks(study: Study) -> Iterator[Figure]:
    known, starts = (
        study.truth["landmarks_mm"],
        {segment["name"]: segment["from_mm"] for segment in study.info["segments"]},
    )
    yield (
        "from the first node to the anorectal junction, mm",
        np.linalg.norm(study.path_mm[0] - known["anorectal junction"]),
        "<=",
        15,
    )

    def along_mm(point: list[float]) -> float:
        return float(study.path[cKDTree(study.path_mm).query(point)[1]]["distance_mm"])

    for name, segment, limit in (
        ("sigmoid-descending junction", "descending", 80),
        ("splenic flexure", "transverse", 40),
        ("hepatic flexure", "ascending", 40),
    ):
        yield (
            f"error of the {name} along the path, mm",
            abs(along_mm(known[name]) - starts.get(segment, np.inf)),
            "<=",
            limit,
        )
    valve = (study.info.get("landmarks") or {}).get("ileocaecal-valve")
    yield (
        "error of the ileocaecal valve along the path, mm",
        abs(along_mm(valve) - along_mm(known["ileocaecal valve"])) if valve else np.inf,
        "<=",
        25,
    )


def match(study: Study) -> Iterator[Figure]:
    pairs = study.truth["pairs"]
    answers = [json.loads(study.run("match", "--at=" + ",".join(map(str, pair["here_mm"])))) for pair in pairs]
    errors = np.array(
        [np.linalg.norm(np.subtract(answer["position_mm"], pair["there_mm"])) for answer, pair in zip(answers, pairs)]
    )
    yield "mean error of a match in the other position, mm", errors.mean(), "<=", 10
    yield "largest error of a match in the other position, mm", errors.max(), "<=", 20
