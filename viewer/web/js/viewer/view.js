// Everything that decides what is on screen, as plain data and in no screen's units, so that readers can share it.

import { clamp, isVector, normalize } from '#model/geometry.js';

/** @import { Movie } from '#model/movie.js' */
/** @import { GreyWindow, MovieData, Pose, Vector } from '#model/types.js' */

/**
 * @typedef {object} View
 * @property {number} scan
 * @property {number} node
 * @property {number} short the fraction of the step to the node that is still to go
 * @property {number[]} look the turn away from the path, to the left and upwards
 * @property {number} fovDeg
 * @property {Pose | null} free the camera in free flight
 * @property {Vector | null} focus where the slices pass; without one, through the eye
 * @property {Vector | null} biopsy where the wall is translucent
 * @property {number} spanMm of a slice
 * @property {number} grey a place in `greyScales`
 * @property {number[]} tilt of the cross-section
 * @property {number[]} orbit of the overview
 * @property {number} zoom of the overview
 * @property {string} main the large pane
 * @property {number} way 1 or −1: where the flight leads
 * @property {boolean} candidates
 * @property {boolean} centerline
 */

export const PANES = ['endoscope', 'overview', 'axial', 'coronal', 'sagittal', 'cross-section'];
export const FOV_DEG = 100;

/** @returns {View} */
export const firstView = () => ({
  scan: 0,
  node: 0,
  short: 0,
  look: [0, 0],
  fovDeg: FOV_DEG,
  free: null,
  focus: null,
  biopsy: null,
  spanMm: 140,
  grey: 0,
  tilt: [0, 0],
  orbit: [0, 0],
  zoom: 1,
  main: PANES[0],
  way: 1,
  candidates: false,
  centerline: false,
});

/**
 * A view within its limits; null if it is none of this study.
 * @param {View} view
 * @param {Movie[]} movies
 * @returns {View | null}
 */
export function soundView(view, movies) {
  const numbers = [view.scan, view.node, view.short, view.fovDeg, view.spanMm, view.grey, view.zoom];
  const sound =
    numbers.every(Number.isFinite) &&
    movies[view.scan]?.held[view.node] &&
    [view.look, view.tilt, view.orbit].every((angles) => isVector(angles, 2)) &&
    [view.focus, view.biopsy].every((point) => point === null || isVector(point, 3)) &&
    (view.free === null || (isVector(view.free?.eye_mm, 3) && isVector(view.free.rotation, 4))) &&
    PANES.includes(view.main);
  if (!sound) return null;
  const upright = (/** @type {number[]} */ [left, up]) => [left, clamp(up, -Math.PI / 2, Math.PI / 2)];
  return {
    ...view,
    short: movies[view.scan].gapBefore.has(view.node) ? 0 : clamp(view.short, 0, 1),
    look: upright(view.look),
    orbit: upright(view.orbit),
    fovDeg: clamp(view.fovDeg, 20, 120),
    free: view.free && { eye_mm: view.free.eye_mm, rotation: normalize(view.free.rotation) },
    spanMm: clamp(view.spanMm, 30, 500),
    zoom: clamp(view.zoom, 0.7, 6),
    way: view.way < 0 ? -1 : 1,
    candidates: view.candidates === true,
    centerline: view.centerline === true,
  };
}

/**
 * The grey scales that suit a scan.
 * @param {MovieData} movie
 * @returns {(GreyWindow & {name: string})[]}
 */
export function greyScales({ modality, wall_level: wallLevel, rescale }) {
  if (modality === 'CT') {
    return [
      { name: 'Polyp', width: 1500, level: -200 },
      { name: 'Soft tissue', width: 400, level: 40 },
      { name: 'Lung', width: 1500, level: -600 },
      { name: 'Bone', width: 1800, level: 400 },
    ];
  }
  // Other scans have no fixed scale, but the wall's value lies between the lumen's and the tissue's.
  const wall = wallLevel * rescale.slope + rescale.intercept;
  const around = (/** @type {number} */ times) => ({
    width: 2.4 * times * Math.abs(wall) || 1,
    level: 1.2 * times * wall,
  });
  return [
    { name: 'Normal', ...around(1) },
    { name: 'Brighter', ...around(0.5) },
    { name: 'Darker', ...around(2) },
  ];
}
