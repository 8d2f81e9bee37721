// Builds elements. A string only ever becomes a text node, so nothing from a scan or a reader can be markup.

/** @typedef {Node | string | false | null | undefined} Child */

/** @type {{ramp: number[][], meanings: Record<string, string>, disclaimer: string}} */
export const CONSTANTS = JSON.parse(document.getElementById('constants')?.textContent ?? '{}');

/** Outlines on a square of 24. */
const ICONS = {
  play: 'M8 5l11 7-11 7z',
  pause: 'M8 5v14M16 5v14',
  reverse: 'M7 4L3 8l4 4M3 8h15M17 12l4 4-4 4M21 16H6',
  turn: 'M7 20V10a5 5 0 0 1 10 0v8M13 14l4 4 4-4',
  ahead: 'M12 3v4M12 17v4M3 12h4M17 12h4M12 11.500v1',
  back: 'M15 5l-7 7 7 7',
  next: 'M9 5l7 7-7 7',
  path: 'M5 20c0-10 14-6 14-16',
  list: 'M9 6h11M9 12h11M9 18h11M4 6h.5M4 12h.5M4 18h.5',
  help: 'M9 9a3 3 0 1 1 4.500 2.600c-1 .6-1.500 1.200-1.500 2.400M12 18v.2',
  close: 'M6 6l12 12M18 6L6 18',
  free: 'M21 3L3 10.500l7.500 3 3 7.500z',
  biopsy: 'M12 3l9 5-9 5-9-5zM3 12.500l9 5 9-5M3 17l9 5 9-5',
  measure: 'M3 16L16 3l5 5L8 21zM7 12l2 2M10 9l2 2M13 6l2 2',
};

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string | Partial<HTMLElementTagNameMap[Tag]>} properties or only its classes
 * @param {Child[]} children
 */
export function element(tag, properties = '', ...children) {
  const made = document.createElement(tag);
  Object.assign(made, typeof properties === 'string' ? properties && { className: properties } : properties);
  fill(made, ...children);
  return made;
}

/** @param {Element} parent @param {Child[]} children */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
}

/** @param {keyof typeof ICONS} name */
export function icon(name) {
  const [svg, path] = ['svg', 'path'].map((tag) => document.createElementNS('http://www.w3.org/2000/svg', tag));
  svg.setAttribute('viewBox', '0 0 24 24');
  path.setAttribute('d', ICONS[name]);
  svg.append(path);
  return svg;
}

/** @param {string} label @param {() => unknown} onclick */
export const button = (label, onclick, className = '') =>
  element('button', { type: 'button', className, onclick }, label);

/** @param {keyof typeof ICONS} name @param {string} label @param {() => unknown} onclick */
export const iconButton = (name, label, onclick) =>
  element('button', { type: 'button', className: 'icon', title: label, ariaLabel: label, onclick }, icon(name));

/**
 * @param {string} label
 * @param {string[][]} choices each a value and its words
 * @param {(value: string) => void} onChoice
 */
export function chooser(label, choices, onChoice = () => {}) {
  const options = choices.map(([value, text]) => element('option', { value }, text));
  const select = element('select', { title: label, ariaLabel: label }, ...options);
  select.onchange = () => onChoice(select.value);
  return select;
}

/**
 * Shows a dialog until it is closed.
 * @param {string} heading
 * @param {Child[]} children
 */
export function openDialog(heading, ...children) {
  const close = iconButton('close', 'Close', () => dialog.close());
  const dialog = element(
    'dialog',
    { ariaLabel: heading },
    element('header', '', element('h2', '', heading), close),
    ...children,
  );
  dialog.onclose = () => dialog.remove();
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** A test of whether some values differ from those of its last call, so that nothing is drawn twice. */
export function changeTest() {
  let last = '';
  return (/** @type {unknown[]} */ ...values) => last !== (last = JSON.stringify(values));
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));
