// A viewer's data source. This one decodes its pictures from an archive at hand; a server's extends it.

import { Voxels } from '#picture/voxels.js';

/** @import { Archive } from '#archive/archive.js' */
/** @import { CodedPicture, Plane, GreyWindow } from '#model/types.js' */
/** @import { SlicePicture } from '#picture/voxels.js' */

/** More pixels than this to a voxel show nothing new. */
const PIXELS_PER_VOXEL = 2.5;

export class DataSource {
  hasSmallCubes = false;
  /** How many slices of one pane may be on their way. */
  slicesAtOnce = 1;
  /** @type {Voxels[]} */
  voxels = [];

  /** @param {Archive} archive */
  constructor(archive) {
    this.archive = archive;
  }

  /** How many full cubes a second can be had. */
  fullCubesPerSecond() {
    return Infinity;
  }

  /** @param {number} scan @param {number} id @param {boolean} _small @returns {Promise<CodedPicture>} */
  cube(scan, id, _small) {
    return this.archive.cube(scan, id);
  }

  /** @param {number} scan */
  overview(scan) {
    return this.archive.overview(scan);
  }

  /**
   * The picture of a plane; null if a later one of the same pane took its place.
   * @param {{pane: string, scan: number, plane: Plane, grey: GreyWindow, moving: boolean}} request
   * @returns {Promise<SlicePicture | null>}
   */
  slice({ scan, plane, grey, moving }) {
    this.voxels[scan] ??= new Voxels(this.archive, scan);
    return this.voxels[scan].slice(this.sized(scan, plane, moving ? 130 : 700), grey);
  }

  /**
   * A plane with as many pixels as are worth drawing.
   * @param {number} scan
   * @param {Plane} plane
   * @param {number} mostPx on its shorter side
   */
  sized(scan, plane, mostPx) {
    const voxelMm = Math.min(...this.archive.study.scans[scan].grid.spacing_mm);
    const shorter = Math.min(...plane.size);
    const px = Math.min((PIXELS_PER_VOXEL * plane.spanMm) / voxelMm, shorter * devicePixelRatio, mostPx);
    const times = Math.min(px / shorter, 1024 / Math.max(...plane.size));
    return { ...plane, size: plane.size.map((side) => Math.max(Math.round(side * times), 8)) };
  }
}
