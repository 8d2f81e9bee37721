// What all panes share: two canvases, a caption, and mouse, pen and touch as one set of gestures.

import { title } from '#model/words.js';
import { INK } from '#picture/pen.js';
import { element, messageOf } from '#viewer/dom.js';

/** @import { Vector } from '#model/types.js' */
/** @import { Pen } from '#picture/pen.js' */
/** @import { Viewer } from '#viewer/viewer.js' */

/** A press that moves less than this is a tap. */
const TAP_PX = 6;
const WHEEL_NOTCH = 50;

export class Pane {
  picture = element('canvas', 'picture');
  overlay = element('canvas');
  caption = element('span', 'caption');
  trouble = element('span', 'trouble');
  size = [0, 0];
  slot = -1;
  /** The pointers that are down. @type {Map<number, number[]>} */
  pointers = new Map();
  travelledPx = 0;
  wheeled = 0;

  /** @param {Viewer} viewer @param {string} name */
  constructor(viewer, name) {
    this.viewer = viewer;
    this.name = name;
    const labels = element('div', 'labels', element('b', '', title(name).replace('Cross s', 'S')), this.caption);
    const root = element(
      'div',
      { role: 'img', ariaLabel: title(name) },
      this.picture,
      this.overlay,
      labels,
      this.trouble,
    );
    this.root = root;
    new ResizeObserver(() => ((this.size = [root.clientWidth, root.clientHeight]), viewer.redraw())).observe(root);
    root.onpointerdown = (event) => this.press(event);
    root.onpointermove = (event) => this.move(event);
    root.onpointerup = (event) => this.release(event);
    root.onpointercancel = (event) => this.pointers.delete(event.pointerId);
    root.onpointerleave = (event) => event.pointerType === 'mouse' && this.point(null);
    root.addEventListener('wheel', (event) => this.roll(event), { passive: false });
  }

  get large() {
    return this.slot === 0;
  }

  /** @param {number} slot */
  moveTo(slot) {
    this.slot = slot;
    this.root.className = `pane slot${slot}`;
  }

  update() {
    if (!this.size.every((side) => side >= 8)) return;
    try {
      this.paint();
    } catch (error) {
      this.fail(error);
    }
  }

  /** Shows why there is no picture, or with null that there is one again. @param {unknown} error */
  fail(error) {
    setText(this.trouble, error ? messageOf(error) : '');
    this.picture.hidden = this.overlay.hidden = Boolean(error);
  }

  /** @param {MouseEvent} event */
  positionOf(event) {
    const { left, top } = this.root.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  /** @param {PointerEvent} event */
  press(event) {
    if (event.button !== 0) return;
    this.root.setPointerCapture(event.pointerId);
    this.travelledPx = this.pointers.size ? Infinity : 0;
    this.pointers.set(event.pointerId, this.positionOf(event));
  }

  /** @param {PointerEvent} event */
  move(event) {
    const [at, before] = [this.positionOf(event), this.pointers.get(event.pointerId)];
    if (!before) return this.point(at);
    const step = [at[0] - before[0], at[1] - before[1]];
    if (this.travelledPx === 0 && Math.hypot(...step) < TAP_PX) return;
    this.travelledPx += Math.hypot(...step);
    this.pointers.set(event.pointerId, at);
    const other = [...this.pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (!other) return this.drag(step);
    const apart = (/** @type {number[]} */ [x, y]) => Math.max(Math.hypot(x - other[0], y - other[1]), 1);
    this.pinch(apart(at) / apart(before));
  }

  /** @param {PointerEvent} event */
  release(event) {
    if (!this.pointers.delete(event.pointerId) || this.travelledPx > 0) return;
    if (!this.large) return this.viewer.steer({ main: this.name });
    this.point(this.positionOf(event));
    this.tap(this.positionOf(event));
  }

  /** @param {WheelEvent} event */
  roll(event) {
    event.preventDefault();
    const amount = event.deltaY * (event.deltaMode ? WHEEL_NOTCH : 1);
    if (event.ctrlKey) return this.pinch(Math.exp(-Math.max(Math.min(amount, 25), -25) / 150));
    this.wheeled += amount;
    if (Math.abs(this.wheeled) < WHEEL_NOTCH) return;
    this.wheel(-Math.sign(this.wheeled));
    this.wheeled = 0;
  }

  /** @param {number[] | null} position */
  point(position) {
    const at = position && this.pointAt(position);
    this.viewer.pointer = at && { pane: this.name, at };
    this.viewer.redraw();
  }

  /** @param {Pen} pen @param {(point: Vector) => number[] | null} project */
  drawLeadersPointer(pen, project) {
    const pointer = this.viewer.leadersPointer;
    const at = pointer?.pane === this.name && project(pointer.at);
    if (!at) return;
    pen.ring(at, 11, INK.pointer);
    pen.disc(at, 3, INK.pointer);
  }

  paint() {}

  /**
   * A point of the patient that a picture position shows.
   * @param {number[]} _at
   * @returns {Vector | null}
   */
  pointAt(_at) {
    return null;
  }

  /** @param {number[]} _at */
  tap(_at) {}

  /** @param {number[]} _step */
  drag(_step) {}

  /** @param {number} _times */
  pinch(_times) {}

  /** @param {number} sign */
  wheel(sign) {
    this.pinch(1.15 ** sign);
  }
}

/** @param {Element} target @param {string} text */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}
