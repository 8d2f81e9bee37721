// Puts a viewer on the screen.

import { counted } from '#model/words.js';
import { Endoscope } from '#pane/endoscope.js';
import { Overview } from '#pane/overview.js';
import { Slice } from '#pane/slice.js';
import { bottomBar, noticeBar, shortcuts, showHelp, topBar } from '#viewer/bars.js';
import { changeTest, element, fill, icon, iconButton } from '#viewer/dom.js';
import { Panel } from '#viewer/panel.js';
import { PANES } from '#viewer/view.js';

/** @import { Viewer } from '#viewer/viewer.js' */

export class Workstation {
  /** Room for a server's own controls. */
  topTools = element('div', 'tools');
  bottomTools = element('div', 'tools');

  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.viewer = viewer;
    this.keys = shortcuts(viewer);
    this.panel = new Panel(viewer);
    this.endoscope = new Endoscope(viewer);
    this.panes = [this.endoscope, new Overview(viewer), ...PANES.slice(2).map((name) => new Slice(viewer, name))];
    const stage = element('main', 'stage', ...this.panes.map((pane) => pane.root), noticeBar(viewer));
    const help = iconButton('help', 'How to use it', () => showHelp(this.keys));
    this.top = topBar(viewer, [this.topTools, this.panelButton(), help]);
    fill(
      document.body,
      element('div', 'workstation', this.top, this.panel.root, stage, bottomBar(viewer, this.keys, this.bottomTools)),
    );
    viewer.painters.push(() => this.paintPanes());
    document.onkeydown = (event) => this.press(event);
    // For the browser's console and for tests.
    Object.assign(globalThis, { endorama: this });
    viewer.redraw();
  }

  /** It counts the warnings, so that they show even while the panel is closed. */
  panelButton() {
    const { viewer } = this,
      warnings = viewer.archive.study.warnings.length;
    const opener = element('button', { className: 'opener', onclick: () => this.panel.toggle() });
    const changed = changeTest();
    viewer.painters.push(() => {
      const findings = new Set(viewer.findings.map(({ number }) => number).filter(Boolean)).size;
      if (!changed(findings)) return;
      fill(
        opener,
        icon('list'),
        findings > 0 && element('i', '', String(findings)),
        warnings > 0 && element('i', 'warning', '!'),
      );
      opener.title = opener.ariaLabel = `${counted(findings, 'finding')}, ${counted(warnings, 'warning')}`;
    });
    return opener;
  }

  /** The large pane and the endoscope change places; the others keep theirs. */
  paintPanes() {
    const { main } = this.viewer.view;
    for (const pane of this.panes) {
      const slot = pane.name === main ? 0 : PANES.indexOf(pane === this.endoscope ? main : pane.name);
      if (pane.slot !== slot) pane.moveTo(slot);
    }
    for (const pane of this.panes) pane.update();
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const target = /** @type {Element} */ (event.target);
    if (event.ctrlKey || event.metaKey || event.altKey || target.closest('dialog, input, textarea, select')) return;
    // The space bar presses a button that the keyboard has reached.
    if (event.key === ' ' && target.matches('button') && this.tabbed) return;
    if (event.key === 'Tab')
      ((this.tabbed = true), addEventListener('pointerdown', () => (this.tabbed = false), { once: true }));
    if (event.key === 'Escape') this.panel.toggle(false);
    if (event.key === '?') showHelp(this.keys);
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const shortcut = this.keys.find(({ keys }) => keys.includes(key));
    if (!shortcut) return;
    event.preventDefault();
    shortcut.run(key);
  }

  tabbed = false;
}
