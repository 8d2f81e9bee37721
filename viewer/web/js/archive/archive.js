// An open archive: a full one, or the light copy in a page.

import { decodeBrick, decodeMesh } from '#archive/codecs.js';
import { readFindings, readManifest, reading, wholeReading } from '#archive/manifest.js';
import { Zip } from '#archive/zip.js';
import { FACES } from '#model/geometry.js';
import { Movie } from '#model/movie.js';

/** @import { Source } from '#archive/zip.js' */
/** @import { CodedPicture, Light, Manifest } from '#model/types.js' */

export class Archive {
  /** @param {Zip} zip @param {Manifest} manifest @param {Light | null} light */
  constructor(zip, manifest, light = null) {
    this.zip = zip;
    this.digest = manifest.digest;
    this.study = manifest.study;
    this.light = light;
    this.movies = this.study.scans.map(
      (data, scan) =>
        new Movie(data, (id) => !light || this.isFull(scan, id) || zip.has(`${scan}/light/${id}/front.jpg`)),
    );
  }

  /** @param {Source} source */
  static async open(source) {
    const zip = await Zip.open(source);
    if (!zip.has('manifest.ron')) throw new Error('This is no Endorama archive: it has no manifest.ron.');
    const [manifest, light] = await zip.read(['manifest.ron', 'light.json'].filter((name) => zip.has(name)));
    return new Archive(zip, readManifest(manifest), light && JSON.parse(new TextDecoder().decode(light)));
  }

  /** The reading as it was saved into the archive. */
  async findings() {
    return this.zip.has('findings.json') ? readFindings((await this.zip.read(['findings.json']))[0]) : wholeReading();
  }

  /**
   * Whether a node is here as it was rendered.
   * @param {number} scan
   * @param {number} id
   */
  isFull(scan, id) {
    return !this.light || this.zip.has(`${scan}/nodes/${id}/front.jpg`);
  }

  /**
   * A node's six faces, still coded.
   * @param {number} scan
   * @param {number} id
   * @returns {Promise<CodedPicture>}
   */
  async cube(scan, id) {
    const full = this.isFull(scan, id);
    const name = `${scan}/${full ? 'nodes' : 'light'}/${id}`;
    const parts = await this.zip.read(
      ['jpg', 'depth'].flatMap((kind) => FACES.map((face) => `${name}/${face}.${kind}`)),
    );
    const { nodes, face_px: depthPx } = this.study.scans[scan];
    const depthScale = full ? 1 : (this.light?.depth_scale ?? 1);
    return {
      name,
      pose: nodes[id].pose,
      shades: parts.slice(0, 6),
      depths: parts.slice(6),
      depthPx,
      depthScale,
      zoom: 1,
    };
  }

  /** @param {string} name @param {number[]} size */
  async brick(name, size) {
    const [frame] = await this.zip.read([name]);
    return reading(name, () => decodeBrick(frame, size));
  }

  /** @param {number} scan */
  async overview(scan) {
    const [frame] = await this.zip.read([`${scan}/overview`]);
    return reading(`${scan}/overview`, () => decodeMesh(frame));
  }
}
