// A slice through the focus: one of the three main planes, or the cross-section of the path, which can be tilted.

import {
  add,
  ahead,
  cross,
  dot,
  gridAxis,
  mmPerPixel,
  pointOnPlane,
  projectOnPlane,
  rotate,
  toVoxel,
  turned,
} from '#model/geometry.js';
import { inRow, sizeMm } from '#model/words.js';
import { Pane, setText } from '#pane/pane.js';
import { INK, Pen } from '#picture/pen.js';
import { changeTest } from '#viewer/dom.js';
import { greyScales } from '#viewer/view.js';

/** @import { Plane, Pose, Vector } from '#model/types.js' */
/** @import { SlicePicture } from '#picture/voxels.js' */

/**
 * The picture's right and down, by radiological convention however the patient lay: axial from the feet,
 * coronal from the front, sagittal from the patient's left.
 * @type {Record<string, Vector[]>}
 */
const PLANES = {
  axial: [
    [1, 0, 0],
    [0, 1, 0],
  ],
  coronal: [
    [1, 0, 0],
    [0, 0, -1],
  ],
  sagittal: [
    [0, 1, 0],
    [0, 0, -1],
  ],
};
/** In flight a small slice is renewed no more often than this. */
const IN_FLIGHT_MS = 200;
const RETRY_MS = 1500;

export class Slice extends Pane {
  /** @type {(SlicePicture & {scan: number}) | null} */
  latest = null;
  asked = '';
  askedAt = -Infinity;
  sharp = false;
  awaited = 0;
  arrivals = 0;
  changed = changeTest();

  /** @returns {Plane} */
  get plane() {
    const { view, spot, pose, movie } = this.viewer,
      { grid } = movie.data;
    const rotation = turned(view.free?.rotation ?? spot.pose.rotation, view.tilt);
    const [right, down] = PLANES[this.name] ?? [rotate(rotation, [1, 0, 0]), rotate(rotation, [0, -1, 0])];
    let centre = view.focus ?? pose.eye_mm;
    // A plane that is parallel to the voxels lies on one layer of them, so that it mixes no two slices.
    const axis = [0, 1, 2].find((axis) => Math.abs(dot(gridAxis(grid, axis), cross(right, down))) > 0.999999);
    if (axis !== undefined) {
      const layer = toVoxel(grid, centre)[axis];
      centre = add(centre, gridAxis(grid, axis), (Math.round(layer) - layer) * grid.spacing_mm[axis]);
    }
    return { centre, right, down, spanMm: view.spanMm, size: this.size };
  }

  paint() {
    const { viewer, plane } = this,
      { view } = viewer;
    this.ask(plane);
    const { latest } = this,
      { pose, moving, findingsHere, leadersPointer } = viewer;
    if (!this.changed(plane, pose, view.focus, this.arrivals, moving, findingsHere, leadersPointer, view.candidates))
      return;
    const pen = new Pen(this.overlay, this.size);
    if (latest?.scan === view.scan) {
      // Until the next picture comes, the last one moves and grows to where it belongs.
      const [x, y, offMm] = projectOnPlane(plane, latest.plane.centre);
      const [width, height] = latest.plane.size.map((side) => (side * mmPerPixel(latest.plane)) / mmPerPixel(plane));
      const stale =
        Math.abs(offMm) > 0.01 || dot(latest.plane.right, plane.right) + dot(latest.plane.down, plane.down) < 1.9999;
      pen.paper.globalAlpha = stale && !moving ? 0.4 : 1;
      pen.paper.drawImage(latest.image, x - width / 2, y - height / 2, width, height);
      pen.paper.globalAlpha = 1;
    }
    this.drawMarks(pen, plane);
    setText(
      this.caption,
      inRow(latest?.reduced && 'coarse', !PLANES[this.name] && view.tilt.some(Boolean) && 'tilted'),
    );
  }

  /** @param {Plane} plane */
  ask(plane) {
    const { viewer } = this,
      { view, source } = viewer,
      { scan } = view;
    const greys = greyScales(viewer.movie.data),
      grey = greys[view.grey] ?? greys[0];
    const key = JSON.stringify([scan, plane, grey]);
    const moving = viewer.moving && key !== this.asked;
    const early =
      (viewer.flight.active || viewer.led) && moving && !this.large && performance.now() - this.askedAt < IN_FLIGHT_MS;
    if ((key === this.asked && (this.sharp || viewer.moving)) || early || this.awaited >= source.slicesAtOnce) return;
    Object.assign(this, { asked: key, askedAt: performance.now(), sharp: !moving });
    this.awaited++;
    const arrive = (/** @type {SlicePicture | null} */ picture) => {
      if (!picture) return;
      this.latest = { ...picture, scan };
      this.arrivals++;
      this.fail(null);
    };
    const fail = (/** @type {unknown} */ error) => {
      this.fail(error);
      setTimeout(() => ((this.asked = ''), viewer.redraw()), RETRY_MS);
    };
    const asking = source.slice({ pane: this.name, scan, plane, grey, moving });
    void asking.then(arrive, fail).then(() => (this.awaited--, viewer.redraw()));
  }

  /** @param {Pen} pen @param {Plane} plane */
  drawMarks(pen, plane) {
    const { viewer } = this,
      { view } = viewer;
    /** @type {(point: Vector, diameterMm: number, colour: string) => void} */
    const encircle = (point, diameterMm, colour) => {
      const at = projectOnPlane(plane, point);
      if (Math.abs(at[2]) < diameterMm / 2 + 1)
        pen.ring(at, Math.max((0.6 * diameterMm + 2.5) / mmPerPixel(plane), 6), colour);
    };
    if (view.candidates)
      for (const found of viewer.candidates) encircle(found.position_mm, found.diameter_mm, INK.candidate);
    for (const { finding } of viewer.findingsHere) encircle(finding.position_mm, sizeMm(finding) ?? 3, INK.finding);
    if (Math.abs(projectOnPlane(plane, viewer.pose.eye_mm)[2]) < 12) drawCamera(pen, plane, viewer.pose);
    if (view.focus && !viewer.focusIsMarked) pen.cross(projectOnPlane(plane, view.focus), INK.mark);
    pen.sides(plane);
    if (this.size[0] > 150) pen.scaleBar(plane);
    this.drawLeadersPointer(pen, (point) => projectOnPlane(plane, point));
  }

  /** @param {number[]} at */
  pointAt(at) {
    return pointOnPlane(this.plane, at);
  }

  /** @param {number[]} at */
  tap(at) {
    this.viewer.steer({ focus: this.pointAt(at) });
  }

  /** @param {number[]} step */
  drag([x, y]) {
    const { tilt } = this.viewer.view;
    if (PLANES[this.name]) this.push(-y / 4);
    else this.viewer.steer({ tilt: [tilt[0] + x / 200, tilt[1] + y / 200] });
  }

  /** @param {number} sign */
  wheel(sign) {
    const { grid } = this.viewer.movie.data,
      { right, down } = this.plane;
    const layersPerMm = grid.spacing_mm.map((mm, axis) => dot(gridAxis(grid, axis), cross(right, down)) / mm);
    this.push(sign / Math.hypot(...layersPerMm));
  }

  /** Moves the focus through the slices. @param {number} mm */
  push(mm) {
    const { viewer } = this,
      { right, down } = this.plane;
    viewer.steer({ focus: add(viewer.view.focus ?? viewer.pose.eye_mm, cross(right, down), mm) });
  }

  /** @param {number} times */
  pinch(times) {
    this.viewer.steer({ spanMm: this.viewer.view.spanMm / times });
  }
}

/**
 * A dot, and a line that is the shorter the more the camera looks out of the plane.
 * @param {Pen} pen
 * @param {Plane} plane
 * @param {Pose} pose
 */
export function drawCamera(pen, plane, pose) {
  const [at, direction] = [projectOnPlane(plane, pose.eye_mm), ahead(pose)];
  pen.line([at, [at[0] + 20 * dot(direction, plane.right), at[1] + 20 * dot(direction, plane.down)]], INK.camera, 2);
  pen.disc(at, 4.6, '#fff');
  pen.disc(at, 3.4, INK.camera);
}
