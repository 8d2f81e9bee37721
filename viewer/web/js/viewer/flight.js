// Moves the camera along the path. It waits for a cube that has not come, so no wall is ever skipped.

import { distance } from '#model/geometry.js';
import { gapText } from '#model/words.js';

/** @import { Place } from '#model/types.js' */
/** @import { Viewer } from '#viewer/viewer.js' */

const GAP_PAUSE_MS = 1800;
const STEP_MM_PER_S = 45;
const AHEAD_IN_FLIGHT = 8;
const AHEAD_AT_REST = 2;
/** Full cubes are fetched in flight only if the link has this much to spare. */
const LINK_RESERVE = 1.6;

export class Flight {
  playing = false;
  mmPerSecond = 25;
  /** A glide to a neighbour. @type {{node: number, way: number} | null} */
  goal = null;
  pausedUntil = 0;

  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.viewer = viewer;
  }

  get active() {
    return this.playing || this.goal !== null;
  }

  stop() {
    this.playing = false;
    this.goal = null;
  }

  toggle() {
    const { viewer } = this,
      playing = !this.playing;
    const { node, free } = viewer.view;
    const onPath = viewer.movie.nodes[node].role === 'path' || free;
    viewer.steer(playing ? { focus: null, ...(onPath ? {} : { node: viewer.movie.next(node, 'back') ?? 0 }) } : {});
    this.stop();
    this.playing = playing;
  }

  /** Glides to the next node. @param {number} way */
  step(way) {
    const { movie, view } = this.viewer;
    const from = this.goal?.way === way ? this.goal.node : view.node;
    const unfinished = way > 0 && view.short > 0 && this.goal?.way !== way;
    const node = unfinished ? from : movie.next(from, way > 0 ? 'forward' : 'back');
    // A wheel turns faster than the camera glides, and must not leave it a long way to go.
    const near = this.goal?.way !== way || Math.abs(movie.nodes[from].distance_mm - this.viewer.spot.distanceMm) < 8;
    if (node !== null && near) this.glideTo(node, way);
  }

  /** @param {number} node @param {number} way */
  glideTo(node, way) {
    this.viewer.steer({});
    this.playing = false;
    this.goal = { node, way };
  }

  /** @param {number} seconds since the last frame */
  advance(seconds) {
    const { viewer, goal } = this,
      { movie, view } = viewer;
    if (!this.active || view.free || performance.now() < this.pausedUntil) return;
    const way = goal?.way ?? view.way;
    /** @type {Place | null} */
    let place = { node: view.node, short: view.short };
    for (let mm = seconds * (goal ? STEP_MM_PER_S : this.mmPerSecond); mm > 1e-6;) {
      if (place.short === 0 && place.node === goal?.node) break;
      const step = this.stepFrom(place, way);
      if (!step) {
        if (this.playing) viewer.notify(way > 0 ? 'The end of the path.' : 'The start of the path.');
        this.stop();
        break;
      }
      if (!this.holds([step.from, step.to])) break;
      const gap = movie.gapBefore.get(step.to);
      if (gap) {
        place = { node: way > 0 ? step.to : step.from, short: 0 };
        this.pausedUntil = performance.now() + (this.playing ? GAP_PAUSE_MS : 0);
        viewer.notify(`A gap was crossed: ${gapText(gap)}.`, 'warning');
        break;
      }
      const lengthMm = Math.max(distance(movie.nodes[step.from].pose.eye_mm, movie.nodes[step.to].pose.eye_mm), 1e-3);
      const leftMm = lengthMm * (way > 0 ? step.short : 1 - step.short);
      if (mm < leftMm) place = { node: step.to, short: step.short - (way * mm) / lengthMm };
      else place = { node: way > 0 ? step.to : step.from, short: 0 };
      mm -= leftMm;
    }
    if (place.short === 0 && place.node === goal?.node) this.goal = null;
    viewer.change(place);
  }

  /**
   * The step between two nodes that leads on from a place.
   * @param {Place} place
   * @param {number} way
   */
  stepFrom({ node, short }, way) {
    const { movie } = this.viewer;
    const setsOut = way > 0 && short === 0;
    // At a fork a glide may take the branch that `forward` does not.
    const branch = this.goal && movie.next(this.goal.node, 'back') === node ? this.goal.node : null;
    const [from, to] = setsOut ? [node, branch ?? movie.next(node, 'forward')] : [movie.next(node, 'back'), node];
    return from === null || to === null ? null : { from, to, short: setsOut ? 1 : short };
  }

  /** Whether some cubes have come. One that cannot be read ends the flight. @param {number[]} ids */
  holds(ids) {
    const { viewer } = this;
    const slots = ids.map((id) => viewer.cubes.slot(viewer.view.scan, id));
    const error = slots.find((slot) => !slot.panorama && slot.error)?.error;
    if (error && error.name !== 'LinkError') {
      this.stop();
      viewer.notify(error.message, 'warning');
    }
    return slots.every((slot) => slot.panorama);
  }

  /** Asks for the cubes on screen, and then for a series ahead: small ones while the link cannot keep up. */
  prefetch() {
    const { viewer } = this,
      { movie, view, source, cubes } = viewer,
      { scan } = view;
    const here = movie.around(view);
    const way = this.goal?.way ?? view.way;
    const flying = this.active || viewer.led;
    const ahead = movie.series(view.node, way > 0 ? 'forward' : 'back', flying ? AHEAD_IN_FLIGHT : AHEAD_AT_REST);
    const stepMm = (movie.path.at(-1)?.distance_mm ?? 0) / movie.path.length;
    const small = source.fullCubesPerSecond() < (LINK_RESERVE * this.mmPerSecond) / stepMm;
    const goal = this.goal ? [this.goal.node] : [];
    const wanted = [...here, ...goal, ...ahead].map((id) => ({ scan, id, small }));
    if (!flying || !viewer.moving) wanted.splice(here.length, 0, ...here.map((id) => ({ scan, id, small: false })));
    cubes.want(wanted);
  }
}
