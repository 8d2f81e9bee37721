// The folder's studies, the newest first. New ones appear as the batch finishes them.

import { counted, identityText, inRow, nameText, title } from '#model/words.js';
import { CONSTANTS, changeTest, element, fill, messageOf } from '#viewer/dom.js';

/** @import { Identity } from '#model/types.js' */
/** @import { Server } from '#remote/server.js' */

/**
 * @typedef {object} Row
 * @property {string} id
 * @property {string} file
 * @property {string} [fault]
 * @property {{identity: Identity, anatomy: string, positions: string[], gaps: number, warnings: number}} [study]
 * @property {{findings: number, signed: boolean, category: string | null}} [reading]
 */

const LOOK_AGAIN_MS = 2000;

/** @param {Server} server */
export async function showWorklist(server) {
  /** @type {Row[]} */
  let rows = [];
  const [list, state, changed] = [
    element('div', 'studies'),
    element('p', { className: 'quiet', role: 'status' }),
    changeTest(),
  ];
  const search = element('input', {
    type: 'search',
    placeholder: 'Find a name, an ID or a date',
    ariaLabel: 'Find a study',
  });
  const paint = () => {
    const wanted = search.value.toLowerCase();
    if (changed(rows, wanted))
      fill(list, ...rows.map(card).filter((card) => card.textContent?.toLowerCase().includes(wanted)));
  };
  search.oninput = paint;
  const disclaimer = element('p', 'quiet small', `Endorama. ${CONSTANTS.disclaimer}`);
  fill(document.body, element('main', 'worklist', element('h1', '', 'Worklist'), state, search, list, disclaimer));
  for (;;) {
    try {
      rows = await server.json('studies');
      state.textContent = rows.length
        ? counted(rows.length, 'archive')
        : 'The folder holds no archive yet. New ones appear here.';
      paint();
    } catch (error) {
      state.textContent = messageOf(error);
    }
    await new Promise((resolve) => setTimeout(resolve, LOOK_AGAIN_MS));
  }
}

/** @param {Row} row */
function card({ id, file, fault, study, reading }) {
  /** @type {(...lines: (HTMLElement | string | undefined)[]) => HTMLElement} */
  const lines = (...lines) => element('span', 'lines', ...lines);
  const trouble = fault && element('span', 'draft', fault);
  if (!study) return element('div', 'study', lines(element('b', '', file), trouble), lines());
  const positions = study.positions.filter((position) => position !== 'unknown').join(' and ');
  const state =
    reading &&
    inRow(
      reading.category,
      reading.findings && counted(reading.findings, 'finding'),
      reading.signed ? 'signed' : 'not signed',
    );
  const flaws = inRow(study.gaps && counted(study.gaps, 'gap'), study.warnings && counted(study.warnings, 'warning'));
  const who = lines(
    element('b', '', nameText(study.identity)),
    element('span', 'quiet', inRow(identityText(study.identity), file)),
    trouble,
  );
  const what = lines(
    element('span', '', inRow(title(study.anatomy), positions, state)),
    element('span', 'draft', flaws),
  );
  return element('a', { className: 'study', href: `?study=${id}` }, who, what);
}
