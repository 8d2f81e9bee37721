// The referral page: opens the archive inside it, and any full archive that is dropped on it.

import { Archive } from '#archive/archive.js';
import { blobSource, memorySource } from '#archive/zip.js';
import { element, messageOf } from '#viewer/dom.js';
import { DataSource } from '#viewer/source.js';
import { Viewer } from '#viewer/viewer.js';
import { Workstation } from '#viewer/workstation.js';

/** @import { Reading } from '#model/types.js' */

/** @param {Element} embedded holds the archive as Base64 */
export async function openPage(embedded) {
  const archive = await Archive.open(memorySource(fromBase64(embedded.textContent ?? '')));
  const own = { digest: archive.digest, reading: await archive.findings() };
  const chooser = element('input', { type: 'file', onchange: () => void open(chooser.files?.[0]) });
  let viewer = present(archive, own.reading, chooser);
  if (own.reading.findings.length) viewer.stepFindings(1);

  /** @param {File} [file] */
  async function open(file) {
    if (!file) return;
    try {
      const full = await Archive.open(blobSource(file));
      const [saved, before] = [await full.findings(), viewer];
      const same = full.digest === own.digest;
      viewer = present(full, same ? merged(own.reading, saved) : saved, chooser);
      before.closed = true;
      if (same && before.archive.digest === own.digest) {
        viewer.selected = before.selected;
        viewer.change({ ...before.view, short: 0 });
      }
      if (!same)
        viewer.notify('This archive is not the one that the page was made from. Check the patient.', 'warning');
      else if (adds(saved, own.reading))
        viewer.notify(
          "The archive's reading differs from this page's, which is shown with the archive's further findings.",
          'warning',
        );
      else viewer.notify('The full archive is open.');
    } catch (error) {
      viewer.notify(`${file.name}: ${messageOf(error)}`, 'warning');
    }
    chooser.value = '';
  }

  document.ondragover = (event) => event.preventDefault();
  document.ondrop = (event) => (event.preventDefault(), void open(event.dataTransfer?.files[0]));
}

/** @param {Archive} archive @param {Reading} reading @param {HTMLInputElement} chooser */
function present(archive, reading, chooser) {
  const viewer = new Viewer(new DataSource(archive), reading);
  new Workstation(viewer).panel.chooseFile = () => chooser.click();
  return viewer;
}

/**
 * The page may hold edits that the archive does not, and the archive later ones. Neither's findings are lost.
 * @param {Reading} own
 * @param {Reading} saved
 */
function merged(own, saved) {
  const further = saved.findings.filter(({ id }) => !own.findings.some((finding) => finding.id === id));
  return { ...own, findings: [...own.findings, ...further], signature: further.length ? null : own.signature };
}

/**
 * Whether a reading states anything that another does not.
 * @param {Reading} one
 * @param {Reading} other
 */
function adds(one, other) {
  const statements = (/** @type {Reading} */ { findings, category, extracolonic, conclusion }) => [
    ...findings.map((found) => [found.id, found.kind, found.note, found.measured_mm?.toFixed(1)].join()),
    category,
    extracolonic,
    conclusion,
  ];
  return statements(one).some((statement) => statement && !statements(other).includes(statement));
}

/** @param {string} text */
function fromBase64(text) {
  const binary = atob(text),
    bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes;
}
