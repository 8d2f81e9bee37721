// Free flight. The server keeps the eye off the wall and casts its view, with depth; until the next one comes,
// the endoscope warps the last to where the camera has gone, which gives a drag its in-between frames.

import { RADIANS_PER_DEGREE, add, ahead, distance, subtract } from '#model/geometry.js';
import { Panorama } from '#picture/panorama.js';
import { messageOf } from '#viewer/dom.js';

/** @import { Pose, Vector } from '#model/types.js' */
/** @import { StudySocket } from '#remote/socket.js' */
/** @import { Viewer } from '#viewer/viewer.js' */

/** The picture reaches this far beyond the pane, for the warp to turn into. */
const MARGIN = 1.1;
const MAX_FOV_DEG = 140;
const [PX_AT_REST, PX_IN_MOTION, DEPTH_PX_IN_MOTION] = [768, 512, 64];
/** The camera runs no further than this ahead of the last picture. */
const LEAD_MM = 3;
const SPEED_FRACTION = 0.6;

export class FreeFlight {
  /** The last eye that the server found open. @type {Vector | null} */
  confirmed = null;
  asked = '';
  sharp = false;
  busy = false;

  /** @param {Viewer} viewer @param {StudySocket} socket @param {() => number[]} paneSize */
  constructor(viewer, socket, paneSize) {
    this.viewer = viewer;
    this.socket = socket;
    this.paneSize = paneSize;
    viewer.flyFreely = (mm) => (viewer.onSteer(), this.move(mm));
    viewer.painters.unshift((seconds) => this.tick(seconds));
  }

  toggle() {
    const { viewer } = this,
      { free } = viewer.view;
    if (free) return viewer.jump(viewer.movie.nearest(free.eye_mm)[0].id, { look: [0, 0] });
    viewer.flight.stop();
    viewer.steer({ free: viewer.pose });
    viewer.notify('Free flight: drag to steer, and play, step or turn the wheel to fly.');
  }

  /** @param {number} mm */
  move(mm) {
    const { viewer, confirmed } = this,
      { free } = viewer.view;
    if (!free || !confirmed || distance(free.eye_mm, confirmed) > LEAD_MM) return;
    const eye = add(free.eye_mm, ahead(free), Math.max(Math.min(mm, 2), -2));
    viewer.change({ free: { ...free, eye_mm: eye }, focus: null });
  }

  /** @param {number} seconds */
  tick(seconds) {
    const { viewer } = this,
      { view, flight } = viewer;
    if (!view.free) return void ((viewer.freePicture = this.confirmed = null), (this.asked = ''));
    if (flight.playing) this.move(seconds * flight.mmPerSecond * SPEED_FRACTION * view.way);
    const size = this.paneSize(),
      pose = viewer.pose,
      key = JSON.stringify([view.scan, pose, view.fovDeg, size]);
    if (this.busy || !size[0] || (key === this.asked && (this.sharp || viewer.moving))) return;
    Object.assign(this, { busy: true, asked: key, sharp: !viewer.moving });
    const halfSide =
      (MARGIN * Math.tan((view.fovDeg * RADIANS_PER_DEGREE) / 2) * Math.max(...size)) / Math.min(...size);
    this.fetch(pose, Math.min((2 * Math.atan(halfSide)) / RADIANS_PER_DEGREE, MAX_FOV_DEG))
      .catch((error) => (viewer.notify(messageOf(error), 'warning'), viewer.change({ free: null })))
      .finally(() => ((this.busy = false), viewer.redraw()));
  }

  /** @param {Pose} pose @param {number} fovDeg */
  async fetch(pose, fovDeg) {
    const { viewer, socket, sharp } = this,
      { scan } = viewer.view;
    // A leader's eye has been kept off the wall already.
    const from = (!viewer.led && this.confirmed) || pose.eye_mm;
    const sidePx = sharp ? PX_AT_REST : 16 * Math.round((PX_IN_MOTION * socket.sharpness) / 16);
    const sizes = { side_px: sidePx, depth_px: sharp ? sidePx : DEPTH_PX_IN_MOTION, quality: sharp ? 85 : 65 };
    const { value, parts } = await socket.work(scan, { kind: 'flight', from, pose, fov_deg: fovDeg, ...sizes }, !sharp);
    if (!value) return;
    const lens = { depthPx: value.depth_px, depthScale: 1, zoom: 1 / Math.tan((fovDeg * RADIANS_PER_DEGREE) / 2) };
    const picture = await Panorama.decode({
      name: `view ${socket.asked}`,
      pose: value.pose,
      shades: [parts[0]],
      depths: [parts[1]],
      ...lens,
    });
    const { free } = viewer.view;
    if (!free || scan !== viewer.view.scan) return;
    viewer.freePicture = picture;
    const pushedMm = distance(value.pose.eye_mm, pose.eye_mm);
    this.confirmed = pushedMm < 1e-3 ? pose.eye_mm : value.pose.eye_mm;
    if (viewer.led) return;
    // What the wall pushed aside holds for the way that the camera has gone since, too.
    const waited = distance(free.eye_mm, pose.eye_mm) < 1e-6;
    const eye = waited ? (this.confirmed ?? free.eye_mm) : add(free.eye_mm, subtract(value.pose.eye_mm, pose.eye_mm));
    if (pushedMm >= 1e-3) viewer.change({ free: { ...free, eye_mm: eye } });
    // The timeline and the path's cross-section follow the nearest node.
    if (from !== pose.eye_mm)
      viewer.change({ node: viewer.movie.nearest(eye).find((node) => node.role === 'path')?.id ?? 0, short: 0 });
  }
}
