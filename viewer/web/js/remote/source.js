// A server as the data source: cubes by byte ranges or made small, and slices drawn there.

import { Archive } from '#archive/archive.js';
import { decodeMesh, unpack } from '#archive/codecs.js';
import { readManifest } from '#archive/manifest.js';
import { Zip } from '#archive/zip.js';
import { readBundle } from '#remote/server.js';
import { StudySocket } from '#remote/socket.js';
import { DataSource } from '#viewer/source.js';

/** @import { Plane, GreyWindow } from '#model/types.js' */
/** @import { Server } from '#remote/server.js' */

const MAX_OPENING_BYTES = 2 ** 28;

export class RemoteDataSource extends DataSource {
  hasSmallCubes = true;
  slicesAtOnce = 2;
  /** The mean time that the link takes for a full cube, and how many are on their way. */
  cubeSeconds = Infinity;
  fetching = 0;

  /** @param {Archive} archive @param {Server} server @param {string} study */
  constructor(archive, server, study) {
    super(archive);
    this.server = server;
    this.path = `studies/${study}`;
    this.socket = new StudySocket(server, study, archive.digest);
  }

  /**
   * One request brings the directory and the manifest, compressed.
   * @param {Server} server
   * @param {string} study
   */
  static async open(server, study) {
    const { head, parts } = readBundle(await server.bytes(`studies/${study}/opening`));
    const [directory, manifest] = parts.map((part) => unpack(part, MAX_OPENING_BYTES));
    const read = (/** @type {number} */ start, /** @type {number} */ end) =>
      server.bytes(`studies/${study}/archive`, { Range: `bytes=${start}-${end - 1}`, 'If-Match': head.etag });
    const zip = Zip.withDirectory({ size: head.size, read }, directory, head.directory_start);
    return new RemoteDataSource(new Archive(zip, readManifest(manifest)), server, study);
  }

  fullCubesPerSecond() {
    return 1 / this.cubeSeconds;
  }

  /** @param {number} scan @param {number} id @param {boolean} small */
  async cube(scan, id, small) {
    if (small) {
      const { head, parts } = readBundle(await this.server.bytes(`${this.path}/small/${scan}/${id}`));
      const { pose } = this.archive.study.scans[scan].nodes[id];
      const [shades, depths] = [parts.slice(0, 6), parts.slice(6)];
      return { name: `${scan}/small/${id}`, pose, shades, depths, depthPx: head.depth_px, depthScale: 1, zoom: 1 };
    }
    const [started, sharing] = [performance.now(), ++this.fetching];
    const cube = await this.archive.cube(scan, id).finally(() => this.fetching--);
    const seconds = (performance.now() - started) / 1000 / sharing;
    this.cubeSeconds = Number.isFinite(this.cubeSeconds) ? 0.7 * this.cubeSeconds + 0.3 * seconds : seconds;
    return cube;
  }

  /** @param {number} scan */
  async overview(scan) {
    return decodeMesh(await this.server.bytes(`${this.path}/overview/${scan}`));
  }

  /** @param {{pane: string, scan: number, plane: Plane, grey: GreyWindow, moving: boolean}} request */
  async slice({ pane, scan, plane: whole, grey, moving }) {
    const { sharpness } = this.socket;
    const plane = this.sized(scan, whole, moving ? Math.min(...whole.size, 400) * sharpness * 0.8 : 700);
    const { centre, right, down, spanMm, size } = plane,
      quality = moving ? 70 : 90;
    const work = { kind: 'slice', pane, centre, right, down, span_mm: spanMm, window: grey, size_px: size, quality };
    const { value, parts } = await this.socket.work(scan, work, moving);
    return value && { image: await createImageBitmap(new Blob(parts)), plane, reduced: false };
  }
}
