// Where a viewer's pictures come from. This one decodes them from an archive at hand; a server's extends it.

import { Voxels } from '#picture/voxels.js';

/** @import { Archive } from '#archive/archive.js' */
/** @import { CodedPicture, Cut, GreyScale } from '#model/types.js' */
/** @import { SlicePicture } from '#picture/voxels.js' */

/** More pixels than this to a voxel show nothing new. */
const PIXELS_PER_VOXEL = 2.5;

export class Supply {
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
   * The picture of a cut; null if a later one of the same pane took its place.
   * @param {{pane: string, scan: number, cut: Cut, grey: GreyScale, moving: boolean}} request
   * @returns {Promise<SlicePicture | null>}
   */
  slice({ scan, cut, grey, moving }) {
    this.voxels[scan] ??= new Voxels(this.archive, scan);
    return this.voxels[scan].slice(this.sized(scan, cut, moving ? 130 : 700), grey);
  }

  /**
   * A cut with as many pixels as are worth drawing.
   * @param {number} scan
   * @param {Cut} cut
   * @param {number} mostPx on its shorter side
   */
  sized(scan, cut, mostPx) {
    const voxelMm = Math.min(...this.archive.study.scans[scan].grid.spacing_mm);
    const shorter = Math.min(...cut.size);
    const px = Math.min((PIXELS_PER_VOXEL * cut.spanMm) / voxelMm, shorter * devicePixelRatio, mostPx);
    const times = Math.min(px / shorter, 1024 / Math.max(...cut.size));
    return { ...cut, size: cut.size.map((side) => Math.max(Math.round(side * times), 8)) };
  }
}
