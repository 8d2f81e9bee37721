// A decoded cube, or the single face of a view that the server drew, and the search for the wall in it.

import { decodeDepth } from '#archive/codecs.js';
import { reading } from '#archive/manifest.js';
import { damaged } from '#archive/zip.js';
import { add, clamp, inverse, normalize, rotate, subtract } from '#model/geometry.js';
import { isInSight } from '#model/rules.js';

/** @import { CodedPicture, Vector } from '#model/types.js' */

/** In motion a depth picture of this side is enough. */
const COARSE_DEPTH_PX = 128;
const MAX_SHADE_PX = 4096;
/** Stands for an infinite depth where depths are mixed. */
export const FAR_MM = 4000;

/** @type {OffscreenCanvasRenderingContext2D | null} */
let scratch = null;

export class Panorama {
  /** Where `locate` last looked: the face, and the position on it from 0 to 1. */
  face = 0;
  u = 0.5;
  v = 0.5;
  stride = 0;
  depthPx = 0;
  /** @type {Float32Array[]} */
  depths = [];

  /**
   * @param {CodedPicture} coded
   * @param {Uint8Array} shade the faces one below the other, each with a border of one pixel
   * @param {number} shadePx a face's side without the border
   */
  constructor(coded, shade, shadePx) {
    this.coded = coded;
    this.pose = coded.pose;
    this.shade = shade;
    this.shadePx = shadePx;
    this.whole = coded.shades.length === 6;
    this.zoom = coded.zoom;
    this.refine(false);
  }

  /** @param {CodedPicture} coded */
  static async decode(coded) {
    const decoding = coded.shades.map((jpeg) => createImageBitmap(new Blob([jpeg], { type: 'image/jpeg' })));
    const faces = await Promise.all(decoding).catch(() => []);
    const side = faces[0]?.width;
    if (!(side <= MAX_SHADE_PX) || faces.some((face) => face.width !== side || face.height !== side)) {
      throw damaged(coded.name, 'a face is no square picture');
    }
    const shade = new Uint8Array(faces.length * (side + 2) ** 2);
    faces.forEach((face, place) => copyWithBorder(face, shade.subarray(place * (side + 2) ** 2)));
    return new Panorama(coded, shade, side);
  }

  /** Decodes the depths in full, for a picture at rest and for picking, or coarsely. @param {boolean} fine */
  refine(fine) {
    const { depths, depthPx, name } = this.coded;
    const stride = fine ? 1 : 2 ** Math.max(0, Math.floor(Math.log2(depthPx / COARSE_DEPTH_PX)));
    if (stride === this.stride) return;
    this.depths = reading(name, () => depths.map((frame) => decodeDepth(frame, depthPx, stride)));
    this.stride = stride;
    this.depthPx = Math.ceil(depthPx / stride);
  }

  /**
   * Finds a direction of its own frame on a face.
   * @param {number} x
   * @param {number} y
   * @param {number} z
   */
  locate(x, y, z) {
    const sizeX = Math.abs(x),
      sizeY = Math.abs(y),
      sizeZ = Math.abs(z);
    if (!this.whole) {
      const half = (0.5 * this.zoom) / Math.max(-z, 1e-6);
      this.land(0, clamp(x * half, -0.5, 0.5), clamp(y * half, -0.5, 0.5), 0.5);
    } else if (sizeZ >= sizeX && sizeZ >= sizeY) this.land(z <= 0 ? 0 : 2, z <= 0 ? x : -x, y, sizeZ);
    else if (sizeX >= sizeY) this.land(x > 0 ? 1 : 3, x > 0 ? z : -z, y, sizeX);
    else this.land(y > 0 ? 4 : 5, x, y > 0 ? z : -z, sizeY);
  }

  /** @param {number} face @param {number} right @param {number} up @param {number} ahead */
  land(face, right, up, ahead) {
    this.face = face;
    this.u = 0.5 + (0.5 * right) / ahead;
    this.v = 0.5 - (0.5 * up) / ahead;
  }

  /**
   * The bilinear depth along a direction of its own frame.
   * @param {number} x
   * @param {number} y
   * @param {number} z
   */
  depthMm(x, y, z) {
    this.locate(x, y, z);
    const side = this.depthPx,
      full = this.coded.depthPx,
      depths = this.depths[this.face];
    const col = clamp((this.u * full - 0.5) / this.stride, 0, side - 1.001);
    const row = clamp((this.v * full - 0.5) / this.stride, 0, side - 1.001);
    const at = (row | 0) * side + (col | 0),
      across = col - (col | 0);
    const above = depths[at] + (depths[at + 1] - depths[at]) * across;
    const below = depths[at + side] + (depths[at + side + 1] - depths[at + side]) * across;
    const depth = (above + (below - above) * (row - (row | 0))) * this.coded.depthScale;
    return depth < FAR_MM ? depth : FAR_MM;
  }

  /** A patient position in its own frame. @param {Vector} point */
  toOwn(point) {
    return rotate(inverse(this.pose.rotation), subtract(point, this.pose.eye_mm));
  }

  /** How far a point lies behind the wall that it sees; negative in front of it. @param {Vector} point */
  behindMm(point) {
    const [x, y, z] = this.toOwn(point);
    const away = Math.hypot(x, y, z);
    return away < 1e-3 ? -FAR_MM : away - this.depthMm(x, y, z);
  }

  /**
   * Whether a point lies in front of the wall, or less than `slackMm` behind it.
   * @param {Vector} point
   * @param {number} slackMm
   */
  reaches(point, slackMm) {
    const [x, y, z] = this.toOwn(point);
    const wallMm = this.depthMm(x, y, z);
    return isInSight(Math.hypot(x, y, z), wallMm < FAR_MM ? wallMm : Infinity, slackMm);
  }

  /**
   * The wall at the pixel that shows a point, as `endorama pick` gives it; null where there is none.
   * @param {Vector} point
   */
  pick(point) {
    this.refine(true);
    const [x, y, z] = this.toOwn(point);
    this.locate(x, y, z);
    const side = this.depthPx;
    const [col, row] = [this.u, this.v].map((fraction) => clamp(Math.floor(fraction * side), 0, side - 1));
    const depthMm = this.depths[this.face][row * side + col] * this.coded.depthScale;
    const [right, up] = [(2 * col + 1) / side - 1, 1 - (2 * row + 1) / side];
    const rays = [
      [right, up, -this.zoom],
      [1, up, right],
      [-right, up, 1],
      [-1, up, -right],
      [right, 1, up],
      [right, -1, -up],
    ];
    const ray = rotate(this.pose.rotation, normalize(rays[this.face]));
    return Number.isFinite(depthMm) ? add(this.pose.eye_mm, ray, depthMm) : null;
  }
}

/**
 * The first wall along a ray from an eye at or near some panoramas' own. A point is open if any of them sees past it.
 * @param {Panorama[]} panoramas
 * @param {Vector} eye
 * @param {Vector} ray
 */
export function pickWall(panoramas, eye, ray) {
  const atEye = panoramas.find((panorama) => Math.hypot(...panorama.toOwn(eye)) < 1e-3);
  if (atEye) return atEye.pick(add(eye, ray));
  for (const panorama of panoramas) panorama.refine(true);
  for (let mm = 0.5; mm < 600; mm += 0.05 + mm / 1000) {
    const point = add(eye, ray, mm);
    const behind = panoramas.map((panorama) => panorama.behindMm(point));
    const nearest = Math.min(...behind);
    // Far behind every wall in sight, the ray has met something that none of them shows.
    if (nearest >= 0) return nearest < 2 ? panoramas[behind.indexOf(nearest)].pick(point) : null;
  }
  return null;
}

/** @param {ImageBitmap} face @param {Uint8Array} out */
function copyWithBorder(face, out) {
  const side = face.width,
    pitch = side + 2;
  if (!scratch || scratch.canvas.width < side) {
    scratch = new OffscreenCanvas(side, side).getContext('2d', { willReadFrequently: true, alpha: false });
  }
  if (!scratch) throw new Error('This browser cannot draw pictures.');
  scratch.drawImage(face, 0, 0);
  face.close();
  const rgba = scratch.getImageData(0, 0, side, side).data;
  for (let row = 1, from = 0; row <= side; row++) {
    const start = row * pitch;
    for (let col = 1; col <= side; col++, from += 4) out[start + col] = rgba[from];
    out[start] = out[start + 1];
    out[start + side + 1] = out[start + side];
  }
  out.copyWithin(0, pitch, 2 * pitch);
  out.copyWithin((side + 1) * pitch, side * pitch, (side + 1) * pitch);
}
