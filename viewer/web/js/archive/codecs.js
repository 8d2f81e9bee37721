// The decoders of depths, bricks and the overview, as docs/archive-format.md specifies them.

import { viewOf } from '#archive/zip.js';
import { decompress } from '#fzstd';

/** @import { Mesh } from '#model/types.js' */

const UNITS_PER_MM = 50;
const DEPTH_STEP = 9;
const HORIZON = 1048567;
const ESCAPE = 255;
const MAX_MESH_BYTES = 2 ** 28;

const wrongLength = () => new Error('its length does not fit its contents');

/**
 * One zstd frame, whose stated size is checked before memory is taken.
 * @param {Uint8Array} frame
 * @param {number} most
 */
export function unpack(frame, most) {
  if (frame.length < 9 || viewOf(frame).getUint32(0, true) !== 0xfd2fb528) throw new Error('it is no zstd frame');
  const single = (frame[4] >> 5) & 1;
  const at = 6 - single + [0, 1, 2, 4][frame[4] & 3];
  const width = [single, 2, 4, 8][frame[4] >> 6];
  const size = frame.subarray(at, at + width).reduceRight((sum, byte) => sum * 256 + byte, 0) + (width === 2 ? 256 : 0);
  if (!width || size > most) throw wrongLength();
  const bytes = new Uint8Array(size);
  decompress(frame, bytes);
  return bytes;
}

/** Unsigned LEB128 numbers. */
class Numbers {
  at = 0;

  /** @param {Uint8Array} bytes */
  constructor(bytes) {
    this.bytes = bytes;
  }

  /** The next one, or −1 after the last. */
  next() {
    for (let number = 0, shift = 0; this.at < this.bytes.length && shift < 28; shift += 7) {
      const byte = this.bytes[this.at++];
      number |= (byte & 127) << shift;
      if (byte < 128) return number;
    }
    return -1;
  }
}

/**
 * A face's depth in millimetres. The code runs from coarse to fine, so every `stride`th pixel alone costs far less.
 * @param {Uint8Array} frame
 * @param {number} sidePx
 * @param {number} stride a power of two
 */
export function decodeDepth(frame, sidePx, stride = 1) {
  const bytes = unpack(frame, 4 + 5 * sidePx * sidePx);
  const split = bytes.length < 4 ? Infinity : 4 + viewOf(bytes).getUint32(0, true);
  if (split > bytes.length) throw wrongLength();
  const [runs, errors] = [new Numbers(bytes.subarray(4, split)), new Numbers(bytes.subarray(split))];
  const side = Math.ceil(sidePx / stride);
  const units = new Int32Array(side * side);
  let zeros = runs.next();
  const error = () => {
    const folded = errors.next();
    zeros = runs.next();
    return ((folded >> 1) ^ -(folded & 1)) * DEPTH_STEP;
  };
  if (zeros-- === 0) units[0] = error();
  for (let step = (2 ** Math.ceil(Math.log2(side))) >> 1; step >= 1; step >>= 1) {
    for (let row = 0; row < side; row += 2 * step) {
      for (let col = step, at = row * side + col; col < side; col += 2 * step, at += 2 * step) {
        units[at] = (units[at - step] + units[col + step < side ? at + step : at - step]) >> 1;
        if (zeros-- === 0) units[at] += error();
      }
    }
    for (let row = step; row < side; row += 2 * step) {
      const above = -step * side;
      const below = row + step < side ? -above : above;
      for (let at = row * side, end = at + side; at < end; at += step) {
        units[at] = (units[at + above] + units[at + below]) >> 1;
        if (zeros-- === 0) units[at] += error();
      }
    }
  }
  if (stride === 1 && (zeros >= 0 || errors.next() >= 0)) throw wrongLength();
  const depthMm = new Float32Array(units.buffer);
  for (let at = 0; at < units.length; at++) {
    depthMm[at] = units[at] >= HORIZON ? Infinity : Math.max(units[at], 0) / UNITS_PER_MM;
  }
  return depthMm;
}

/**
 * A brick's stored values.
 * @param {Uint8Array} frame
 * @param {number[]} size
 */
export function decodeBrick(frame, [width, height, layers]) {
  const values = new Int16Array(width * height * layers);
  const bytes = unpack(frame, 3 * values.length);
  let large = values.length;
  for (let row = 0, at = 0; row < height * layers; row++) {
    const first = row % height === 0;
    for (let col = 0, rise = 0; col < width; col++, at++) {
      const folded = bytes[at] === ESCAPE ? bytes[large++] | (bytes[large++] << 8) : bytes[at];
      rise += (folded >> 1) ^ -(folded & 1);
      values[at] = first ? rise : rise + values[at - width];
    }
  }
  if (large !== bytes.length) throw wrongLength();
  return values;
}

/** @param {Uint8Array} frame @returns {Mesh} */
export function decodeMesh(frame) {
  const bytes = unpack(frame, MAX_MESH_BYTES);
  const count = bytes.length % 12 === 4 ? viewOf(bytes).getUint32(0, true) : Infinity;
  if (4 + 12 * count > bytes.length) throw wrongLength();
  const vertices = new Float32Array(bytes.buffer, 4, 3 * count);
  const triangles = new Uint32Array(bytes.buffer, 4 + 12 * count);
  if (triangles.some((corner) => corner >= count) || !vertices.every(Number.isFinite)) {
    throw new Error("a triangle's corner is no point");
  }
  return { vertices, triangles };
}
