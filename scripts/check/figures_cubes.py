"""The group `cubes`: whether the panoramas fit together and show the wall where the scan has it."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from archive import BALL, FACES, LOOKS, TAGGED_HU, Face, Figure, Study, rng
from scipy import ndimage


def ray_faults(study: Study, face: Face) -> np.ndarray:
    """For each sampled ray: no wall at its end, wall before its end, near tagged fluid, over 1 mm off the true wall."""
    at = tuple(rng.integers(0, len(face.depth), (2, 150)))
    rays, depth, eye = face.rays[at], face.depth[at], face.pose[:3, 3]
    rays, depth = rays[np.isfinite(depth)], depth[np.isfinite(depth)]
    if not len(depth):
        return np.empty((0, 4), bool)
    hits = eye + rays * depth[:, None]
    around = study.gassiness(hits[:, None] + 0.5 * BALL)
    on_way = eye + rays[:, None] * (np.maximum(depth - 1.5, 0)[:, None] * np.linspace(0, 1, 160))[..., None]
    nearby = study.scan.at(np.concatenate([on_way, hits[:, None] + 1.5 * BALL, hits[:, None] + 3 * BALL], 1))
    eye_is_wet = (
        study.scan.at(eye + 3 * BALL) > TAGGED_HU
    ).any()  # in the blur of a fluid level, which looks like tissue
    wet = ((nearby > TAGGED_HU).any(1) | eye_is_wet) & (not study.truth.get("bright"))
    inside = study.true_lumen.at(hits[:, None] + BALL) if study.true_lumen else np.array([[0.0, 1.0]] * len(hits))
    rows = np.c_[
        (around.min(1) > 0) | (around.max(1) < 0),
        study.gassiness(on_way).min(1) < -0.6 * abs(study.info["wall_value"]),
        wet,
        (inside.min(1) > 0.5) | (inside.max(1) < 0.5),
    ]
    return np.asarray(rows[~np.isnan(nearby).any(1)])


def invented_wall(study: Study, face: Face) -> float:
    """The share of a face that shows wall in, or beyond, data that the scan lacks."""
    at = tuple(rng.integers(0, len(face.depth), (2, 600)))
    drawn = np.isfinite(face.depth[at])
    rays, depth = face.rays[at][drawn], face.depth[at][drawn]
    if not len(depth):
        return 0.0
    around = study.gassiness(face.pose[:3, 3] + (rays * depth[:, None])[:, None] + BALL)
    on_way = study.scan.at(
        face.pose[:3, 3] + rays[:, None] * (np.maximum(depth - 2, 0)[:, None] * np.linspace(0, 1, 60))[..., None]
    )
    return float(((np.isnan(around).any(1) & ~(around < 0).any(1)) | np.isnan(on_way).any(1)).sum() / 600)


def pick_error_mm(study: Study, node: int, name: str, face: Face) -> float:
    row, col = rng.choice(np.argwhere(np.isfinite(face.depth)))
    picked = json.loads(study.run("pick", "--node", node, "--face", name, "--pixel", f"{col},{row}"))
    point = face.pose[:3, 3] + face.rays[row, col] * face.depth[row, col]
    around = study.scan.at(point + 1.5 * BALL)
    if picked["value"] < np.nanmin(around) - 50 or picked["value"] > np.nanmax(around) + 50:
        return np.inf
    return float(np.linalg.norm(point - picked["position_mm"]))


def matches_its_depth(face: Face) -> bool:
    """The picture's edges fit the depth's better than those of any mirrored or turned picture."""

    def edges(image: np.ndarray) -> np.ndarray:
        return np.asarray(ndimage.gaussian_filter(np.hypot(*np.gradient(image)), 1).ravel())

    coarse = (slice(None, None, max(len(face.depth) // 64, 1)),) * 2  # fine detail is lost to the depth's coding
    rays, shade = face.rays[coarse], face.shade[coarse]
    points = rays * np.nan_to_num(face.depth[coarse], posinf=300)[..., None]
    normals = np.cross(np.gradient(points, axis=0), np.gradient(points, axis=1))
    facing = edges(np.abs((normals * rays).sum(-1)) / (np.linalg.norm(normals, axis=-1) + 1e-12))
    turned = [np.rot90(image, k) for image in (shade, shade.T) for k in range(4)]
    return bool(np.argmax([np.corrcoef(edges(image), facing)[0, 1] for image in turned]) == 0)


def seam_steps(cube: list[Face]) -> Iterator[tuple[float, float]]:
    """For each face edge: the change in shade across the seam, and that between its last two rows."""
    for face in cube:
        for k in range(4):
            rays, shade = np.rot90(face.rays, k), np.rot90(face.shade, k)
            beyond = 2 * rays[0] - rays[1]
            other = max((f for f in cube if f is not face), key=lambda f: -f.pose[:3, 2] @ beyond.mean(0))
            yield np.abs(other.shade_towards(beyond) - shade[0]).mean(), np.abs(shade[1] - shade[0]).mean()


def is_cube(cube: list[Face], node: dict[str, Any]) -> bool:
    front = cube[0].pose[:3, :3]
    return all(
        np.allclose(f.pose[:3, :3].T @ f.pose[:3, :3], np.eye(3), atol=1e-3)
        and np.linalg.det(f.pose[:3, :3]) > 0
        and np.allclose(-f.pose[:3, 2], front @ look, atol=1e-3)
        and np.allclose(f.pose[:3, 3], node["position_mm"], atol=0.02)
        for f, look in zip(cube, LOOKS)
    )


def roll_deg(here: np.ndarray, there: np.ndarray) -> float:
    turn = here[:3, :3].T @ there[:3, :3]
    return float(abs(np.degrees(np.arctan2(turn[1, 0] - turn[0, 1], turn[0, 0] + turn[1, 1]))))


def cubes(study: Study) -> Iterator[Figure]:
    at_gap = {gap["after_node"] + k for gap in study.info["gaps"] for k in range(-3, 5)}
    inner = [
        n
        for n in study.path[len(study.path) // 12 :]
        if None not in (n["forward"], n["back"]) and n["id"] not in at_gap
    ]
    sample = [inner[i] for i in np.linspace(0, len(inner) - 1, 14).astype(int)]
    loaded = [study.cube(node["id"]) for node in sample]
    faces = [face for cube in loaded for face in cube]
    yield "cubes whose six views are rigid, centred and in order", np.mean(list(map(is_cube, loaded, sample))), ">=", 1
    ahead = [np.subtract(study.nodes[n["forward"]]["position_mm"], n["position_mm"]) for n in sample]
    yield (
        "front faces that look along the path",
        np.mean([-c[0].pose[:3, 2] @ a > 0.5 * np.linalg.norm(a) for c, a in zip(loaded, ahead)]),
        ">=",
        0.9,
    )
    yield (
        "largest roll from a node to the next, degrees",
        max(roll_deg(c[0].pose, study.cube(n["forward"])[0].pose) for c, n in zip(loaded, sample)),
        "<=",
        3,
    )
    yield (
        "front and back hot spots that lead to the neighbours",
        np.mean(
            [
                (c[i].hot == n[way]).mean() > (0.9 if len(n["links"]) == 2 else 0.2)
                for c, n in zip(loaded, sample)
                for i, way in ((0, "forward"), (2, "back"))
            ]
        ),
        ">=",
        1,
    )
    across, within = np.array([step for cube in loaded for step in seam_steps(cube)]).mean(0)
    yield "change in shade across seams, over that inside faces", across / (within + 0.5), "<=", 2
    if not study.truth.get("branching"):  # a smooth tube looks the same mirrored, and a tree's trunk leaves the scan
        yield (
            "pictures that match their depth",
            np.mean([matches_its_depth(f) for f in faces if f.shade.std() > 4] or [False]),
            ">=",
            0.85,
        )
    yield (
        "pixels with a depth",
        np.mean([np.isfinite(f.depth).mean() for f in faces]),
        ">=",
        0.9 if study.truth.get("branching") else 0.95,
    )
    yield (
        "largest error of `pick`, mm",
        max(pick_error_mm(study, n["id"], f, c[i]) for i, (f, n, c) in enumerate(zip(FACES, sample, loaded))),
        "<=",
        0.1,
    )
    faces += [face for node in study.side[:: len(study.side) // 4 + 1] for face in study.cube(node["id"])]
    missed, pierced, wet, astray = np.concatenate([ray_faults(study, face) for face in faces]).T
    if study.true_lumen and study.truth.get("bright"):  # uneven brightness has no one wall value
        yield "clicks within 1 mm of the true wall", 1 - astray.mean(), ">=", 0.97
    else:
        yield "clicks that land within 0.5 mm of the wall", 1 - missed[~wet].mean(), ">=", 0.99
        yield "rays that pass through no wall", 1 - pierced[~wet].mean(), ">=", 0.995
    if np.isnan(study.scan.values).any():
        yield "warnings of missing slices", float("missing-slices" in study.warnings), ">=", 1
        yield (
            "share of a face that is invented wall, before a gap",
            max(
                [invented_wall(study, face) for gap in study.info["gaps"] for face in study.cube(gap["after_node"])]
                or [1]
            ),
            "<=",
            0.05,
        )
    if study.true_lumen and study.truth.get("fluid_ml"):
        yield "clicks at or under tagged fluid within 1 mm of the true wall", 1 - astray[wet].mean(), ">=", 0.97
    centres = study.scan.centres(rng.integers(1, np.array(study.scan.values.shape) - 1, (4000, 3)))
    source = study.scan.at(centres, order=0)
    known = source > -1024  # padding outside the field of view may be clamped
    yield (
        "stored voxels that equal the source",
        (study.extracted("volume").at(centres, order=0) == source)[known].mean(),
        ">=",
        1,
    )
