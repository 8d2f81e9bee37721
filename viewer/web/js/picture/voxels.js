// Multiplanar reformation (MPR): slices from an archive's bricks. A light copy has the original voxels near findings, and reduced ones elsewhere.

import { pointOnPlane, subtract, toVoxel } from '#model/geometry.js';

/** @import { Archive } from '#archive/archive.js' */
/** @import { Plane, GreyWindow, Vector } from '#model/types.js' */
/** @typedef {{image: CanvasImageSource, plane: Plane, reduced: boolean}} SlicePicture */

const BRICK = 32;
const NO_DATA = -32768;
/** Stands for a voxel of a brick that is not held, or not yet decoded. */
const [ABSENT, AWAITED, DAMAGED] = [1e6, 2e6, 3e6];
const KEPT_BRICKS = 1500;
const [BLACK, HATCH, HATCH_GROUND, DAMAGE_HATCH] = [0xff000000, 0xff4e3426, 0xff221610, 0xff3c3cbe];

/** The volume at one resolution. */
class Layer {
  /** @type {Map<number, Int16Array | number>} */
  bricks = new Map();
  /** @type {Promise<void>[]} */
  loading = [];
  lastKey = -1;
  /** @type {Int16Array | number} */
  last = ABSENT;

  /**
   * @param {Archive} archive
   * @param {string} folder
   * @param {number[]} fullSize
   * @param {{factor: number[], step: number}} reduction
   */
  constructor(archive, folder, fullSize, { factor, step }) {
    this.archive = archive;
    this.folder = folder;
    this.factor = factor;
    this.step = step;
    this.size = fullSize.map((side, axis) => Math.ceil(side / factor[axis]));
  }

  /** @param {number} i @param {number} j @param {number} k */
  voxel(i, j, k) {
    const key = ((k >> 5) * 65536 + (j >> 5)) * 65536 + (i >> 5);
    if (key !== this.lastKey) {
      this.last = this.bricks.get(key) ?? this.load(key, [i >> 5, j >> 5, k >> 5]);
      this.lastKey = key;
    }
    if (typeof this.last === 'number') return this.last;
    const width = Math.min(BRICK, this.size[0] - (i & ~31)),
      height = Math.min(BRICK, this.size[1] - (j & ~31));
    return this.last[((k & 31) * height + (j & 31)) * width + (i & 31)];
  }

  /** @param {number} key @param {number[]} brick */
  load(key, brick) {
    const name = `${this.folder}/${brick.join('-')}`;
    const state = this.archive.light && !this.archive.zip.has(name) ? ABSENT : AWAITED;
    if (this.bricks.size > KEPT_BRICKS) this.bricks.delete(this.bricks.keys().next().value ?? key);
    this.bricks.set(key, state);
    if (state === AWAITED) {
      const size = brick.map((index, axis) => Math.min(BRICK, this.size[axis] - index * BRICK));
      const decoding = this.archive.brick(name, size).catch(() => DAMAGED);
      this.loading.push(decoding.then((values) => void (this.bricks.set(key, values), (this.lastKey = -1))));
    }
    return state;
  }

  /**
   * The trilinear stored value at a position in the original voxels.
   * @param {number} x
   * @param {number} y
   * @param {number} z
   */
  sample(x, y, z) {
    const { factor, size } = this;
    x = Math.max((x + 0.5) / factor[0] - 0.5, 0);
    y = Math.max((y + 0.5) / factor[1] - 0.5, 0);
    z = Math.max((z + 0.5) / factor[2] - 0.5, 0);
    const i = x | 0,
      j = y | 0,
      k = z | 0;
    let sum = 0,
      scanned = 0;
    for (let corner = 0; corner < 8; corner++) {
      const di = corner & 1,
        dj = (corner >> 1) & 1,
        dk = corner >> 2;
      const weight = (di ? x - i : 1 - x + i) * (dj ? y - j : 1 - y + j) * (dk ? z - k : 1 - z + k);
      if (weight < 1e-4) continue;
      const stored = this.voxel(
        Math.min(i + di, size[0] - 1),
        Math.min(j + dj, size[1] - 1),
        Math.min(k + dk, size[2] - 1),
      );
      if (stored >= ABSENT) return stored;
      if (stored !== NO_DATA) ((sum += stored * weight), (scanned += weight));
    }
    return scanned < 0.5 ? NO_DATA : (sum / scanned) * this.step;
  }
}

export class Voxels {
  /** @param {Archive} archive @param {number} scan */
  constructor(archive, scan) {
    this.movie = archive.study.scans[scan];
    const { size } = this.movie.grid;
    const coarse = archive.light?.coarse[scan] ?? [];
    this.layers = [
      new Layer(archive, `${scan}/volume`, size, { factor: [1, 1, 1], step: 1 }),
      ...coarse.map((reduction, place) => new Layer(archive, `${scan}/coarse/${place}`, size, reduction)),
    ];
  }

  /**
   * The picture of a plane, once its bricks are decoded.
   * @param {Plane} plane
   * @param {GreyWindow} grey
   * @returns {Promise<SlicePicture>}
   */
  async slice(plane, grey) {
    const image = new ImageData(plane.size[0], plane.size[1]);
    // A pass stops at a voxel's first awaited brick, so one at a corner of bricks may need another.
    for (let pass = 0; pass < 8 && !this.paint(plane, grey, new Uint32Array(image.data.buffer)); pass++) {
      await Promise.all(this.layers.flatMap((layer) => layer.loading));
      for (const layer of this.layers) layer.loading = [];
    }
    const [x, y, z] = toVoxel(this.movie.grid, plane.centre);
    const reduced = this.holds(x, y, z) && this.layers[0].sample(x, y, z) === ABSENT;
    return { image: await createImageBitmap(image), plane, reduced };
  }

  /** @param {number} x @param {number} y @param {number} z */
  holds(x, y, z) {
    const { size } = this.movie.grid;
    return x >= -0.5 && y >= -0.5 && z >= -0.5 && x < size[0] - 0.5 && y < size[1] - 0.5 && z < size[2] - 0.5;
  }

  /**
   * Returns whether every brick was at hand.
   * @param {Plane} plane
   * @param {GreyWindow} grey
   * @param {Uint32Array} pixels
   */
  paint(plane, grey, pixels) {
    const { grid, rescale } = this.movie,
      { layers } = this,
      [width, height] = plane.size;
    /** @type {(col: number, row: number) => Vector} */
    const voxelAt = (col, row) => toVoxel(grid, pointOnPlane(plane, [col + 0.5, row + 0.5]));
    const across = subtract(voxelAt(1, 0), voxelAt(0, 0));
    const slope = (255 * rescale.slope) / grey.width;
    const offset = 255 * ((rescale.intercept - grey.level) / grey.width + 0.5) + 0.5;
    let whole = true;
    for (let row = 0, at = 0; row < height; row++) {
      let [x, y, z] = voxelAt(0, row);
      for (let col = 0; col < width; col++, at++, x += across[0], y += across[1], z += across[2]) {
        pixels[at] = BLACK;
        if (!this.holds(x, y, z)) continue;
        let stored = ABSENT;
        for (let layer = 0; layer < layers.length && stored === ABSENT; layer++) stored = layers[layer].sample(x, y, z);
        if (stored === AWAITED) whole = false;
        else if (stored === NO_DATA || stored >= ABSENT) {
          pixels[at] = (col + row) % 10 >= 2 ? HATCH_GROUND : stored === NO_DATA ? HATCH : DAMAGE_HATCH;
        } else pixels[at] = BLACK | ((Math.min(Math.max(stored * slope + offset, 0), 255) | 0) * 0x010101);
      }
    }
    return whole;
  }
}
