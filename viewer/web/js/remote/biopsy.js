// The virtual biopsy: the server makes the wall translucent around a point, for the camera as it rests.

import { element, fill, messageOf } from '#viewer/dom.js';

/** @import { Endoscope } from '#pane/endoscope.js' */
/** @import { StudySocket } from '#remote/socket.js' */

const MOST_PX = 800;

export class Biopsy {
  /** @type {{key: string, image: OffscreenCanvas, firstPx: number[], times: number} | null} */
  patch = null;
  asked = '';
  legend = element('div', { className: 'legend', hidden: true });

  /** @param {Endoscope} endoscope @param {StudySocket} socket */
  constructor(endoscope, socket) {
    this.endoscope = endoscope;
    this.viewer = endoscope.viewer;
    this.socket = socket;
    endoscope.root.append(this.legend);
    endoscope.decorate = ({ paper }) => {
      if (this.patch?.key !== this.key) return;
      const { image, firstPx, times } = this.patch;
      paper.drawImage(image, firstPx[0] / times, firstPx[1] / times, image.width / times, image.height / times);
    };
    this.viewer.painters.push(() => this.tick());
  }

  get key() {
    const { view, pose } = this.viewer;
    return JSON.stringify([view.scan, view.biopsy, pose, view.fovDeg, this.endoscope.size]);
  }

  toggle() {
    const { viewer } = this,
      { biopsy, focus } = viewer.view;
    if (viewer.movie.data.modality !== 'CT') viewer.notify('The virtual biopsy needs the attenuation of a CT scan.');
    else if (biopsy || focus) viewer.steer({ biopsy: biopsy ? null : focus });
    else viewer.notify('Tap the wall first, where it is to be translucent.');
  }

  tick() {
    const { viewer, key } = this;
    this.legend.hidden = !viewer.view.biopsy || !this.endoscope.large;
    if (!viewer.view.biopsy || viewer.moving || key === this.asked) return;
    this.asked = key;
    this.fetch(key).catch((error) => viewer.notify(messageOf(error), 'warning'));
  }

  /** @param {string} key */
  async fetch(key) {
    const { viewer, endoscope } = this,
      { view, pose } = viewer;
    const times = Math.min(MOST_PX / Math.max(...endoscope.size), devicePixelRatio);
    const sizePx = endoscope.size.map((side) => Math.round(side * times));
    const { value, parts } = await this.socket.work(view.scan, {
      kind: 'biopsy',
      at: view.biopsy,
      pose,
      fov_deg: view.fovDeg,
      size_px: sizePx,
    });
    if (!value) return;
    const rows = value.legend.map((/** @type {[string, string, number[]]} */ [name, range, colour]) => {
      const swatch = element('i');
      swatch.style.background = `rgb(${colour.slice(0, 3)})`;
      return element('div', 'row', swatch, name, element('span', 'quiet', range));
    });
    fill(this.legend, ...rows);
    this.patch = parts.length ? { key, image: await masked(parts), firstPx: value.first_px, times } : null;
    endoscope.decorations++;
    viewer.redraw();
  }
}

/** @param {BlobPart[]} parts a picture and its mask */
async function masked(parts) {
  const [picture, mask] = await Promise.all(parts.map((part) => createImageBitmap(new Blob([part]))));
  const canvas = new OffscreenCanvas(picture.width, picture.height);
  const paper = /** @type {OffscreenCanvasRenderingContext2D} */ (canvas.getContext('2d'));
  paper.drawImage(mask, 0, 0);
  paper.globalCompositeOperation = 'source-in';
  paper.drawImage(picture, 0, 0);
  return canvas;
}
