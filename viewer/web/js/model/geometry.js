// Vectors, rotations, cameras and MPR planes. A camera looks along its −z, with +x right and +y up.

/** @import { Plane, Grid, Pose, Rotation, Vector } from '#model/types.js' */

export const FACES = ['front', 'right', 'back', 'left', 'up', 'down'];
export const RADIANS_PER_DEGREE = Math.PI / 180;

/** @type {(value: unknown, length: number) => boolean} */
export const isVector = (value, length) =>
  Array.isArray(value) && value.length === length && value.every(Number.isFinite);
/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
/** `a` moved by `times` × `b`. @type {(a: Vector, b: Vector, times?: number) => Vector} */
export const add = (a, b, times = 1) => a.map((value, axis) => value + b[axis] * times);
/** @type {(a: Vector, b: Vector) => Vector} */
export const subtract = (a, b) => add(a, b, -1);
/** @type {(a: Vector, factor: number) => Vector} */
export const scale = (a, factor) => a.map((value) => value * factor);
/** @type {(a: Vector, b: Vector) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
/** @type {(a: Vector, b: Vector) => Vector} */
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
/** @type {(a: Vector, b: Vector) => number} */
export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
/** @type {(a: Vector) => Vector} */
export const normalize = (a) => scale(a, 1 / (Math.hypot(...a) || 1));
/** @type {(a: Vector, b: Vector, fraction: number) => Vector} */
export const mix = (a, b, fraction) => add(a, subtract(b, a), fraction);

/** @type {(rotation: Rotation, vector: Vector) => Vector} */
export function rotate(rotation, vector) {
  const twice = scale(cross(rotation, vector), 2);
  return add(add(vector, twice, rotation[3]), cross(rotation, twice));
}

/** @type {(rotation: Rotation) => Rotation} */
export const inverse = ([x, y, z, w]) => [-x, -y, -z, w];

/** The rotation that does `b` and then `a`. @type {(a: Rotation, b: Rotation) => Rotation} */
export const compose = (a, b) => normalize([...add(add(cross(a, b), a, b[3]), b, a[3]), a[3] * b[3] - dot(a, b)]);

/** @type {(a: Rotation, b: Rotation, fraction: number) => Rotation} */
export const mixRotations = (a, b, fraction) =>
  normalize(mix(a, scale(b, dot(a, b) + a[3] * b[3] < 0 ? -1 : 1), fraction));

/**
 * A camera turned to the left and then upwards, in radians.
 * @type {(rotation: Rotation, look: number[]) => Rotation}
 */
export function turned(rotation, [left, up]) {
  const sideways = compose(rotation, [0, Math.sin(left / 2), 0, Math.cos(left / 2)]);
  return compose(sideways, [Math.sin(up / 2), 0, 0, Math.cos(up / 2)]);
}

/** The turn that makes a camera look along a direction. @type {(rotation: Rotation, direction: Vector) => number[]} */
export function lookAlong(rotation, direction) {
  const [x, y, z] = rotate(inverse(rotation), direction);
  return [Math.atan2(-x, -z), Math.atan2(y, Math.hypot(x, z))];
}

/** @type {(pose: Pose) => Vector} */
export const ahead = (pose) => rotate(pose.rotation, [0, 0, -1]);

/** A pinhole camera whose field of view spans its picture's shorter side. */
export class Camera {
  /** @param {Pose} pose @param {number} fovDeg @param {number[]} size */
  constructor(pose, fovDeg, size) {
    this.pose = pose;
    this.size = size;
    this.focal = Math.min(...size) / 2 / Math.tan((fovDeg * RADIANS_PER_DEGREE) / 2);
  }

  /** The unit ray through a picture position, in the patient. @param {number[]} at */
  ray([x, y]) {
    return rotate(this.pose.rotation, normalize([x - this.size[0] / 2, this.size[1] / 2 - y, -this.focal]));
  }

  /** Where a point appears, and the pixels a millimetre there; null behind the eye. @param {Vector} point */
  project(point) {
    const [x, y, z] = rotate(inverse(this.pose.rotation), subtract(point, this.pose.eye_mm));
    const perMm = this.focal / -z;
    return z < -1e-3 ? [this.size[0] / 2 + x * perMm, this.size[1] / 2 - y * perMm, perMm] : null;
  }
}

/** @type {(plane: Plane) => number} */
export const mmPerPixel = (plane) => plane.spanMm / Math.min(...plane.size);

/** @type {(plane: Plane, at: number[]) => Vector} */
export function pointOnPlane(plane, [x, y]) {
  const mm = mmPerPixel(plane);
  return add(add(plane.centre, plane.right, (x - plane.size[0] / 2) * mm), plane.down, (y - plane.size[1] / 2) * mm);
}

/** A point's picture position, and how far it lies behind the plane. @type {(plane: Plane, point: Vector) => number[]} */
export function projectOnPlane(plane, point) {
  const [away, mm] = [subtract(point, plane.centre), mmPerPixel(plane)];
  const behindMm = dot(away, cross(plane.right, plane.down));
  return [plane.size[0] / 2 + dot(away, plane.right) / mm, plane.size[1] / 2 + dot(away, plane.down) / mm, behindMm];
}

/** @type {(grid: Grid, axis: number) => Vector} */
export const gridAxis = (grid, axis) => grid.axes.slice(3 * axis, 3 * axis + 3);

/** @type {(grid: Grid, point: Vector) => Vector} */
export const toVoxel = (grid, point) =>
  grid.spacing_mm.map((mm, axis) => dot(subtract(point, grid.origin_mm), gridAxis(grid, axis)) / mm);

/**
 * The first of some items with the least cost.
 * @template T
 * @param {T[]} items
 * @param {(item: T) => number} cost
 */
export function least(items, cost) {
  let [best, bestCost] = [items[0], Infinity];
  for (const item of items) {
    const itemCost = cost(item);
    if (itemCost < bestCost) [best, bestCost] = [item, itemCost];
  }
  return best;
}
