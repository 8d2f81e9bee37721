// The cubes in memory, and the order in which more are fetched.

import { Panorama } from '#picture/panorama.js';

/** @import { DataSource } from '#viewer/source.js' */
/** @typedef {{panorama?: Panorama, small?: boolean, error?: Error, failedAt?: number, busy?: boolean}} Slot */

/** The shades that are kept, in bytes. */
const KEPT_BYTES = 64e6;
const MIN_KEPT = 14;
const AT_ONCE = 3;
const RETRY_MS = 2000;

export class Cubes {
  /** The least recently wanted first. @type {Map<string, Slot>} */
  slots = new Map();
  /** @type {{scan: number, id: number, small: boolean}[]} */
  wanted = [];
  loading = 0;

  /** @param {DataSource} source @param {number} facePx @param {() => void} onArrival */
  constructor(source, facePx, onArrival) {
    this.source = source;
    this.room = Math.max(MIN_KEPT, Math.min(KEPT_BYTES / (6 * facePx ** 2), 60));
    this.onArrival = onArrival;
  }

  /** @param {number} scan @param {number} id @returns {Slot} */
  slot(scan, id) {
    const key = `${scan}/${id}`;
    const slot = this.slots.get(key) ?? {};
    this.slots.delete(key);
    this.slots.set(key, slot);
    if (this.slots.size > this.room) this.slots.delete(this.slots.keys().next().value ?? key);
    return slot;
  }

  /**
   * Replaces the list of what to fetch, the most urgent first.
   * @param {{scan: number, id: number, small: boolean}[]} wanted
   */
  want(wanted) {
    this.wanted = wanted;
    for (const { scan, id, small } of wanted) {
      const slot = this.slot(scan, id);
      const enough = slot.panorama && (small || !slot.small);
      const resting = performance.now() - (slot.failedAt ?? -Infinity) < RETRY_MS;
      if (!enough && !slot.busy && !resting && this.loading < AT_ONCE) void this.load(slot, scan, id, small);
    }
  }

  /**
   * A cube of any size, as soon as it can be had.
   * @param {number} scan
   * @param {number} id
   */
  async fetch(scan, id) {
    const slot = this.slot(scan, id);
    if (!slot.panorama) await this.load(slot, scan, id, true);
    return slot.panorama;
  }

  /** @param {Slot} slot @param {number} scan @param {number} id @param {boolean} small */
  async load(slot, scan, id, small) {
    this.loading++;
    slot.busy = true;
    try {
      small &&= this.source.hasSmallCubes;
      const panorama = await Panorama.decode(await this.source.cube(scan, id, small));
      if (!slot.panorama || !small) Object.assign(slot, { panorama, small, error: undefined });
    } catch (error) {
      Object.assign(slot, { error, failedAt: performance.now() });
      if (this.source.hasSmallCubes) setTimeout(this.onArrival, RETRY_MS + 50);
    }
    this.loading--;
    slot.busy = false;
    this.want(this.wanted);
    this.onArrival();
  }
}
